#include "cli/output/json.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "audio/reason.h"
#include "audio/url.h"
#include "cli/output/terminal.h"
#include "google/protobuf/io/zero_copy_stream_impl_lite.h"
#include "google/protobuf/util/json_util.h"
#include "google/protobuf/util/type_resolver_util.h"
#include "report/text.h"

namespace loudmill::cli {
namespace {

std::string Quoted(absl::string_view bytes) {
  const std::string text = AsUtf8(bytes);
  std::string json = "\"";
  for (size_t i = 0; i < text.size(); ++i) {
    const unsigned char byte = text[i];
    // U+0080 to U+009F steer some terminals, as the codes under 0x20 do.
    if (byte == 0xc2 && static_cast<unsigned char>(text[i + 1]) < 0xa0) {
      absl::StrAppendFormat(&json, "\\u%04x", text[++i] & 0xff);
    } else if (byte < 0x20 || byte == 0x7f) {
      absl::StrAppendFormat(&json, "\\u%04x", byte);
    } else {
      if (byte == '"' || byte == '\\') json += '\\';
      json += text[i];
    }
  }
  return json + "\"";
}

class StandardOutput final : public google::protobuf::io::CopyingOutputStream {
 public:
  bool Write(const void* bytes, int count) override {
    Print({static_cast<const char*>(bytes), static_cast<size_t>(count)});
    return true;
  }
};

}  // namespace

std::string JsonLine(const google::protobuf::Message& message) {
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  std::string json;
  const auto status =
      google::protobuf::util::MessageToJsonString(message, &json, options);
  if (!status.ok()) {
    return JsonErrorLine("", absl::InternalError(status.ToString()));
  }
  return json + "\n";
}

void PrintJsonLine(const google::protobuf::Message& message) {
  namespace pb = google::protobuf;
  constexpr int kPieceBytes = 1 << 20;
  if (message.ByteSizeLong() < kPieceBytes) return Print(JsonLine(message));
  const std::string bytes = message.SerializeAsString();
  const std::unique_ptr<pb::util::TypeResolver> types(
      pb::util::NewTypeResolverForDescriptorPool(
          "types", pb::DescriptorPool::generated_pool()));
  pb::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  pb::io::ArrayInputStream input(bytes.data(), static_cast<int>(bytes.size()));
  StandardOutput printer;
  pb::io::CopyingOutputStreamAdaptor output(&printer, kPieceBytes);
  const auto status = pb::util::BinaryToJsonStream(
      types.get(), "types/" + message.GetTypeName(), &input, &output, options);
  output.Flush();
  Print("\n");
  if (!status.ok())
    Print(JsonErrorLine("", absl::InternalError(status.ToString())));
}

std::string JsonErrorLine(absl::string_view input, const absl::Status& error) {
  const std::optional<Reason> reason = ReasonOf(error);
  return absl::StrCat(
      R"({"input":)", Quoted(WithoutSecrets(input)), R"(,"error":{"code":")",
      absl::StatusCodeToString(error.code()), R"(","message":)",
      Quoted(error.message()),
      reason ? R"(,"reason":)" + Quoted(ReasonName(*reason)) : "", "}}\n");
}

}  // namespace loudmill::cli
