#ifndef CLI_COMMANDS_CSV_VIEW_H_
#define CLI_COMMANDS_CSV_VIEW_H_

#include <memory>
#include <span>

#include "cli/client/inputs.h"
#include "cli/commands/view.h"
#include "proto/loudness.pb.h"

namespace loudmill::cli {

// For MeasureResponse and CheckResponse: a row for each programme, or for each
// of its readings or segments if `metering` asks for those.
template <typename Response>
std::unique_ptr<View<Response>> MakeCsvView(std::span<const Input> inputs,
                                            const v1::Metering& metering);

}  // namespace loudmill::cli

#endif  // CLI_COMMANDS_CSV_VIEW_H_
