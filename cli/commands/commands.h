#ifndef CLI_COMMANDS_COMMANDS_H_
#define CLI_COMMANDS_COMMANDS_H_

#include "cli/flags/command.h"

// Each is defined in the file of its name.

namespace loudmill::cli {

Command CheckCommand();
Command DecodeCommand();
Command FixCommand();
Command InspectCommand();
Command MeasureCommand();
Command MonitorCommand();
Command ProfilesCommand();
Command TagCommand();
Command TranscodeCommand();

}  // namespace loudmill::cli

#endif  // CLI_COMMANDS_COMMANDS_H_
