// A file's loudness and DRC metadata in words, for `inspect` and `tag`.

#ifndef CLI_COMMANDS_METADATA_TEXT_H_
#define CLI_COMMANDS_METADATA_TEXT_H_

#include "absl/strings/string_view.h"
#include "cli/output/layout.h"
#include "proto/boxes.pb.h"
#include "proto/drc.pb.h"

namespace loudmill::cli {

// What the boxes say, a field for each entry. Labels start with `indent`.
void AddBoxes(const v1::Boxes& boxes, absl::string_view indent,
              FieldList& fields);

// A stream's MPEG-D DRC metadata in plain words, as fields of its track.
void AddDrc(const v1::DrcMetadata& drc, FieldList& fields);

}  // namespace loudmill::cli

#endif  // CLI_COMMANDS_METADATA_TEXT_H_
