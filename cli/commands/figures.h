#ifndef CLI_COMMANDS_FIGURES_H_
#define CLI_COMMANDS_FIGURES_H_

#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "cli/output/layout.h"
#include "proto/loudness.pb.h"
#include "proto/transcode.pb.h"
#include "report/describe.h"
#include "report/units.h"

// Parts of the text output that several commands share.

namespace loudmill::cli {

using Sentences = google::protobuf::RepeatedPtrField<std::string>;

// The line above a file's details.
std::string Heading(absl::string_view name);

void AddLoudness(const v1::Loudness& loudness, FieldList& fields);
void AddDeclared(const v1::DeclaredLoudness& declared, absl::string_view label,
                 FieldList& fields);
void AddFacts(const std::vector<Fact>& facts, FieldList& fields);
void AddWarnings(const Sentences& warnings, FieldList& fields);
// For where the changes are listed, and the warning would only repeat them.
Sentences WithoutDialnormChange(const Sentences& warnings);

// "-23.0 LUFS, range 4.2 LU, peak -3.1 dBTP".
std::string DescribeFigures(const v1::Loudness& loudness);
// What a limiter or a leveller did, in a line, and with its first places.
std::string DescribeCuts(const v1::Limiting& limiting);
void AddCuts(const char* name, const v1::Limiting& cuts, FieldList& fields);

// What MeasureResponse and CheckResponse have in common.
template <typename Response>
void AddFigures(const Response& result, FieldList& fields) {
  constexpr int kMostListed = 8;
  fields.Add("Audio", DescribeAudio(result.audio()));
  AddFacts(DescribeClocks(result.covered()), fields);
  AddFacts(DescribeGaps(result.audio(), kMostListed), fields);
  if (result.has_lineup()) {
    fields.Add("Line-up tone",
               "left out up to " + FormatTime(result.lineup().end_seconds()));
  }
  AddLoudness(result.loudness(), fields);
  for (const auto& declared : result.declared())
    AddDeclared(declared, "Declared", fields);
  AddFacts(DescribeChanges(result.dialnorm_changes(), kMostListed), fields);
  AddWarnings(result.dialnorm_changes().empty()
                  ? result.warnings()
                  : WithoutDialnormChange(result.warnings()),
              fields);
}

// After an empty line; nothing if there are no readings.
std::string SeriesTable(
    const google::protobuf::RepeatedPtrField<v1::Reading>& series);

// A line under a file's row in a table.
std::string Remark(Style style, absl::string_view kind, absl::string_view text);
std::string WarningRemarks(const Sentences& warnings);

}  // namespace loudmill::cli

#endif  // CLI_COMMANDS_FIGURES_H_
