#include "service/runtime/fields.h"

#include <string>
#include <vector>
#include "audio/url.h"
#include "audio/utf8.h"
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

std::string NameOf(const v1::Media& media) {
  return WithoutSecrets(media.name().empty() ? media.path() : media.name());
}

std::string FirstInputName(const Message& request) {
  const std::vector<const v1::Media*> inputs = FindAll<v1::Media>(request);
  if (inputs.empty()) return "";
  return NameOf(*inputs[0]);
}

namespace {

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
