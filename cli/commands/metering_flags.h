#ifndef CLI_COMMANDS_METERING_FLAGS_H_
#define CLI_COMMANDS_METERING_FLAGS_H_

#include <vector>

#include "absl/status/status.h"
#include "cli/client/client.h"
#include "cli/flags/arguments.h"
#include "cli/flags/flag.h"
#include "proto/loudness.pb.h"

namespace loudmill::cli {

inline constexpr Flag kDialogueFlag = {
    .name = "dialogue",
    .help = "Also measure the speech alone, and its share."};
inline constexpr Flag kCsvFlag = {
    .name = "csv",
    .help = "Print CSV: a row for each file, segment or reading."};

inline constexpr Flag kProgrammeFlag = {
    .name = "programme",
    .type = Flag::kFile,
    .value = "FILE",
    .help = "Fail an advert that is heard louder than this programme."};

// The file of --programme, which with `is_by_path` is the daemon's to open.
absl::StatusOr<v1::Loudness> MeasureProgramme(const Client& client,
                                              const Arguments& arguments,
                                              bool is_by_path);

// What `measure` and `check` can measure besides the usual figures.
// Has the stem measured, if the flags name one.
absl::Status ReadDialogueStem(const Client& client, const Arguments& arguments,
                              bool has_one_file, bool is_by_path,
                              v1::Metering& metering);

std::vector<Flag> MeteringFlags();
absl::Status ReadMetering(const Arguments& arguments, v1::Metering& metering);

// Whether each result holds rows of its own, and so cannot be a row itself.
inline bool HasOwnTables(const v1::Metering& metering) {
  return metering.series() || metering.breaks() || !metering.segments().empty();
}

}  // namespace loudmill::cli

#endif  // CLI_COMMANDS_METERING_FLAGS_H_
