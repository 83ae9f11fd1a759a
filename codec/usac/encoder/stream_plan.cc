#include "codec/usac/encoder/stream_plan.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "audio/bit_writer.h"
#include "audio/status.h"
#include "codec/usac/config.h"
#include "codec/usac/encoder/sbr_encoder.h"
#include "codec/usac/encoder/tuning.h"

namespace loudmill::usac::encoding {
namespace {

constexpr uint32_t kUsacObjectType = 42;
constexpr uint32_t kExtensionElement = 3;  // usacElementType
constexpr int kLfeLines = 24;              // The most that an LFE may have.
constexpr size_t kMostChannels = 8;

struct Rate {
  uint32_t hz;
  uint32_t index;  // samplingFrequencyIndex
};
constexpr std::array<Rate, 3> kRates = {{{48000, 3}, {44100, 4}, {32000, 5}}};

// ChannelConfiguration 1 to 6 if one fits, and else 0.
uint32_t ConfigurationOf(const ChannelLayout& layout) {
  for (uint32_t number = 1; number <= 6; ++number) {
    if (std::ranges::is_permutation(layout, *DefinedLayout(number)))
      return number;
  }
  return 0;
}

bool ArePair(Channel left, Channel right) {
  const Direction first = ChannelDirection(left);
  const Direction second = ChannelDirection(right);
  return !IsLfe(left) && !IsLfe(right) && first.azimuth_degrees > 0 &&
         first.azimuth_degrees == -second.azimuth_degrees &&
         first.elevation_degrees == second.elevation_degrees;
}

void PlanElements(const ChannelLayout& input, const ChannelLayout& coded,
                  StreamPlan& plan) {
  for (size_t i = 0; i < coded.size(); ++i) {
    plan.input_channels.push_back(std::ranges::find(input, coded[i]) -
                                  input.begin());
    if (i > 0 && ArePair(coded[i - 1], coded[i])) {
      plan.elements.back().channels = 2;
    } else {
      plan.elements.push_back({.is_lfe = IsLfe(coded[i])});
    }
    if (!IsLfe(coded[i])) plan.buffer_bits += kBufferBitsPerChannel;
  }
}

// The stream's needs, in those of one channel alone.
float SingleChannels(const StreamPlan& plan) {
  float count = 0;
  for (const CoreSetup& element : plan.elements) {
    count += element.is_lfe ? 0 : element.channels == 2 ? 1.6F : 1;
  }
  return count;
}

// The default header whose band comes nearest to these frequencies.
absl::StatusOr<sbr::Layout> PlanSbr(uint32_t rate_hz, float crossover_hz,
                                    float top_hz) {
  const float band_hz = static_cast<float>(rate_hz) / 2 / sbr::kQmfBands;
  absl::StatusOr<sbr::Layout> best = absl::InternalError("no SBR header fits");
  float least = HUGE_VALF;
  for (int start = 0; start < 16; ++start) {
    for (int stop = 0; stop < 14; ++stop) {
      const sbr::SbrHeader header = {.start_freq = start, .stop_freq = stop};
      auto layout = sbr::MakeLayout(
          {rate_hz, sbr::SbrRatio::kTwoToOne, {.default_header = header}},
          header, 0);
      if (!layout.ok()) continue;
      const auto [first, end] = layout->bands.range();
      const float miss =
          std::abs(static_cast<float>(first) * band_hz - crossover_hz) +
          std::abs(static_cast<float>(end) * band_hz - top_hz) / 4;
      // ISO/IEC 14496-3, 4.6.18.3.6, bounds the band. The downsampler aliases
      // into the top of the core's.
      if (miss >= least || end - first > 32 || first > 31) continue;
      least = miss;
      best = std::move(layout);
    }
  }
  return best;
}

int BandsBelow(const BandTable& table, float share) {
  int count = 0;
  while (count < table.count &&
         table.edges[count] + 1 < share * static_cast<float>(table.lines()))
    ++count;
  return count;
}

absl::Status PlanBandwidth(const EncoderOptions& options, StreamPlan& plan) {
  const uint32_t rate_hz = options.format.sample_rate_hz;
  const float kilobits =
      static_cast<float>(plan.bits_per_second) / 1000 / SingleChannels(plan);
  float top_hz = std::min(kTopHz + kTopHzPerKilobit * kilobits, 20000.0F);
  plan.frame_samples = kFrameLines;
  if (kilobits < kSbrBelowKilobits * static_cast<float>(rate_hz) / 48000) {
    ASSIGN_OR_RETURN(
        plan.sbr,
        PlanSbr(rate_hz, kCrossoverHzPerKilobit * kilobits, kSbrTopHz));
    plan.frame_samples = kSbrFrameSamples;
    top_hz = static_cast<float>(plan.sbr->bands.range().first * rate_hz) / 2 /
             sbr::kQmfBands;
  }
  for (CoreSetup& element : plan.elements) {
    element.sample_rate_hz = plan.sbr ? rate_hz / 2 : rate_hz;
    element.tables =
        spectral::MakeBandTables(element.sample_rate_hz, kFrameLines);
    const float share =
        element.is_lfe
            ? static_cast<float>(kLfeLines) / kFrameLines
            : 2 * top_hz / static_cast<float>(element.sample_rate_hz);
    element.long_bands = BandsBelow(element.tables.long_window, share);
    element.short_bands = BandsBelow(element.tables.short_window, share);
  }
  return absl::OkStatus();
}

void WriteExtensionConfig(ExtensionType type, std::span<const uint8_t> body,
                          uint32_t default_payload_bytes, BitWriter& bits) {
  bits.Write(kExtensionElement, 2);
  bits.WriteEscaped(static_cast<uint32_t>(type), 4, 8, 16);
  bits.WriteEscaped(body.size(), 4, 8, 16);
  bits.WriteFlag(default_payload_bytes > 0);
  if (default_payload_bytes > 0)
    bits.WriteEscaped(default_payload_bytes - 1, 8, 16, 0);
  bits.WriteFlag(false);  // usacExtElementPayloadFrag
  bits.WriteBytes(body);
}

void WriteElementConfig(const CoreSetup& element, const StreamPlan& plan,
                        BitWriter& bits) {
  bits.Write(static_cast<uint32_t>(element.is_lfe ? ChannelElementType::kLfe
                                   : element.channels == 2
                                       ? ChannelElementType::kPair
                                       : ChannelElementType::kSingle),
             2);
  if (element.is_lfe) return;
  bits.WriteFlag(false);  // tw_mdct
  bits.WriteFlag(true);   // noiseFilling
  if (!plan.sbr) return;
  bits.Write(0, 3);  // harmonicSBR, bs_interTes, bs_pvc
  bits.Write(plan.sbr->header.start_freq, 4);
  bits.Write(plan.sbr->header.stop_freq, 4);
  bits.Write(0, 2);                             // The rest are the defaults.
  if (element.channels == 2) bits.Write(0, 2);  // stereoConfigIndex
}

// UsacConfigExtension().
void WriteConfigExtensions(const UsacMetadata& metadata, BitWriter& bits) {
  std::vector<ConfigExtension> extensions;
  if (!metadata.loudness_info.empty()) {
    extensions.push_back(
        {ConfigExtensionType::kLoudnessInfo, metadata.loudness_info});
  }
  if (const std::optional<uint16_t> id = metadata.stream_id) {
    extensions.push_back(
        {ConfigExtensionType::kStreamId,
         {static_cast<uint8_t>(*id >> 8), static_cast<uint8_t>(*id)}});
  }
  bits.WriteFlag(!extensions.empty());
  if (!extensions.empty()) bits.WriteEscaped(extensions.size() - 1, 2, 4, 8);
  for (const ConfigExtension& extension : extensions) {
    bits.WriteEscaped(static_cast<uint32_t>(extension.type), 4, 8, 16);
    bits.WriteEscaped(extension.body.size(), 4, 8, 16);
    bits.WriteBytes(extension.body);
  }
}

void WriteConfigs(const EncoderOptions& options, const Rate& rate,
                  uint32_t configuration, StreamPlan& plan) {
  BitWriter bits;
  bits.Write(rate.index, 5);
  bits.Write(plan.sbr ? 3 : 1, 3);  // coreSbrFrameLengthIndex
  bits.Write(configuration, 5);
  if (configuration == 0) {
    bits.WriteEscaped(plan.input_channels.size(), 5, 8, 16);
    for (const Channel channel : options.format.layout)
      bits.Write(static_cast<uint32_t>(channel), 5);
  }
  const bool has_drc = plan.drc_gain_bytes > 0;
  bits.WriteEscaped(plan.elements.size() + (has_drc ? 2 : 1), 4, 8, 16);
  WriteExtensionConfig(ExtensionType::kAudioPreRoll, {}, 0, bits);
  if (has_drc)
    WriteExtensionConfig(ExtensionType::kUniDrc, options.usac.drc_config,
                         plan.drc_gain_bytes, bits);
  for (const CoreSetup& element : plan.elements)
    WriteElementConfig(element, plan, bits);
  WriteExtensionConfig(ExtensionType::kFill, {}, 0, bits);
  WriteConfigExtensions(options.usac, bits);

  BitWriter whole;  // ISO/IEC 14496-3, 1.6.2.1.
  whole.Write(31, 5);
  whole.Write(kUsacObjectType - 32, 6);
  whole.Write(rate.index, 4);
  whole.Write(configuration, 4);
  whole.Append(bits);
  plan.config = bits.Finish();
  plan.audio_specific_config = whole.Finish();
}

absl::Status CheckLayout(const ChannelLayout& layout) {
  const bool is_placed = std::ranges::all_of(layout, [&](Channel channel) {
    return channel != Channel::kUnknown &&
           std::ranges::count(layout, channel) == 1;
  });
  if (is_placed && layout.size() <= kMostChannels &&
      !std::ranges::all_of(layout, IsLfe)) {
    return absl::OkStatus();
  }
  return absl::FailedPreconditionError(
      absl::StrCat("usac takes 1 to ", kMostChannels,
                   " channels, each with a position of its own"));
}

}  // namespace

absl::StatusOr<StreamPlan> PlanStream(const EncoderOptions& options) {
  const AudioFormat& format = options.format;
  const auto* rate =
      std::ranges::find(kRates, format.sample_rate_hz, &Rate::hz);
  if (rate == kRates.end()) {
    return absl::FailedPreconditionError(absl::StrCat(
        "usac takes 32000, 44100 or 48000 Hz, not ", format.sample_rate_hz));
  }
  RETURN_IF_ERROR(CheckLayout(format.layout));
  const uint32_t configuration = ConfigurationOf(format.layout);
  StreamPlan plan;
  PlanElements(format.layout,
               DefinedLayout(configuration).value_or(format.layout), plan);

  const int64_t channels = plan.buffer_bits / kBufferBitsPerChannel;
  const int64_t least = 4000 * (channels + 1);
  const int64_t most = 4 * channels * rate->hz;
  plan.bits_per_second = options.bits_per_second != 0 ? options.bits_per_second
                                                      : 32000 * (channels + 1);
  if (plan.bits_per_second < least || plan.bits_per_second > most) {
    return absl::FailedPreconditionError(
        absl::StrCat("usac takes ", least / 1000, " to ", most / 1000,
                     " kbit/s for these channels at ", rate->hz, " Hz"));
  }
  RETURN_IF_ERROR(PlanBandwidth(options, plan));
  if (!options.usac.drc_config.empty())
    plan.drc_gain_bytes = options.usac.drc_gain_bytes;
  // One frame overlaps the next. With SBR one more fills the QMF banks, and DRC
  // gains travel one further ahead.
  plan.pre_roll_frames =
      1 + (plan.sbr ? 1 : 0) + (plan.drc_gain_bytes > 0 ? 1 : 0);
  WriteConfigs(options, *rate, configuration, plan);
  return plan;
}

}  // namespace loudmill::usac::encoding
