#ifndef CLI_COMMANDS_CHECK_TEXT_H_
#define CLI_COMMANDS_CHECK_TEXT_H_

#include <memory>

#include "cli/commands/view.h"
#include "proto/check.pb.h"

namespace loudmill::cli {

// Each programme `in_full`, or as a row of one table.
std::unique_ptr<View<v1::CheckResponse>> MakeCheckText(bool in_full,
                                                       bool with_dialogue);

}  // namespace loudmill::cli

#endif  // CLI_COMMANDS_CHECK_TEXT_H_
