#include "cli/output/json.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "audio/reason.h"
#include "audio/url.h"
#include "google/protobuf/util/json_util.h"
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

std::string JsonErrorLine(absl::string_view input, const absl::Status& error) {
  const std::optional<Reason> reason = ReasonOf(error);
  return absl::StrCat(
      R"({"input":)", Quoted(WithoutSecrets(input)), R"(,"error":{"code":")",
      absl::StatusCodeToString(error.code()), R"(","message":)",
      Quoted(error.message()),
      reason ? R"(,"reason":)" + Quoted(ReasonName(*reason)) : "", "}}\n");
}

}  // namespace loudmill::cli
