#include "cli/commands/overwrite.h"

#include <algorithm>
#include <span>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "audio/reason.h"
#include "audio/url.h"
#include "storage/root.h"

namespace loudmill::cli {
namespace {

// Empty unless it is a regular file.
std::string HeadOf(const std::string& path) {
  const auto file = Root::Anywhere().OpenFile(path);
  if (!file.ok()) return "";
  std::string head(4096, '\0');
  head.resize(
      (*file)
          ->ReadAt(0, {reinterpret_cast<uint8_t*>(head.data()), head.size()})
          .value_or(0));
  return head;
}

// With its dot, in lower case; empty if there is none.
std::string ExtensionOf(const std::string& path) {
  const std::string name = FileNameOf(path);
  const size_t dot = name.rfind('.');
  return dot == name.npos ? "" : absl::AsciiStrToLower(name.substr(dot));
}

// A pattern's matches have one folder and extension, and come in order.
bool LooksLikeFirstMatch(const std::string& output, const std::string& next) {
  const auto folder = [](const std::string& path) {
    return path.substr(0, path.rfind('/') + 1);
  };
  return folder(output) == folder(next) &&
         ExtensionOf(output) == ExtensionOf(next) &&
         (output < next ||
          absl::AsciiStrToLower(output) < absl::AsciiStrToLower(next));
}

}  // namespace

absl::StatusOr<OutputTarget> OpenReport(const Arguments& arguments) {
  const std::string path = arguments.Text(kReportFlag);
  const std::string extension = ExtensionOf(path);
  if (!extension.empty() && extension != ".html" && extension != ".htm") {
    return UsageError(absl::StrCat(
        "--report ", WithoutSecrets(path),
        ": a report is a web page, so name it OUT.html",
        extension == ".pdf" ? ", and print it to PDF from a browser" : ""));
  }
  // Every format of media has control codes early on, but for playlists.
  const std::string head = HeadOf(path);
  const bool is_text = std::ranges::none_of(head, [](char byte) {
    return absl::ascii_iscntrl(byte) && !absl::ascii_isspace(byte);
  });
  if (!is_text || absl::StartsWith(head, "#EXTM3U") ||
      absl::StrContains(head, "<MPD"))
    return UsageError(absl::StrCat(
        "--report ", path, ": it would replace a file that is no report"));
  return OutputTarget::Open(path);
}

absl::Status CheckMayReplace(
    const Client& client, const Arguments& arguments, const Flag& flag,
    const std::string& path,
    absl::FunctionRef<bool(const v1::InspectResponse&)> is_earlier_output) {
  if (arguments.Has(kOverwriteMediaFlag) || path == "-" ||
      absl::StartsWith(path, "/dev/") ||
      (!IsUrl(path) && HeadOf(path).empty())) {
    return absl::OkStatus();
  }
  v1::InspectRequest request;
  const auto found = client.Ask<v1::InspectResponse>(
      {"Loudmill/Inspect", request, {{path, request.mutable_media()}}});
  const absl::Status& status = found.status();
  // Media that cannot be read is media all the same.
  const bool is_media = status.ok() || absl::IsDataLoss(status) ||
                        absl::IsUnimplemented(status) ||
                        absl::IsOutOfRange(status) ||
                        (absl::IsInvalidArgument(status) &&
                         ReasonOf(status) != Reason::kNotMedia);
  if (!is_media || (found.ok() && is_earlier_output(*found) &&
                    !LooksLikeFirstMatch(arguments.Text(flag),
                                         arguments.OperandAfter(flag)))) {
    return absl::OkStatus();
  }
  return UsageError(absl::StrCat(WithoutSecrets(path),
                                 " is media; give --overwrite to replace it"));
}

bool IsDecodedWav(const std::string& path) {
  // Room for a 'ds64' chunk, the format, and then at once the data.
  constexpr size_t kFormatAt = 48;
  const std::string head = HeadOf(path);
  return head.size() > kFormatAt + 8 &&
         head.compare(kFormatAt, 4, "fmt ") == 0 &&
         head.find("data") ==
             kFormatAt + 8 + static_cast<uint8_t>(head[kFormatAt + 4]);
}

}  // namespace loudmill::cli
