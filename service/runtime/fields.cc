#include "service/runtime/fields.h"

#include "proto/media.pb.h"

namespace loudmill {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

void Collect(const Message& message, const Descriptor* type,
             std::vector<const Message*>& found) {
  if (message.GetDescriptor() == type) {
    found.push_back(&message);
    return;
  }
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  std::vector<const FieldDescriptor*> fields;
  reflection.ListFields(message, &fields);
  for (const FieldDescriptor* field : fields) {
    if (field->message_type() == nullptr) continue;
    if (!field->is_repeated()) {
      Collect(reflection.GetMessage(message, field), type, found);
      continue;
    }
    for (int i = 0; i < reflection.FieldSize(message, field); ++i) {
      Collect(reflection.GetRepeatedMessage(message, field, i), type, found);
    }
  }
}

}  // namespace

Message* MutableFieldOfType(Message& message, const Descriptor* type) {
  const Descriptor& descriptor = *message.GetDescriptor();
  for (int i = 0; i < descriptor.field_count(); ++i) {
    const FieldDescriptor* field = descriptor.field(i);
    if (field->message_type() == type && !field->is_repeated()) {
      return message.GetReflection()->MutableMessage(&message, field);
    }
  }
  return nullptr;
}

std::vector<const Message*> FindAllOfType(const Message& message,
                                          const Descriptor* type) {
  std::vector<const Message*> found;
  Collect(message, type, found);
  return found;
}

std::string FirstInputName(const Message& request) {
  const std::vector<const v1::Media*> inputs = FindAll<v1::Media>(request);
  if (inputs.empty()) return "";
  return inputs[0]->name().empty() ? inputs[0]->path() : inputs[0]->name();
}

}  // namespace loudmill
