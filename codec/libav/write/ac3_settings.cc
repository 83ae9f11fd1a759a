#include "codec/libav/write/ac3_settings.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "codec/ac3/syncframe.h"

namespace loudmill::libav {
namespace {

template <typename Number>
void Set(AVCodecContext& context, const char* name,
         std::optional<Number> value) {
  // An option that only the other encoder has, or a reserved code, is refused.
  if (!value) return;
  Av().av_opt_set(&context, name, absl::StrCat(*value).c_str(),
                  AV_OPT_SEARCH_CHILDREN);
}

// The standard's decibels are rounded: each 1.5 is a quarter of an octave.
std::optional<double> Gain(std::optional<double> level_db) {
  if (!level_db) return std::nullopt;
  return std::exp2(*level_db / 6);
}

void SetMixLevels(const ac3::MixerSettings& settings, AVCodecContext& context) {
  std::optional<double> centre_db = settings.centre_db;
  std::optional<double> surround_db = settings.surround_db;
  // Each syntax lacks the other's fields, so the nearest stand in.
  if (settings.lo_ro_centre_db && !centre_db)
    centre_db = std::clamp(*settings.lo_ro_centre_db, -6.0, -3.0);
  if (settings.lo_ro_surround_db && !surround_db) {
    const double level_db = *settings.lo_ro_surround_db;
    surround_db = level_db > -4.5 ? -3 : std::min(level_db, -6.0);
  }
  Set(context, "center_mixlev", Gain(centre_db));
  Set(context, "surround_mixlev", Gain(surround_db));
  if (context.codec_id == AV_CODEC_ID_EAC3) {
    for (const char* name : {"loro_cmixlev", "ltrt_cmixlev"})
      Set(context, name, Gain(centre_db));
    for (const char* name : {"loro_surmixlev", "ltrt_surmixlev"})
      Set(context, name, Gain(surround_db));
  }
  Set(context, "dmix_mode", settings.preferred_downmix);
  Set(context, "loro_cmixlev", Gain(settings.lo_ro_centre_db));
  Set(context, "loro_surmixlev", Gain(settings.lo_ro_surround_db));
  Set(context, "ltrt_cmixlev", Gain(settings.lt_rt_centre_db));
  Set(context, "ltrt_surmixlev", Gain(settings.lt_rt_surround_db));
}

// libavcodec's types are bsmod's, but for the two meanings of 7. It holds three
// of them to one channel.
bool SetServiceType(int bsmod, AVCodecContext& context) {
  auto type = static_cast<AVAudioServiceType>(bsmod);
  if (context.ch_layout.nb_channels > 1) {
    if (type == AV_AUDIO_SERVICE_TYPE_COMMENTARY ||
        type == AV_AUDIO_SERVICE_TYPE_EMERGENCY) {
      return false;
    }
    if (type == AV_AUDIO_SERVICE_TYPE_VOICE_OVER)
      type = AV_AUDIO_SERVICE_TYPE_KARAOKE;
  }
  context.audio_service_type = type;
  return true;
}

}  // namespace

std::vector<std::string> SetAc3Metadata(const EncoderOptions& options,
                                        AVCodecContext& context) {
  if (options.dialnorm_lufs)
    Set(context, "dialnorm",
        std::optional(std::lround(*options.dialnorm_lufs)));
  const std::optional<ac3::Syncframe> frame =
      ac3::ParseSyncframe(options.earlier_packet);
  if (!frame) return {};
  const ac3::MixerSettings& settings = frame->settings;
  std::vector<std::string> losses;
  if (!SetServiceType(frame->bsmod, context)) {
    losses.push_back(absl::StrCat("the service type \"", frame->service_name(),
                                  "\" is left out, as it is for one channel"));
  }
  if (context.ch_layout.nb_channels > 2) SetMixLevels(settings, context);
  Set(context, "dsur_mode", settings.surround_mode);
  Set(context, "dsurex_mode", settings.surround_ex_mode);
  Set(context, "dheadphone_mode", settings.headphone_mode);
  Set(context, "mixing_level", settings.mixing_level_db_spl);
  Set(context, "room_type", settings.room_type);
  Set(context, "ad_conv_type", settings.converter_type);
  Set(context, "copyright", settings.is_copyright);
  Set(context, "original", settings.is_original);
  if (frame->metadata.mix_levels.value_or(MixLevels()).lfe_db)
    losses.emplace_back("the LFE's mix level is left out");
  if (settings.has_mixing_data)
    losses.emplace_back("the data for mixing with other services is left out");
  return losses;
}

}  // namespace loudmill::libav
