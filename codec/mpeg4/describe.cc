#include "codec/mpeg4/describe.h"

#include <algorithm>
#include <string>

#include "absl/strings/str_cat.h"
#include "audio/channel_layout.h"

namespace loudmill::mpeg4 {
namespace {

using enum ObjectType;

const char* SignallingName(Signalling signalling) {
  switch (signalling) {
    case Signalling::kHierarchical:
      return "explicit, hierarchical";
    case Signalling::kBackwardCompatible:
      return "explicit, backward-compatible";
    default:
      return "implicit";
  }
}

// Empty where we name none.
absl::string_view ProfileName(ObjectType type, const FoundTools& found) {
  switch (type) {
    case kAacLc:
      if (found.ps) return "HE-AAC v2";
      return found.sbr ? "HE-AAC" : "AAC";
    case kAacMain:
    case kAacLtp:
      return "Main Audio";
    case kErAacLc:
      return "High Quality Audio";
    case kErBsac:
      return "Mobile Audio Internetworking";
    case kErAacLd:
      return "Low Delay AAC";
    case kErAacEld:
      return "Low Delay AAC v2";
    case kUsac:
      return "Baseline USAC";
    default:
      return {};
  }
}

// The AAC, HE-AAC and HE-AAC v2 profiles share their levels.
std::optional<int> AacLevel(int channels, uint32_t core_rate_hz,
                            const FoundTools& found) {
  if (channels > 7 || found.output_rate_hz > 96000 ||
      (found.sbr && core_rate_hz > 48000)) {
    return std::nullopt;
  }
  const bool is_high_rate = found.output_rate_hz > 48000;
  if (channels <= 2 && !is_high_rate) {
    return (core_rate_hz <= 24000 ? 1 : 2) + (found.sbr ? 1 : 0);
  }
  // With SBR, levels 4 and 6 hold more than two channels only at a low rate.
  const bool is_upper = is_high_rate || (found.sbr && core_rate_hz > 24000);
  return (channels <= 5 ? 4 : 6) + (is_upper ? 1 : 0);
}

std::optional<int> UsacLevel(int channels, uint32_t rate_hz) {
  if (channels > 5 || rate_hz > 96000) return std::nullopt;
  return rate_hz > 48000 ? 4 : std::min(channels, 3);
}

int CountFullBand(const ChannelLayout& layout) {
  return static_cast<int>(std::ssize(layout) -
                          std::count_if(layout.begin(), layout.end(), IsLfe));
}

absl::Status Lacking(const AudioSpecificConfig& config,
                     absl::string_view tool) {
  return absl::UnimplementedError(
      absl::StrCat(DescribeObjectType(config.object_type), " with ", tool,
                   " is not implemented"));
}

absl::Status CheckTools(const AudioSpecificConfig& config,
                        const GeneralAudioConfig& general) {
  // FFmpeg decodes ELD, and has none of the resilience tools.
  if (config.object_type == kErAacEld &&
      (config.ep_config != 0 || general.resilient_spectrum ||
       general.resilient_scale_factors || general.resilient_sections)) {
    return Lacking(config, "error resilience or protection");
  }
  if (general.low_delay_sbr) return Lacking(config, "low-delay SBR");
  if (general.low_delay_surround) {
    return Lacking(config, "low-delay MPEG Surround");
  }
  if (IsExplicit(config.sbr) && config.object_type == kErAacLd)
    return Lacking(config, "SBR");
  if (IsExplicit(config.sbr) && general.frame_length == 960 &&
      (config.object_type == kAacMain || config.object_type == kAacLtp)) {
    return Lacking(config, "SBR on frames of 960 samples");
  }
  return absl::OkStatus();
}

}  // namespace

std::optional<int> FullBandChannels(const AudioSpecificConfig& config) {
  if (config.general && config.general->program) {
    return config.general->program->full_band_channels();
  }
  const std::optional<ChannelLayout> layout =
      DefinedLayout(config.channel_configuration);
  if (!layout) return std::nullopt;
  return CountFullBand(*layout);
}

StreamNotes Describe(const AudioSpecificConfig& config,
                     const FoundTools& found) {
  StreamNotes notes;
  const auto add = [&](const char* name, const absl::AlphaNum& value) {
    notes.properties.push_back({name, absl::StrCat(value)});
  };
  add("object_type", DescribeObjectType(config.object_type));
  const absl::string_view profile = ProfileName(config.object_type, found);
  if (!profile.empty()) add("profile", profile);
  const std::optional<int> channels = FullBandChannels(config);
  if (config.object_type == kAacLc && channels) {
    if (const auto level = AacLevel(*channels, config.sample_rate_hz, found)) {
      add("level", *level);
    }
  }
  if (found.sbr) {
    notes.tools.emplace_back("SBR");
    add("sbr_signalling", SignallingName(config.sbr));
    add("core_sample_rate", config.sample_rate_hz);
  }
  if (found.ps) {
    notes.tools.emplace_back("PS");
    add("ps_signalling", SignallingName(config.ps));
  }
  if (config.general) {
    for (const auto& [used, name] :
         {std::pair(config.general->resilient_sections, "virtual codebooks"),
          std::pair(config.general->resilient_scale_factors, "RVLC"),
          std::pair(config.general->resilient_spectrum, "HCR")}) {
      if (used) notes.tools.emplace_back(name);
    }
    add("frame_length", config.general->frame_length);
    add("channel_configuration",
        config.general->program ? "program config element"
                                : absl::StrCat(config.channel_configuration));
  }
  if (config.object_type >= kErAacLc) add("ep_config", config.ep_config);
  return notes;
}

std::vector<Property> DescribeKind(ObjectType type, const ChannelLayout& layout,
                                   uint32_t sample_rate_hz) {
  std::vector<Property> properties = {
      {"object_type", DescribeObjectType(type)}};
  const absl::string_view profile = ProfileName(type, {});
  if (!profile.empty()) properties.push_back({"profile", std::string(profile)});
  const std::optional<int> level =
      UsacLevel(CountFullBand(layout), sample_rate_hz);
  if (type == kUsac && level)
    properties.push_back({"level", absl::StrCat(*level)});
  return properties;
}

absl::Status CheckImplemented(const AudioSpecificConfig& config) {
  switch (config.object_type) {
    case kAacMain:
    case kAacLc:
    case kAacLtp:
    case kAacScalable:
    case kErAacScalable:
    case kErAacLc:
    case kErBsac:
    case kErAacLd:
    case kErAacEld:
    case kHvxc:
    case kErHvxc:
    case kErHiln:
    case kErParametric:
    case kAls:
    case kUsac:
      return config.general ? CheckTools(config, *config.general)
                            : absl::OkStatus();
    default:
      return absl::UnimplementedError(absl::StrCat(
          DescribeObjectType(config.object_type), " is not implemented"));
  }
}

}  // namespace loudmill::mpeg4
