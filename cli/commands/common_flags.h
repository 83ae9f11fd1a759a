#ifndef CLI_COMMANDS_COMMON_FLAGS_H_
#define CLI_COMMANDS_COMMON_FLAGS_H_

#include <initializer_list>
#include <vector>

#include "absl/status/status.h"
#include "cli/flags/arguments.h"
#include "cli/flags/flag.h"

namespace loudmill::v1 {
class Listening;
class Selection;
}  // namespace loudmill::v1

namespace loudmill::cli {

inline constexpr Flag kJsonFlag = {
    .name = "json", .help = "Print one line of JSON for each result."};

inline constexpr Flag kTrackFlag = {
    .name = "track",
    .type = Flag::kInteger,
    .value = "N",
    .help = "The audio track, counted from 1. The default is the first.",
    .min = 1};
inline constexpr Flag kAllTracksFlag = {
    .name = "all-tracks", .help = "Take each audio track as a programme."};
inline constexpr Flag kServiceFlag = {
    .name = "service",
    .type = Flag::kText,
    .value = "NUMBER|NAME",
    .help = "The service of a multiplex, as `inspect` lists them."};
inline constexpr Flag kJoinFlag = {
    .name = "join",
    .help = "Read the files, in their order, as one recording."};
inline constexpr Flag kDownmixFlag = {
    .name = "downmix",
    .type = Flag::kChoice,
    .help = "Mix down by the stream's coefficients, or else by ITU-R BS.775.",
    .choices = "stereo|mono"};
inline constexpr Flag kChannelsFlag = {
    .name = "channels",
    .type = Flag::kText,
    .value = "LIST",
    .help =
        "Say what the channels are, such as L,R,C,LFE,Ls,Rs. Mono tracks or "
        "files are combined in that order; 5.1+stereo splits a wide track "
        "into two programmes; - leaves a channel out.",
    .choices = "mono|stereo|5.1|7.1|5.1.2|5.1.4|7.1.4|22.2"};
inline constexpr Flag kDualMonoFlag = {
    .name = "dual-mono",
    .help = "Take mono as played from both L and R, which is 3 LU louder."};
inline constexpr Flag kStartFlag = {
    .name = "start",
    .type = Flag::kSeconds,
    .value = "TIME",
    .help = "Start here: seconds, or [HOURS:]MINUTES:SECONDS."};
inline constexpr Flag kDurationFlag = {.name = "duration",
                                       .type = Flag::kSeconds,
                                       .value = "TIME",
                                       .help = "Take only this much.",
                                       .min = 1e-6};

// The groups, one after another.
std::vector<Flag> JoinFlags(std::initializer_list<std::vector<Flag>> groups);

// What a Session reads: --json, --jobs and the server's flags.
std::vector<Flag> SessionFlags();

// Which of a file's audio to work on: --service, --track, --channels,
// --dual-mono, --start and --duration. ReadSelection() also reads --all-tracks
// and --join, where a command has them.
std::vector<Flag> SelectionFlags();
void ReadSelection(const Arguments& arguments, v1::Selection& selection);

// A UsageError() for a selection that no file could meet.
absl::Status CheckSelection(const v1::Selection& selection);

// How a player would present it.
std::vector<Flag> ListeningFlags();
void ReadListening(const Arguments& arguments, v1::Listening& listening);

// A UsageError() if both flags are given.
absl::Status Exclude(const Arguments& arguments, const Flag& one,
                     const Flag& other);

}  // namespace loudmill::cli

#endif  // CLI_COMMANDS_COMMON_FLAGS_H_
