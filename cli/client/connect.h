#ifndef CLI_CLIENT_CONNECT_H_
#define CLI_CLIENT_CONNECT_H_

#include <cstddef>
#include <vector>

#include "absl/status/statusor.h"
#include "cli/client/client.h"
#include "cli/flags/arguments.h"
#include "cli/flags/flag.h"

namespace loudmill::cli {

inline constexpr Flag kJobsFlag = {
    .name = "jobs",
    .letter = 'j',
    .type = Flag::kInteger,
    .value = "N",
    .help =
        "How many files to work on at once. The default is the number of "
        "cores, or 4 with --server.",
    .min = 1,
    .max = 1024};

inline constexpr Flag kServerFlag = {.name = "server",
                                     .type = Flag::kText,
                                     .value = "HOST:PORT",
                                     .help = "Send the work to this daemon."};

// --server, and the flags that say how to reach it.
std::vector<Flag> DaemonFlags();

// Those, and --limit.
std::vector<Flag> ServerFlags();

// The client that those flags and --jobs ask for.
absl::StatusOr<Client> Connect(const Arguments& arguments);

// How many calls to have under way at once.
size_t CallsAtOnce(const Arguments& arguments);

}  // namespace loudmill::cli

#endif  // CLI_CLIENT_CONNECT_H_
