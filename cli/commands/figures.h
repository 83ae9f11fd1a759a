#ifndef CLI_COMMANDS_FIGURES_H_
#define CLI_COMMANDS_FIGURES_H_

#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "cli/output/layout.h"
#include "proto/audio.pb.h"
#include "proto/loudness.pb.h"

// Parts of the text output that several commands share.

namespace loudmill::cli {

using Sentences = google::protobuf::RepeatedPtrField<std::string>;

// The line above a file's details.
std::string Heading(absl::string_view name);

// "als, 48 kHz, 24-bit, stereo, 0:30.0".
std::string DescribeAudio(const v1::Audio& audio);

void AddLoudness(const v1::Loudness& loudness, FieldList& fields);
void AddWarnings(const Sentences& warnings, FieldList& fields);

// A line under a file's row in a table.
std::string Remark(Style style, absl::string_view kind, absl::string_view text);
std::string WarningRemarks(const Sentences& warnings);

}  // namespace loudmill::cli

#endif  // CLI_COMMANDS_FIGURES_H_
