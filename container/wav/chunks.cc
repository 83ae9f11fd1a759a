#include "container/wav/chunks.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "container/wav/riff.h"

namespace loudmill::wav {
namespace {

constexpr size_t kPlainFormatBytes = 16;
constexpr size_t kExtensibleFormatBytes = 40;
constexpr size_t kSubFormatAt = 24;
constexpr int kMostSampleBits = 64;

constexpr size_t kBextVersionAt = 346;
constexpr size_t kBextLoudnessAt = 412;

absl::StatusOr<uint16_t> SubFormatTag(std::span<const uint8_t> body) {
  if (body.size() < kExtensibleFormatBytes) {
    return absl::InvalidArgumentError(absl::StrCat(
        body.size(), " bytes are too few for the extensible form"));
  }
  if (!std::equal(kSubFormatTail.begin(), kSubFormatTail.end(),
                  body.begin() + kSubFormatAt + 2)) {
    return absl::UnimplementedError("this SubFormat is not implemented");
  }
  return NumberAt<uint16_t>(body, kSubFormatAt);
}

}  // namespace

absl::StatusOr<FormatChunk> ParseFormatChunk(std::span<const uint8_t> body) {
  if (body.size() < kPlainFormatBytes) {
    return absl::InvalidArgumentError(
        absl::StrCat(body.size(), " bytes are too few"));
  }
  auto tag = NumberAt<uint16_t>(body, 0);
  const size_t channels = NumberAt<uint16_t>(body, 2);
  const auto rate_hz = NumberAt<uint32_t>(body, 4);
  const size_t block_align = NumberAt<uint16_t>(body, 12);
  const int bits = NumberAt<uint16_t>(body, 14);
  int valid_bits = bits;
  uint32_t mask = 0;
  if (tag == kExtensibleTag) {
    ASSIGN_OR_RETURN(tag, SubFormatTag(body));
    const int stated_bits = NumberAt<uint16_t>(body, 18);
    if (stated_bits > 0 && stated_bits < bits) valid_bits = stated_bits;
    mask = NumberAt<uint32_t>(body, 20);
  }
  if (tag != kIntegerTag && tag != kFloatTag) {
    return absl::UnimplementedError(
        absl::StrCat("format tag 0x", absl::Hex(tag, absl::kZeroPad4),
                     " is not implemented"));
  }
  if (channels == 0 || rate_hz == 0 || bits == 0) {
    return absl::InvalidArgumentError(absl::StrCat(channels, " channels of ",
                                                   bits, " bits at ", rate_hz,
                                                   " Hz are no audio"));
  }
  // Readers size their buffers by the frame.
  if (bits > kMostSampleBits) {
    return absl::InvalidArgumentError(
        absl::StrCat("samples of ", bits, " bits are wider than any PCM"));
  }
  RETURN_IF_ERROR(CheckLimit(Limit::kChannels, channels));
  RETURN_IF_ERROR(CheckLimit(Limit::kSampleRateHz, rate_hz));

  // nBlockAlign tells of samples in wider slots, but some writers get it wrong.
  size_t sample_bytes = (bits + 7) / 8;
  if (block_align % channels == 0 && block_align / channels <= 4) {
    sample_bytes = std::max(sample_bytes, block_align / channels);
  }
  FormatChunk format;
  format.frame_bytes = sample_bytes * channels;
  format.config.pcm = {.container_bits = static_cast<int>(8 * sample_bytes),
                       .valid_bits = valid_bits,
                       .is_float = tag == kFloatTag,
                       .is_unsigned = sample_bytes == 1};
  format.config.sample_rate_hz = rate_hz;
  format.config.layout = LayoutFromWaveMask(mask, channels);
  if (format.config.layout.front() == Channel::kUnknown) {
    format.config.layout = AssumedLayout(channels);
    format.layout_is_assumed = channels > 2;
  }
  return format;
}

std::optional<DeclaredLoudness> ParseBextLoudness(
    std::span<const uint8_t> body) {
  if (body.size() < kParsedBodyBytes ||
      NumberAt<uint16_t>(body, kBextVersionAt) < 2) {
    return std::nullopt;
  }
  bool any_set = false;
  // In hundredths. 0x7fff marks an unused field, but many writers leave all
  // five at zero instead.
  const auto field = [&](size_t index) -> std::optional<double> {
    const auto value = NumberAt<int16_t>(body, kBextLoudnessAt + 2 * index);
    if (value < -9999 || value > 9999) return std::nullopt;
    any_set |= value != 0;
    return value / 100.0;
  };
  DeclaredLoudness loudness = {.source = "bext"};
  loudness.programme_lufs = field(0);
  loudness.range_lu = field(1);
  loudness.true_peak_dbtp = field(2);
  loudness.max_momentary_lufs = field(3);
  loudness.max_short_term_lufs = field(4);
  if (!any_set) return std::nullopt;
  return loudness;
}

}  // namespace loudmill::wav
