#include "service/http/json.h"

#include <memory>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "audio/status.h"
#include "google/protobuf/struct.pb.h"
#include "google/protobuf/util/json_util.h"
#include "service/runtime/fields.h"

namespace loudmill {
namespace {

namespace pb = google::protobuf;

constexpr size_t kMostPathParts = 16;

}  // namespace

std::string ToJsonLine(const pb::Message& message) {
  if (FindInvalidText(message) != nullptr) {
    const std::unique_ptr<pb::Message> repaired(message.New());
    repaired->CopyFrom(message);
    RepairText(*repaired);
    return ToJsonLine(*repaired);
  }
  pb::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  std::string json;
  if (!pb::util::MessageToJsonString(message, &json, options).ok()) {
    json = R"({"error":{"code":"INTERNAL","message":"it has no JSON form"}})";
  }
  return json + "\n";
}

absl::Status MergeJson(absl::string_view json, pb::Message& message) {
  const std::unique_ptr<pb::Message> part(message.New());
  const auto parsed =
      pb::util::JsonStringToMessage({json.data(), json.size()}, part.get());
  if (!parsed.ok()) {
    return absl::InvalidArgumentError(
        absl::StrCat("not a valid ", message.GetDescriptor()->name(), ": ",
                     parsed.message().ToString()));
  }
  message.MergeFrom(*part);
  return absl::OkStatus();
}

absl::Status MergeField(absl::string_view path, absl::string_view value,
                        pb::Message& message) {
  pb::Value root;
  pb::Value* place = &root;
  const pb::Descriptor* type = message.GetDescriptor();
  const std::vector<std::string> names =
      absl::StrSplit(path, absl::MaxSplits('.', kMostPathParts));
  for (const std::string& name : names) {
    const pb::FieldDescriptor* field =
        type != nullptr ? type->FindFieldByName(name) : nullptr;
    if (field == nullptr) {
      return absl::InvalidArgumentError(absl::StrCat(
          message.GetDescriptor()->name(), " has no field ", path));
    }
    place = &(*place->mutable_struct_value()->mutable_fields())[name];
    if (field->is_repeated()) place = place->mutable_list_value()->add_values();
    type = field->message_type();
  }
  // Protobuf takes numbers and truth values in quotes too.
  place->set_string_value(std::string(value));
  if (FindInvalidText(root) != nullptr)
    return absl::InvalidArgumentError(absl::StrCat(path, " is not UTF-8"));
  return At(path, MergeJson(ToJsonLine(root), message));
}

}  // namespace loudmill
