#ifndef CLI_COMMANDS_MEASURE_TEXT_H_
#define CLI_COMMANDS_MEASURE_TEXT_H_

#include <memory>

#include "cli/commands/view.h"
#include "proto/measure.pb.h"

namespace loudmill::cli {

// Each programme `in_full`, or as a row of one table.
std::unique_ptr<View<v1::MeasureResponse>> MakeMeasureText(bool in_full,
                                                           bool with_dialogue);

}  // namespace loudmill::cli

#endif  // CLI_COMMANDS_MEASURE_TEXT_H_
