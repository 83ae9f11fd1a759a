#ifndef CLI_FLAGS_HELP_H_
#define CLI_FLAGS_HELP_H_

#include <span>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "cli/flags/command.h"

namespace loudmill::cli {

inline constexpr Flag kHelpFlag = {
    .name = "help", .letter = 'h', .help = "Show this help."};

inline constexpr absl::string_view kTagline =
    "decode audio, measure its loudness and judge it";

// What holds for every command, a paragraph each.
inline constexpr absl::string_view kFilesHelp =
    "A FILE may be a folder, for the media files under it, or - for standard "
    "input. Formats are found by content. Flags may stand anywhere, as --flag "
    "value or --flag=value.";
inline constexpr absl::string_view kExitStatusHelp =
    "0 fine, 1 a file fails its profile, 2 wrong usage, 3 a file could not be "
    "processed. One bad file never stops the others.";

// `loudmill --help`.
std::string Overview(std::span<const Command> commands);

// `loudmill COMMAND --help`.
std::string CommandHelp(const Command& command);

// "loudmill decode FILE -o OUT.wav [FLAGS]".
std::string Synopsis(const Command& command);

// "-o, --output OUT.wav".
std::string FlagSpelling(const Flag& flag);

// Its help, with its choices.
std::string FlagHelp(const Flag& flag);

}  // namespace loudmill::cli

#endif  // CLI_FLAGS_HELP_H_
