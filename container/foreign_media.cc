#include "container/foreign_media.h"

#include <algorithm>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

namespace loudmill {
namespace {

struct Signature {
  size_t offset;
  absl::string_view bytes;
  absl::string_view name;
};

constexpr Signature kSignatures[] = {
    {0, "\xac\x40", "AC-4"},
    {0, "\xac\x41", "AC-4"},
    {0, "\xc0\x01\xa5", "MPEG-H"},
    {2, "iamf", "IAMF"},
    {0, "\x40\x41\x1b\xf2", "DTS:X"},
    {0, "DTSHDHDR", "a DTS-HD master file"},
    {0, "FRM8", "DSDIFF"},
    {0, "OFR ", "OptimFROG"},
    {0, "ajkg", "Shorten"},
    {0, ".RMF", "RealMedia"},
    {0, ".ra\xfd", "RealAudio"},
    {0, "TWIN", "TwinVQ"},
    {0, "EA3", "OpenMG"},
    {0, "ea3", "OpenMG"},
    {0, "Creative Voice File", "Creative Voice"},
    {0, "NIST_1A", "NIST SPHERE"},
    {0, ".SoX", "SoX's own format"},
    {0, "nut/multimedia", "NUT"},
    {0, "LEITCH", "LXF"},
    {8, "XWMA", "xWMA"},
    {8, "QLCM", "QCP"},
    {8, "8SVX", "8SVX"},
    {4, "\xf8\x72\x6f\xbb", "MLP"},
    {0, "\x72\xf8\x1f\x4e", "IEC 61937 without a header for its rate"},
};

constexpr absl::string_view kMediaExtensions =
    " 3gp aac ac3 ac4 adts aif aifc aiff als amr ape asf au avi bwf caf dsf "
    "dts "
    "eac3 ec3 flac flv latm loas m2ts m4a m4b m4v mka mkv mov mp2 mp3 mp4 mpa "
    "mpeg mpg mts mxf oga ogg opus pcm rf64 thd ts vob w64 wav wave webm wma "
    "wmv wv ";

absl::string_view AsText(std::span<const uint8_t> bytes, size_t offset) {
  bytes = bytes.subspan(std::min(offset, bytes.size()));
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

}  // namespace

absl::Status RefuseForeignMedia(std::span<const uint8_t> head) {
  for (const auto& [offset, bytes, name] : kSignatures) {
    if (absl::StartsWith(AsText(head, offset), bytes)) {
      return absl::UnimplementedError(
          absl::StrCat(name, " is not implemented"));
    }
  }
  return absl::OkStatus();
}

bool IsBoxedPicture(std::span<const uint8_t> head) {
  const absl::string_view brand = AsText(head, 4).substr(0, 8);
  return brand == "ftypheic" || brand == "ftypheix" || brand == "ftypmif1" ||
         brand == "ftypavif";
}

bool IsBrokenDelivery(std::span<const uint8_t> head, absl::string_view name) {
  if (head.size() >= kForeignHeadBytes &&
      std::ranges::all_of(head, [](uint8_t byte) { return byte == 0; })) {
    return true;
  }
  const bool is_binary = std::ranges::any_of(head, [](uint8_t byte) {
    return byte < ' ' && !absl::ascii_isspace(byte);
  });
  const size_t dot = name.rfind('.');
  return is_binary && dot != absl::string_view::npos &&
         absl::StrContains(
             kMediaExtensions,
             absl::StrCat(" ", absl::AsciiStrToLower(name.substr(dot + 1)),
                          " "));
}

}  // namespace loudmill
