#include "report/html_report.h"

#include <functional>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "report/describe.h"
#include "report/sections.h"
#include "report/text.h"
#include "report/units.h"

namespace loudmill {
namespace {

// A batch of thousands stays a page that opens: its table lists every file, but
// only so many get a section.
constexpr size_t kMostFailingSections = 200;
constexpr size_t kMostPassingSections = 50;

constexpr absl::string_view kStyle =
#include "report/report.css.inc"
    ;
constexpr absl::string_view kScript =
#include "report/report.js.inc"
    ;

// The policy keeps the page from loading anything, whatever it may hold.
constexpr absl::string_view kHead = R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
)";

bool IsDialogue(const v1::Profile& profile) {
  return profile.basis() == v1::Compliance::DIALOGUE;
}

}  // namespace

uint32_t HtmlReport::PointsPerPlot(size_t file_count) {
  return file_count <= 20 ? 720 : 240;
}

void HtmlReport::Add(const v1::CheckResponse& response) {
  if (response.has_provenance()) {
    versions_.insert(response.provenance().version());
    input_rows_ += InputRows(response.provenance());
  } else {
    absl::StrAppend(&input_rows_, "<tr><td>", Html(response.input()),
                    "</td><td></td><td>not recorded</td></tr>\n");
  }
  ForEachProgramme(response, std::bind_front(&HtmlReport::AddProgramme, this),
                   std::bind_front(&HtmlReport::AddError, this));
}

void HtmlReport::AddProgramme(absl::string_view name,
                              const v1::CheckResponse& result) {
  const auto passes = [](const v1::Compliance& compliance) {
    return compliance.verdict() == v1::Compliance::PASS;
  };
  const v1::Compliance& compliance = result.compliance();
  if (result.segments().empty()) ++(passes(compliance) ? passed_ : failed_);
  for (const v1::CheckedSegment& part : result.segments()) {
    subject_ = "segment";
    ++(passes(part.compliance()) ? passed_ : failed_);
  }
  const bool has_room = passes(compliance)
                            ? ++passing_sections_ <= kMostPassingSections
                            : ++failing_sections_ <= kMostFailingSections;
  lacks_sections_ |= !has_room;
  if (name == "-") name = "Standard input";
  has_dialnorm_ |= result.loudness().has_heard_lufs();
  const auto figures = [&](bool heard) {
    return FigureCells(compliance, result.loudness(),
                       {IsDialogue(profile_), heard}) +
           TimeCell(result.audio().duration_seconds());
  };
  entries_.push_back({Html(name),
                      VerdictCell(compliance),
                      {figures(false), figures(true)},
                      !passes(compliance),
                      has_room ? FileSection(name, result) : ""});
}

void HtmlReport::AddError(absl::string_view name, absl::string_view message) {
  ++not_processed_;
  const auto blank = [&](bool heard) {
    return absl::StrCat("<td colspan=\"",
                        Columns{IsDialogue(profile_), heard}.count(),
                        "\"></td>");
  };
  entries_.push_back(
      {absl::StrCat(Html(name), "<small>", Html(message), "</small>"),
       R"(<td><span class="badge error">ERROR</span></td>)",
       {blank(false), blank(true)},
       true,
       ""});
}

std::string HtmlReport::Banner() const {
  const size_t judged = passed_ + failed_;
  const std::string title =
      Html(profile_.title().empty() ? profile_.name() : profile_.title());
  std::string sentence;
  if (judged == 1) {
    sentence =
        absl::StrCat(not_processed_ == 0 ? "This " : "One ", subject_,
                     failed_ == 0 ? " meets " : " does not meet ", title, ". ");
  } else if (failed_ > 0) {
    sentence =
        absl::StrCat(failed_, " of ", FormatCount(judged, subject_),
                     failed_ == 1 ? " does" : " do", " not meet ", title, ". ");
  } else if (judged > 0) {
    sentence =
        absl::StrCat(not_processed_ == 0 ? "All " : "",
                     FormatCount(judged, subject_), " meet ", title, ". ");
  }
  if (not_processed_ > 0)
    absl::StrAppend(&sentence, FormatCount(not_processed_, "file"),
                    " could not be processed.");
  // A batch with a file that was never judged has not passed.
  const absl::string_view start =
      failed_ > 0          ? R"(<header class="fail"><h1>FAIL)"
      : not_processed_ > 0 ? R"(<header class="error"><h1>INCOMPLETE)"
                           : R"(<header class="pass"><h1>PASS)";
  return absl::StrCat(start, "</h1><div><p>", sentence,
                      R"(</p><p class="note">)",
                      DescribeLimits(profile_.limits()),
                      IsDialogue(profile_) ? " · judged on dialogue" : "",
                      "</p></div></header>\n");
}

std::string HtmlReport::BatchTable() const {
  if (entries_.size() == 1 && not_processed_ == 0) return "";
  std::string rows;
  for (size_t i = 0; i < entries_.size(); ++i) {
    const Entry& entry = entries_[i];
    const std::string name = entry.section.empty()
                                 ? entry.name
                                 : absl::StrCat("<a href=\"#file-", i + 1,
                                                "\">", entry.name, "</a>");
    absl::StrAppend(&rows, "<tr>", entry.verdict, "<td>", name, "</td>",
                    entry.figures[has_dialnorm_ ? 1 : 0], "</tr>\n");
  }
  return ResultTable("File", "Length", {IsDialogue(profile_), has_dialnorm_},
                     rows) +
         (lacks_sections_
              ? absl::StrCat(R"(<p class="note">Details follow for the first )",
                             kMostFailingSections,
                             " files that fail and the first ",
                             kMostPassingSections, " that pass.</p>\n")
              : "");
}

// What it takes to repeat the check.
std::string HtmlReport::Record() const {
  std::vector<Fact> facts = {
      {"Judged by", versions_.empty()
                        ? "loudmill; its version was not recorded"
                        : "loudmill " + absl::StrJoin(versions_, ", ")},
      {"Method",
       "Loudness and true peak by ITU-R BS.1770, loudness range by EBU Tech "
       "3342"}};
  if (has_dialnorm_) {
    facts.push_back({"",
                     "As heard: through a receiver that plays each stretch to "
                     "−24 LUFS by the "
                     "dialnorm sent with it. Plots and peaks are as coded"});
  }
  facts.push_back({"Profile", profile_.name()});
  if (!profile_.source().empty())
    facts.push_back({"Its source", profile_.source()});
  std::string settings;
  for (const absl::string_view line :
       absl::StrSplit(profile_.text(), '\n', absl::SkipWhitespace())) {
    if (line[0] != '#')
      absl::StrAppend(&settings, Html(absl::StripAsciiWhitespace(line)), "\n");
  }
  return absl::StrCat(
      R"(<aside><div class="summary"><h2>Record</h2>)", FactTable(facts),
      "<pre>", settings, "</pre></div>\n",
      input_rows_.empty()
          ? ""
          : absl::StrCat(
                R"(<table class="inputs"><thead><tr><th>Input</th><th>Bytes</th><th>SHA-256</th></tr></thead><tbody>)",
                input_rows_, "</tbody></table>"),
      "</aside>\n");
}

std::string HtmlReport::ToHtml() const {
  std::string page =
      absl::StrCat(kHead, "<title>Loudness report: ", Html(profile_.name()),
                   "</title>\n<style>", kStyle, "</style></head><body>\n",
                   Banner(), "<main>\n", BatchTable());
  for (const bool fails : {true, false}) {
    for (size_t i = 0; i < entries_.size(); ++i) {
      if (entries_[i].fails != fails || entries_[i].section.empty()) continue;
      absl::StrAppend(&page, "<section id=\"file-", i + 1, "\">",
                      entries_[i].section, "</section>\n");
    }
  }
  absl::StrAppend(&page, Record(), "</main>\n<script>", kScript,
                  "</script></body></html>\n");
  return page;
}

}  // namespace loudmill
