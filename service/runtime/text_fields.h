// Protobuf writes a `string` that is not UTF-8, and then refuses to read the
// whole message.

#ifndef SERVICE_RUNTIME_TEXT_FIELDS_H_
#define SERVICE_RUNTIME_TEXT_FIELDS_H_

#include "google/protobuf/descriptor.h"
#include "google/protobuf/message.h"

namespace loudmill {

// A field that holds such a string, at any depth; null if there is none.
const google::protobuf::FieldDescriptor* FindInvalidText(
    const google::protobuf::Message& message);

// Applies EscapeStrayBytes() to every string.
void RepairText(google::protobuf::Message& message);

}  // namespace loudmill

#endif  // SERVICE_RUNTIME_TEXT_FIELDS_H_
