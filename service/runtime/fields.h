// Finds the parts that all requests and responses share, such as `Media` and
// `Chunk`, by their type; and text that is not UTF-8, which Protobuf writes and
// then refuses to read.

#ifndef SERVICE_RUNTIME_FIELDS_H_
#define SERVICE_RUNTIME_FIELDS_H_

#include <string>
#include <vector>

#include "google/protobuf/descriptor.h"
#include "google/protobuf/message.h"

namespace loudmill {
namespace v1 {
class Media;
}  // namespace v1

// The first singular field of `message` that has `type`, made if it is not set;
// null if there is no such field.
google::protobuf::Message* MutableFieldOfType(
    google::protobuf::Message& message,
    const google::protobuf::Descriptor* type);

// Every message of `type` that is set in `message`, at any depth.
std::vector<const google::protobuf::Message*> FindAllOfType(
    const google::protobuf::Message& message,
    const google::protobuf::Descriptor* type);

template <typename Part>
Part* MutableField(google::protobuf::Message& message) {
  return static_cast<Part*>(MutableFieldOfType(message, Part::descriptor()));
}

template <typename Part>
std::vector<const Part*> FindAll(const google::protobuf::Message& message) {
  std::vector<const Part*> parts;
  for (const auto* part : FindAllOfType(message, Part::descriptor())) {
    parts.push_back(static_cast<const Part*>(part));
  }
  return parts;
}

// What results and errors call it.
std::string NameOf(const v1::Media& media);

// What results call the first `Media` of `request`; empty if it has none.
std::string FirstInputName(const google::protobuf::Message& request);

// A field that holds a string that is not UTF-8, at any depth; null if there is
// none.
const google::protobuf::FieldDescriptor* FindInvalidText(
    const google::protobuf::Message& message);

// Applies EscapeStrayBytes() to every string.
void RepairText(google::protobuf::Message& message);

}  // namespace loudmill

#endif  // SERVICE_RUNTIME_FIELDS_H_
