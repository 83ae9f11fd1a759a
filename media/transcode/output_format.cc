#include "media/transcode/output_format.h"

#include <algorithm>
#include <array>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "audio/status.h"

namespace loudmill {
namespace {

struct OutputContainer {
  absl::string_view extensions;  // Separated by spaces, as are the codecs.
  absl::string_view codecs;      // The usual one first.
  Container container;
  std::optional<ManifestKind> manifest = {};
};

constexpr auto kContainers = std::to_array<OutputContainer>({
    {"wav", "pcm", Container::kWav},
    {"bwf", "pcm", Container::kBwf},
    {"rf64", "pcm", Container::kRf64},
    {"flac", "flac", Container::kFlac},
    {"als", "als", Container::kAls},
    {"m4a mp4 m4b m4v", "aac als alac ac3 eac3 opus mp3 usac", Container::kMp4},
    {"cmfa", "usac", Container::kCmaf},
    {"m3u8", "usac", Container::kCmaf, ManifestKind::kHls},
    {"mpd", "usac", Container::kCmaf, ManifestKind::kDash},
    {"mov", "aac pcm alac ac3 eac3", Container::kMov},
    {"mka mkv", "flac aac pcm ac3 eac3 opus vorbis mp2 mp3",
     Container::kMatroska},
    {"webm", "opus vorbis", Container::kWebm},
    {"ts", "aac ac3 eac3 mp2 mp3", Container::kMpegTs},
    {"aac adts", "aac", Container::kAdts},
    {"loas latm", "aac usac", Container::kLoas},
    {"ac3", "ac3", Container::kAc3},
    {"eac3 ec3", "eac3", Container::kEac3},
    {"opus", "opus", Container::kOgg},
    {"ogg oga", "opus vorbis", Container::kOgg},
    {"mp3", "mp3", Container::kMp3},
});

constexpr auto kCodecs = std::to_array<OutputCodec>({
    {"pcm", 32},
    {"flac", 24},
    {"als", 32},
    {"alac", 24},
    {"aac", 0, 96'000},
    {"usac"},
    {"ac3"},
    {"eac3"},
    {"opus", 0, 80'000},
    {"mp3", 0, 128'000},
    {"mp2", 0, 128'000},
    {"vorbis", 0, 96'000},
});

constexpr uint32_t kOpusRateHz = 48000;
constexpr uint32_t kLeastRateHz = 8000;
constexpr uint32_t kMostRateHz = 384000;
constexpr int kBitsForFloat = 24;

uint32_t UsacRateHz(uint32_t source_hz) {
  if (source_hz <= 32000) return 32000;
  return source_hz % 44100 == 0 ? 44100 : 48000;
}

std::vector<absl::string_view> Words(absl::string_view list) {
  return absl::StrSplit(list, ' ');
}

bool Lists(absl::string_view list, absl::string_view word) {
  const std::vector<absl::string_view> words = Words(list);
  return std::find(words.begin(), words.end(), word) != words.end();
}

absl::StatusOr<const OutputContainer*> FindContainer(
    absl::string_view extension) {
  std::vector<absl::string_view> known;
  for (const OutputContainer& container : kContainers) {
    if (Lists(container.extensions, extension)) return &container;
    known.push_back(Words(container.extensions)[0]);
  }
  return absl::InvalidArgumentError(
      absl::StrCat("the output needs a container: set --container, or give "
                   "the file one of the extensions ",
                   absl::StrJoin(known, ", ")));
}

absl::Status CheckSettings(const OutputFormat& format) {
  const OutputCodec& codec = *format.codec;
  if (format.bits_per_second != 0 && codec.is_lossless()) {
    return absl::InvalidArgumentError(
        absl::StrCat(codec.name, " is lossless and takes no bit rate"));
  }
  const int least_bits = codec.most_bits == 24 ? 16 : 8;
  if (format.integer_bits != 0 &&
      (format.integer_bits % 8 != 0 || format.integer_bits < least_bits ||
       format.integer_bits > codec.most_bits)) {
    return absl::InvalidArgumentError(absl::StrCat(
        codec.name, " cannot have samples of ", format.integer_bits, " bits"));
  }
  const uint32_t rate_hz = format.sample_rate_hz;
  if (rate_hz != 0 && (rate_hz < kLeastRateHz || rate_hz > kMostRateHz)) {
    return absl::InvalidArgumentError(absl::StrCat(
        "the sample rate must be ", kLeastRateHz, " to ", kMostRateHz, " Hz"));
  }
  if (rate_hz != 0 && rate_hz != kOpusRateHz && codec.name == "opus") {
    return absl::InvalidArgumentError("Opus is always at 48000 Hz");
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<OutputFormat> OutputFormat::Choose(
    const OutputSettings& settings, absl::string_view output_name) {
  OutputFormat format = {
      .extension = absl::AsciiStrToLower(
          settings.container.empty()
              ? output_name.substr(output_name.rfind('.') + 1)
              : settings.container),
      .bits_per_second = settings.bits_per_second,
      .sample_rate_hz = settings.sample_rate_hz,
      .integer_bits = settings.integer_bits};
  ASSIGN_OR_RETURN(const OutputContainer* container,
                   FindContainer(format.extension));
  format.container = container->container;
  format.manifest = container->manifest;
  const absl::string_view codecs = container->codecs;
  const std::string name = absl::AsciiStrToLower(
      settings.codec.empty() ? Words(codecs)[0] : settings.codec);
  if (!Lists(codecs, name)) {
    return absl::InvalidArgumentError(
        absl::StrCat("the codec of a .", format.extension, " file must be ",
                     absl::StrJoin(Words(codecs), " or ")));
  }
  format.codec = std::find_if(
      kCodecs.begin(), kCodecs.end(),
      [&](const OutputCodec& codec) { return codec.name == name; });
  if (settings.adds_drc && name != "usac") {
    return absl::InvalidArgumentError(
        absl::StrCat(name, " cannot carry DRC sets; usac can"));
  }
  format.is_default_codec = settings.codec.empty() &&
                            Words(codecs).size() > 1 &&
                            format.extension != name;
  RETURN_IF_ERROR(CheckSettings(format));
  return format;
}

AudioFormat OutputFormat::AudioFor(const AudioFormat& source) const {
  AudioFormat audio = {
      sample_rate_hz != 0 ? sample_rate_hz : source.sample_rate_hz,
      source.layout, integer_bits};
  if (codec->name == "opus") audio.sample_rate_hz = kOpusRateHz;
  if (codec->name == "usac" && sample_rate_hz == 0) {
    audio.sample_rate_hz = UsacRateHz(source.sample_rate_hz);
  }
  if (integer_bits != 0 || !codec->is_lossless()) return audio;
  if (source.integer_bits == 0) {
    audio.integer_bits = codec->name == "pcm" ? 0 : kBitsForFloat;
  } else {
    audio.integer_bits =
        std::clamp((source.integer_bits + 7) / 8 * 8,
                   codec->most_bits == 24 ? 16 : 8, codec->most_bits);
  }
  return audio;
}

int64_t OutputFormat::BitsPerSecond(const AudioFormat& audio) const {
  if (bits_per_second != 0) return bits_per_second;
  const auto full_channels =
      std::count_if(audio.layout.begin(), audio.layout.end(),
                    [](Channel channel) { return !IsLfe(channel); });
  const int divisor = audio.sample_rate_hz >= 32000   ? 1
                      : audio.sample_rate_hz >= 16000 ? 2
                                                      : 4;
  return codec->bits_per_second_per_channel * full_channels / divisor;
}

}  // namespace loudmill
