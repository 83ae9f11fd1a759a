#ifndef CLI_SERVE_SERVE_H_
#define CLI_SERVE_SERVE_H_

#include "cli/flags/command.h"

namespace loudmill::cli {

Command ServeCommand();

}  // namespace loudmill::cli

#endif  // CLI_SERVE_SERVE_H_
