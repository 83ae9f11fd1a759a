#include "container/libav/formats.h"

#include <algorithm>
#include <array>
#include <vector>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "codec/libav/library.h"

namespace loudmill::libav {
namespace {

using enum Format::Trait;

constexpr auto kFormats = std::to_array<Format>({
    {"aac", "adts"},
    {"ac3", "ac3"},
    {"aiff", "aiff", kStatesLength},
    {"amr", "amr"},
    {"ape", "ape", kSeeks | kStatesLength},
    {"asf", "asf", kSeeks},
    {"au", "au"},
    {"avi", "avi", kSeeks},
    {"caf", "caf", kSeeks},
    {"dts", "dts"},
    {"eac3", "eac3"},
    {"flac", "flac", kStatesLength},
    {"flv", "flv", kNeedsScan},
    {"loas", "loas"},
    {"matroska", "matroska"},
    {"mov", "mp4", kSeeks | kStatesLength},
    {"mp3", "mpeg-audio", kNeedsScan},
    {"mpeg", "mpeg-ps", kNeedsScan},
    {"mpegts", "mpeg-ts", kNeedsScan},
    {"mxf", "mxf", kSeeks | kStatesLength},
    {"ogg", "ogg"},
    {"truehd", "truehd", kNeedsScan},
    {"tta", "tta", kSeeks | kStatesLength},
    {"w64", "w64"},
    {"wav", "wav"},
    {"wv", "wavpack", kSeeks | kStatesLength},
});

constexpr size_t kFirstProbeBytes = 2 << 10;
constexpr size_t kLastProbeBytes = 1 << 20;

// What a raw stream scores when it is all frames, but only a few.
constexpr int kWholeClipScore = 5;

// Null if the best guess is poor or not in the table.
const Format* Guess(const AVProbeData& probe, bool is_last, bool& is_settled) {
  int score = 0;
  const AVInputFormat* guess = Av().av_probe_input_format3(&probe, 1, &score);
  is_settled = is_last || (guess != nullptr && score > AVPROBE_SCORE_RETRY);
  // AC-3's probe checks each frame's CRC, so even its lowest score is sure.
  const bool starts_as_ac3 = probe.buf[0] == 0x0b && probe.buf[1] == 0x77;
  if (!is_settled || (score < kWholeClipScore && !starts_as_ac3))
    return nullptr;
  const auto* format =
      std::find_if(kFormats.begin(), kFormats.end(), [&](const Format& known) {
        return Av().av_find_input_format(known.demuxer) == guess;
      });
  return guess != nullptr && format != kFormats.end() ? format : nullptr;
}

}  // namespace

absl::StatusOr<const Format*> ProbeFormat(ByteSource& source, uint64_t start) {
  RETURN_IF_ERROR(LoadFormats());
  bool is_settled = false;
  for (size_t wanted = kFirstProbeBytes; !is_settled; wanted *= 2) {
    std::vector<uint8_t> bytes(wanted + AVPROBE_PADDING_SIZE);
    ASSIGN_OR_RETURN(const size_t count,
                     source.ReadAt(start, std::span(bytes).first(wanted)));
    const AVProbeData probe = {"", bytes.data(), static_cast<int>(count),
                               nullptr};
    const bool is_last = count < wanted || wanted == kLastProbeBytes;
    if (const Format* format = Guess(probe, is_last, is_settled)) return format;
  }
  return absl::InvalidArgumentError(absl::StrCat(
      "byte ", start, ": not a media file: no known format starts here"));
}

const Format& FormatNamed(absl::string_view name) {
  return *std::find_if(
      kFormats.begin(), kFormats.end(),
      [&](const Format& format) { return format.name == name; });
}

}  // namespace loudmill::libav
