#include "service/jobs/transcode.h"

#include "audio/status.h"
#include "media/transcode/transcode.h"
#include "service/jobs/analysis_protos.h"
#include "service/jobs/media_protos.h"
#include "service/jobs/profiles.h"

namespace loudmill {
namespace {

absl::StatusOr<TranscodeOptions> OptionsOf(
    const v1::TranscodeRequest& request) {
  TranscodeOptions options = {
      .selection = FromProto(request.selection()),
      .listening = FromProto(request.listening()),
      .output = {.container = request.container(),
                 .codec = request.codec(),
                 .bits_per_second = request.bit_rate(),
                 .sample_rate_hz = request.sample_rate(),
                 .integer_bits = static_cast<int>(request.bits_per_sample()),
                 .adds_drc = request.drc()}};
  for (const v1::TranscodeRequest::File& file : request.files()) {
    options.files.push_back({FromProto(file.media()),
                             FromProto(file.destination()),
                             file.may_be_other()});
    for (const v1::TranscodeRequest::Rung& rung : file.ladder()) {
      options.files.back().ladder.push_back({rung.bit_rate(),
                                             FromProto(rung.media()),
                                             FromProto(rung.playlist())});
    }
  }
  Normalisation& level = options.normalisation;
  if (!request.profile().empty() || request.has_profile_text()) {
    ASSIGN_OR_RETURN(level.profile, RequestedProfile(request));
  }
  if (request.has_target_lufs()) level.target_lufs = request.target_lufs();
  if (request.has_max_true_peak_dbtp())
    level.max_true_peak_dbtp = request.max_true_peak_dbtp();
  level.may_limit = !request.no_limiter();
  level.may_level = request.leveller();
  return options;
}

void Describe(const TranscodedFile::Measured& measured,
              v1::TranscodedFile::Measured& proto) {
  *proto.mutable_audio() = ToProto(measured.audio);
  *proto.mutable_loudness() = ToProto(measured.figures);
}

void Describe(const TranscodedFile& file, v1::TranscodedFile& proto) {
  proto.set_output(file.output_name);
  Describe(file.before, *proto.mutable_before());
  Describe(file.after, *proto.mutable_after());
  if (file.gain_db) proto.set_gain_db(RoundFigure(*file.gain_db));
  if (file.limiting) *proto.mutable_limiting() = ToProto(*file.limiting);
  if (file.levelling) *proto.mutable_levelling() = ToProto(*file.levelling);
  if (file.album_figures)
    *proto.mutable_album_loudness() = ToProto(*file.album_figures);
  for (const std::string& warning : file.warnings) proto.add_warnings(warning);
}

}  // namespace

v1::Limiting ToProto(const Limiting& limiting) {
  v1::Limiting proto;
  proto.set_seconds(RoundFigure(limiting.seconds));
  proto.set_max_reduction_db(RoundFigure(limiting.max_reduction_db));
  proto.set_episode_count(limiting.episode_count);
  for (const Limiting::Episode& episode : limiting.episodes) {
    v1::Limiting::Episode& added = *proto.add_episodes();
    added.set_start_seconds(RoundFigure(episode.start_seconds));
    added.set_end_seconds(RoundFigure(episode.end_seconds));
    added.set_max_reduction_db(RoundFigure(episode.max_reduction_db));
  }
  return proto;
}

absl::StatusOr<v1::TranscodeResponse> RunTranscode(
    const v1::TranscodeRequest& request, JobContext& context) {
  ASSIGN_OR_RETURN(const TranscodeOptions options, OptionsOf(request));
  ASSIGN_OR_RETURN(const TranscodedFiles files, Transcode(options, context));
  v1::TranscodeResponse response;
  for (size_t i = 0; i < files.size(); ++i) {
    v1::TranscodedFile& proto = *response.mutable_result()->add_files();
    proto.set_input(options.files[i].input.display_name());
    if (files[i].ok()) {
      Describe(*files[i], proto);
    } else {
      *proto.mutable_error() = ToProto(files[i].status());
    }
  }
  return response;
}

}  // namespace loudmill
