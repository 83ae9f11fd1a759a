#ifndef CLI_COMMANDS_BOXES_TEXT_H_
#define CLI_COMMANDS_BOXES_TEXT_H_

#include "absl/strings/string_view.h"
#include "cli/output/layout.h"
#include "proto/boxes.pb.h"

namespace loudmill::cli {

// What the boxes say, a field for each entry. Labels start with `indent`.
void AddBoxes(const v1::Boxes& boxes, absl::string_view indent,
              FieldList& fields);

}  // namespace loudmill::cli

#endif  // CLI_COMMANDS_BOXES_TEXT_H_
