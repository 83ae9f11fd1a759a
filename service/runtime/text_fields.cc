#include "service/runtime/text_fields.h"

#include <string>
#include <vector>

#include "audio/utf8.h"

namespace loudmill {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

// One string or message that is set.
struct Value {
  const FieldDescriptor* field;
  int index;  // If the field is repeated.
};

std::vector<Value> TextsAndParts(const Message& message) {
  std::vector<const FieldDescriptor*> fields;
  message.GetReflection()->ListFields(message, &fields);
  std::vector<Value> values;
  for (const FieldDescriptor* field : fields) {
    if (field->type() != FieldDescriptor::TYPE_STRING &&
        field->message_type() == nullptr)
      continue;
    const int count = field->is_repeated()
                          ? message.GetReflection()->FieldSize(message, field)
                          : 1;
    for (int i = 0; i < count; ++i) values.push_back({field, i});
  }
  return values;
}

std::string TextOf(const Message& message, Value value) {
  const auto& reflection = *message.GetReflection();
  return value.field->is_repeated()
             ? reflection.GetRepeatedString(message, value.field, value.index)
             : reflection.GetString(message, value.field);
}

}  // namespace

const FieldDescriptor* FindInvalidText(const Message& message) {
  const auto& reflection = *message.GetReflection();
  for (const auto [field, index] : TextsAndParts(message)) {
    if (field->message_type() == nullptr) {
      if (!IsUtf8(TextOf(message, {field, index}))) return field;
    } else if (const FieldDescriptor* found = FindInvalidText(
                   field->is_repeated()
                       ? reflection.GetRepeatedMessage(message, field, index)
                       : reflection.GetMessage(message, field))) {
      return found;
    }
  }
  return nullptr;
}

void RepairText(Message& message) {
  const auto& reflection = *message.GetReflection();
  for (const auto [field, index] : TextsAndParts(message)) {
    if (field->message_type() != nullptr) {
      RepairText(
          field->is_repeated()
              ? *reflection.MutableRepeatedMessage(&message, field, index)
              : *reflection.MutableMessage(&message, field));
      continue;
    }
    const std::string text = EscapeStrayBytes(TextOf(message, {field, index}));
    if (field->is_repeated()) {
      reflection.SetRepeatedString(&message, field, index, text);
    } else {
      reflection.SetString(&message, field, text);
    }
  }
}

}  // namespace loudmill
