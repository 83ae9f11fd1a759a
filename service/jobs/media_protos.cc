#include "service/jobs/media_protos.h"

#include <cmath>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/reason.h"
#include "audio/url.h"

namespace loudmill {
namespace {

constexpr std::pair<v1::SampleFormat, pcm::SampleFormat> kSampleFormats[] = {
    {v1::U8, pcm::SampleFormat::kU8},
    {v1::S16, pcm::SampleFormat::kS16},
    {v1::S24, pcm::SampleFormat::kS24},
    {v1::S32, pcm::SampleFormat::kS32},
    {v1::F32, pcm::SampleFormat::kF32}};

// Results and errors must not show a URL's signature.
std::string NameFor(const std::string& name, const std::string& path) {
  return WithoutSecrets(name.empty() && IsUrl(path) ? path : name);
}

template <typename Message>
void DescribeRateAndLayout(const AudioFormat& format, Message& message) {
  message.set_sample_rate(format.sample_rate_hz);
  for (const Channel channel : format.layout) {
    message.add_channels(std::string(ChannelName(channel)));
  }
}

}  // namespace

double ToMicrosecond(double seconds) { return std::round(seconds * 1e6) / 1e6; }

MediaInput FromProto(const v1::Media& media) {
  MediaInput input = {NameFor(media.name(), media.path()), media.path(),
                      media.upload_index()};
  if (media.has_size_bytes()) input.size_bytes = media.size_bytes();
  for (const v1::Media& part : media.parts()) {
    input.parts.push_back({part.name(), "", part.upload_index()});
    if (part.has_size_bytes())
      input.parts.back().size_bytes = part.size_bytes();
  }
  return input;
}

Destination FromProto(const v1::Destination& destination) {
  return {.name = NameFor(destination.name(), destination.path()),
          .path = destination.path(),
          .download_index = destination.download_index(),
          .overwrite = destination.overwrite(),
          .in_place = destination.in_place()};
}

Selection FromProto(const v1::Selection& selection) {
  Selection plain = {
      .track = selection.track(),
      .all_tracks = selection.all_tracks(),
      .channels = {selection.channels().begin(), selection.channels().end()},
      .start_seconds = selection.start_seconds(),
      .dual_mono = selection.dual_mono(),
      .service = selection.service(),
      .join = selection.join()};
  for (const v1::Media& media : selection.more_media()) {
    plain.more_inputs.push_back(FromProto(media));
  }
  if (selection.has_duration_seconds()) {
    plain.duration_seconds = selection.duration_seconds();
  }
  return plain;
}

Listening FromProto(const v1::Listening& listening) {
  static_assert(static_cast<int>(Listening::Downmix::kStereo) ==
                v1::Listening::STEREO);
  static_assert(static_cast<int>(Listening::Downmix::kMono) ==
                v1::Listening::MONO);
  Listening plain = {
      .drc_effect = listening.drc_effect(),
      .downmix = static_cast<Listening::Downmix>(listening.downmix()),
      .limiter = listening.limiter()};
  if (listening.has_target_loudness_lufs()) {
    plain.target_lufs = listening.target_loudness_lufs();
  }
  return plain;
}

absl::StatusOr<std::optional<pcm::SampleFormat>> FromProto(
    v1::SampleFormat format) {
  if (format == v1::SAMPLE_FORMAT_UNSPECIFIED) return std::nullopt;
  for (const auto& [proto, plain] : kSampleFormats) {
    if (proto == format) return plain;
  }
  return absl::InvalidArgumentError(
      absl::StrCat("there is no sample format ", format));
}

v1::SampleFormat ToProto(pcm::SampleFormat format) {
  for (const auto& [proto, plain] : kSampleFormats) {
    if (plain == format) return proto;
  }
  return v1::SAMPLE_FORMAT_UNSPECIFIED;
}

v1::Audio ToProto(const AudioDescription& audio) {
  v1::Audio proto;
  proto.set_codec(audio.codec);
  DescribeRateAndLayout(audio.format, proto);
  if (audio.format.integer_bits != 0) {
    proto.set_bits_per_sample(audio.format.integer_bits);
  }
  if (audio.frames) {
    proto.set_frames(*audio.frames);
    proto.set_duration_seconds(ToMicrosecond(audio.duration_seconds));
  }
  proto.mutable_tracks()->Assign(audio.tracks.begin(), audio.tracks.end());
  for (const FormatChange& change : audio.changes) {
    v1::FormatChange& listed = *proto.add_changes();
    listed.set_time_seconds(ToMicrosecond(change.time_seconds));
    DescribeRateAndLayout(change.format, listed);
  }
  const auto list = [](const TimeRange& range, v1::TimeRange& listed) {
    listed.set_start_seconds(ToMicrosecond(range.start_seconds));
    listed.set_end_seconds(ToMicrosecond(range.end_seconds));
  };
  for (const TimeRange& gap : audio.gaps) list(gap, *proto.add_gaps());
  for (const TimeRange& both : audio.overlaps)
    list(both, *proto.add_overlaps());
  proto.set_language(audio.language);
  if (audio.service_number) proto.set_service_number(*audio.service_number);
  proto.set_service_name(audio.service_name);
  return proto;
}

v1::Error ToProto(const absl::Status& error) {
  v1::Error proto;
  proto.set_code(absl::StatusCodeToString(error.code()));
  proto.set_message(std::string(error.message()));
  if (const auto reason = ReasonOf(error)) {
    proto.set_reason(std::string(ReasonName(*reason)));
  }
  return proto;
}

}  // namespace loudmill
