#ifndef CLI_COMMANDS_COMMON_FLAGS_H_
#define CLI_COMMANDS_COMMON_FLAGS_H_

#include <initializer_list>
#include <vector>

#include "cli/flags/arguments.h"
#include "cli/flags/flag.h"

namespace loudmill::v1 {
class Selection;
}  // namespace loudmill::v1

namespace loudmill::cli {

inline constexpr Flag kJsonFlag = {
    .name = "json", .help = "Print one line of JSON for each result."};

// The groups, one after another.
std::vector<Flag> JoinFlags(std::initializer_list<std::vector<Flag>> groups);

// What a Session reads: --json, --jobs and the server's flags.
std::vector<Flag> SessionFlags();

// Which of a file's audio to work on.
std::vector<Flag> SelectionFlags();
void ReadSelection(const Arguments& arguments, v1::Selection& selection);

// How a player would present it.
std::vector<Flag> ListeningFlags();

}  // namespace loudmill::cli

#endif  // CLI_COMMANDS_COMMON_FLAGS_H_
