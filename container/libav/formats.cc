#include "container/libav/formats.h"

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "audio/reason.h"
#include "audio/status.h"
#include "codec/libav/library.h"
#include "codec/mpeg_audio_frame.h"

namespace loudmill::libav {
namespace {

using enum Format::Trait;

constexpr auto kFormats = std::to_array<Format>({
    {"aac", "adts"},
    {"ac3", "ac3", kRaw},
    {"aiff", "aiff", kStatesLength},
    {"amr", "amr"},
    {"ape", "ape", kSeeks | kStatesLength},
    {"asf", "asf", kSeeks | kTimed},
    {"au", "au"},
    {"avi", "avi", kSeeks | kTimed},
    {"caf", "caf", kSeeks},
    {"dsf", "dsf", kSeeks | kStatesLength},
    {"dts", "dts", kRaw},
    {"eac3", "eac3", kRaw},
    {"flac", "flac", kRaw | kStatesLength},
    {"flv", "flv", kNeedsScan | kTimed},
    {"loas", "loas"},
    {"matroska", "matroska", kTimed},
    {"mov", "mp4", kSeeks | kStatesLength | kTimed},
    {"mp3", "mpeg-audio", kRaw | kNeedsScan},
    {"mpc", "musepack", kSeeks | kStatesLength},
    {"mpc8", "musepack", kSeeks | kStatesLength},
    {"mpeg", "mpeg-ps", kNeedsScan | kTimed},
    {"mpegts", "mpeg-ts", kNeedsScan | kTimed},
    {"mxf", "mxf", kSeeks | kStatesLength | kTimed | kMonoTracks},
    {"ogg", "ogg", kTimed},
    {"tak", "tak", kSeeks | kStatesLength},
    {"truehd", "truehd", kRaw | kNeedsScan},
    {"tta", "tta", kSeeks | kStatesLength},
    {"w64", "w64"},
    {"wav", "wav"},
    {"wv", "wavpack", kSeeks | kStatesLength},
});

constexpr size_t kFirstProbeBytes = 2 << 10;
constexpr size_t kLastProbeBytes = 1 << 20;

// What a raw stream scores when it is all frames, but only a few.
constexpr int kWholeClipScore = 5;

// libavformat's probes count frames, so for a clip of very few they guess
// nothing or, for MPEG-TS, the programme stream that its packets resemble.
const Format* GuessClip(std::span<const uint8_t> clip) {
  constexpr size_t kTsPacketBytes = 188;
  constexpr size_t kXingEnd = 40;  // After the longest side information.
  constexpr int kLastAc3Bsid = 10;
  if (clip.size() < kXingEnd) return nullptr;
  bool is_ts = clip.size() % kTsPacketBytes == 0;
  for (size_t at = 0; at < clip.size(); at += kTsPacketBytes) {
    is_ts &= clip[at] == 0x47;
  }
  if (is_ts && clip.size() > kTsPacketBytes) return &FormatNamed("mpeg-ts");
  if (clip[0] == 0x0b && clip[1] == 0x77) {
    return &FormatNamed(clip[5] >> 3 <= kLastAc3Bsid ? "ac3" : "eac3");
  }
  const absl::string_view head(reinterpret_cast<const char*>(clip.data()),
                               kXingEnd);
  const bool is_mp3 =
      clip[0] == 0xff && clip[1] >= 0xe0 &&
      (absl::StrContains(head, "Xing") || absl::StrContains(head, "Info"));
  size_t chained = 0;
  while (const size_t bytes = MpegAudioFrameBytes(clip.subspan(chained))) {
    if (chained + bytes > clip.size()) break;
    chained += bytes;
  }
  return is_mp3 || chained == clip.size() ? &FormatNamed("mpeg-audio")
                                          : nullptr;
}

// libavformat's probe gives up on MPEG audio that starts in mid-frame if its
// frames are full of false headers, as those of a steady tone are.
absl::StatusOr<bool> IsCutMpegAudio(ByteSource& source, uint64_t start) {
  constexpr size_t kMostFrameBytes = 2881;
  constexpr int kChainedFrames = 16;
  std::vector<uint8_t> bytes(kMostFrameBytes * (kChainedFrames + 1));
  ASSIGN_OR_RETURN(const size_t count, source.ReadAt(start, bytes));
  for (size_t first = 1; first < std::min(kMostFrameBytes, count); ++first) {
    int frames = 0;
    for (size_t at = first; at < count; ++frames) {
      const size_t length = MpegAudioFrameBytes(std::span(bytes).subspan(at));
      if (length == 0) break;
      at += length;
    }
    if (frames >= kChainedFrames) return true;
  }
  return false;
}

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
    const Format* format = Guess(probe, is_last, is_settled);
    if (count < wanted && (format == nullptr || format->name == "mpeg-ps")) {
      if (const Format* clip = GuessClip(std::span(bytes).first(count)))
        return clip;
    }
    if (format != nullptr) return format;
  }
  ASSIGN_OR_RETURN(const bool is_mpeg_audio, IsCutMpegAudio(source, start));
  if (is_mpeg_audio) return &FormatNamed("mpeg-audio");
  return WithReason(
      Reason::kNotMedia,
      absl::InvalidArgumentError(absl::StrCat(
          "byte ", start, ": not a media file: no known format starts here")));
}

const Format& FormatNamed(absl::string_view name) {
  return *std::find_if(
      kFormats.begin(), kFormats.end(),
      [&](const Format& format) { return format.name == name; });
}

}  // namespace loudmill::libav
