// `loudmill jobs ...`: the client of proto/jobs.proto.

#ifndef CLI_JOBS_JOBS_H_
#define CLI_JOBS_JOBS_H_

#include "cli/flags/command.h"

namespace loudmill::cli {

Command JobsSubmitCommand();
Command JobsListCommand();
Command JobsWatchCommand();
Command JobsCancelCommand();
Command JobsResultCommand();

}  // namespace loudmill::cli

#endif  // CLI_JOBS_JOBS_H_
