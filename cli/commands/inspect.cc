#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "cli/commands/commands.h"
#include "cli/commands/common_flags.h"
#include "cli/commands/figures.h"
#include "cli/commands/metadata_text.h"
#include "cli/commands/session.h"
#include "proto/inspect.pb.h"
#include "report/units.h"

namespace loudmill::cli {
namespace {

void AddTrack(const v1::Track& track, FieldList& fields) {
  fields.Add(absl::StrCat("Track ", track.number()),
             DescribeAudio(track.audio()), Style::kBold);
  if (!track.language().empty()) fields.Add("  Language", track.language());
  if (track.audio().has_frames()) {
    fields.Add("  Samples", absl::StrCat(track.audio().frames()));
  }
  for (const v1::Property& property : track.properties()) {
    fields.Add("  " + FormatName(property.name()), property.value());
  }
  if (!track.tools().empty()) {
    fields.Add("  Tools", absl::StrJoin(track.tools(), ", "));
  }
  AddDrc(track.drc(), fields);
  AddBoxes(track.boxes(), "  ", fields);
  for (const v1::DeclaredLoudness& declared : track.declared()) {
    // The other sources are shown in full above.
    if (declared.source() == "bext" || declared.source() == "dialnorm")
      AddDeclared(declared, "  Declared", fields);
  }
  if (track.has_error()) {
    fields.Add("  Not decodable", track.error().message(), Style::kBad);
  }
}

void AddService(const v1::Service& service, const v1::InspectResponse& response,
                FieldList& fields) {
  std::vector<std::string> words;
  for (const std::string& word : {service.channel(), service.name()}) {
    if (!word.empty()) words.push_back(word);
  }
  if (!service.provider().empty()) {
    words.push_back(absl::StrCat("(", service.provider(), ")"));
  }
  fields.Add(absl::StrCat("Service ", service.number()),
             absl::StrJoin(words, " "), Style::kBold);
  for (const v1::Track& track : response.tracks()) {
    if (std::count(service.tracks().begin(), service.tracks().end(),
                   track.number()) == 0) {
      continue;
    }
    fields.Add(
        "  Audio",
        absl::StrCat("track ", track.number(), ", PID ", track.id(),
                     track.language().empty() ? "" : ", ", track.language()));
  }
}

class InspectText final : public View<v1::InspectResponse> {
 public:
  void Add(const v1::InspectResponse& response) override {
    FieldList fields;
    fields.Add("Container", response.container());
    for (const v1::Service& service : response.services()) {
      AddService(service, response, fields);
    }
    for (const v1::Track& track : response.tracks()) AddTrack(track, fields);
    AddWarnings(response.warnings(), fields);
    Print(absl::StrCat(std::exchange(is_first_, false) ? "" : "\n",
                       Heading(response.input()), fields.ToString()));
  }

 private:
  bool is_first_ = true;
};

absl::StatusOr<ExitCode> Run(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const Session session, Session::Open(arguments));
  return session.AskEach(
      "Loudmill/Inspect", v1::InspectRequest(),
      session.TextOrJson<v1::InspectResponse>(std::make_unique<InspectText>()));
}

}  // namespace

Command InspectCommand() {
  return {.name = "inspect",
          .summary = "Describe containers, tracks and codecs",
          .description =
              "Lists each file's audio tracks with their codec, layout, length "
              "and coding tools, without measuring them.",
          .operand = "FILE",
          .min_operands = 1,
          .max_operands = Command::kAny,
          .flags = SessionFlags(),
          .examples = {{"See what a file holds.", "loudmill inspect film.mp4"}},
          .run = Run};
}

}  // namespace loudmill::cli
