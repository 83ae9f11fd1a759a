#ifndef CLI_COMMANDS_DRC_TEXT_H_
#define CLI_COMMANDS_DRC_TEXT_H_

#include "cli/output/layout.h"
#include "proto/drc.pb.h"

namespace loudmill::cli {

// A stream's MPEG-D DRC metadata in plain words, as fields of its track.
void AddDrc(const v1::DrcMetadata& drc, FieldList& fields);

}  // namespace loudmill::cli

#endif  // CLI_COMMANDS_DRC_TEXT_H_
