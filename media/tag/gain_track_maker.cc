#include "media/tag/gain_track_maker.h"

#include <utility>

#include "analysis/meter.h"
#include "audio/append.h"
#include "audio/for_each_block.h"
#include "audio/status.h"
#include "codec/drc/config_parser.h"
#include "container/mp4/drc_config_boxes.h"
#include "media/encode/drc_sets.h"
#include "media/read/drc_source.h"
#include "media/read/programme.h"
#include "media/tag/box_maker.h"

namespace loudmill {
namespace {

constexpr uint32_t kFrameLength = 1024;

absl::StatusOr<LoudnessFigures> Measure(BlockSource& source,
                                        const MeterOptions& options) {
  Meter meter(options);
  RETURN_IF_ERROR(ForEachBlock(
      source, [&](const AudioBlock& block) { return meter.Add(block); }));
  return meter.Finish();
}

// A sample's node is at the end of the frame after it.
mp4::NewGainTrack CodeGains(const FrameLevels& levels,
                            uint32_t sample_rate_hz) {
  const DrcSets sets(levels);
  BitWriter bits;
  for (size_t sample = 0;
       sample < levels.levels().size() + mp4::NewGainTrack::kLeadFrames;
       ++sample) {
    sets.WriteNodes(
        static_cast<int64_t>(sample) + 2 - mp4::NewGainTrack::kLeadFrames,
        bits);
    bits.AlignToByte();
  }
  return {sample_rate_hz, kFrameLength, DrcSets::kPayloadBytes, bits.Finish()};
}

absl::StatusOr<mp4::Bytes> BoxesOf(drc::Config config) {
  config.coefficients[0].location = mp4::kGainTrackLocation;
  config.coefficients[0].frame_length = kFrameLength;
  for (drc::DrcSet& set : config.sets) set.location = mp4::kGainTrackLocation;
  return mp4::MakeDrcBoxes(config);
}

}  // namespace

absl::StatusOr<MadeGainTrack> MakeGainTrack(
    const MediaInput& input, const Selection& selection, bool with_dialogue,
    JobContext& context, std::vector<std::string>& warnings) {
  ASSIGN_OR_RETURN(auto programme, Programme::Open(input, selection, context));
  if (programme->decoder().codec_name() == "usac") {
    return absl::FailedPreconditionError(
        "USAC carries its own DRC sets; transcode --codec usac --drc makes "
        "them");
  }
  // Only the first block tells the format for sure.
  RETURN_IF_ERROR(programme->Next().status());
  const AudioFormat format = programme->first_format();
  ASSIGN_OR_RETURN(programme, Programme::Open(input, selection, context));
  FrameLevels levels(static_cast<double>(kFrameLength) / format.sample_rate_hz);
  RETURN_IF_ERROR(Measure(*programme, levels.Watching({})).status());

  MadeGainTrack made;
  made.gains = CodeGains(levels, format.sample_rate_hz);
  mp4::GainTrack track;
  ASSIGN_OR_RETURN(
      track.config,
      drc::ParseConfig(drc::WriteConfig(
          DrcSets::kEffects, static_cast<int>(format.channel_count()))));
  ASSIGN_OR_RETURN(made.drc_boxes, BoxesOf(track.config));
  track.sample_rate_hz = format.sample_rate_hz;
  track.frame_length = kFrameLength;
  track.lead_frames = mp4::NewGainTrack::kLeadFrames;
  for (size_t at = 0; at < made.gains.samples.size();
       at += DrcSets::kPayloadBytes) {
    track.samples.push_back({at, DrcSets::kPayloadBytes});
  }
  MemorySource samples(made.gains.samples);
  std::vector<LoudnessFigures> heard;
  for (const drc::DrcSet& set : track.config.sets) {
    ASSIGN_OR_RETURN(programme, Programme::Open(input, selection, context));
    ASSIGN_OR_RETURN(const auto player,
                     DrcSource::Open(*programme, format, 0, track, samples,
                                     {.exact_set_id = set.id}));
    ASSIGN_OR_RETURN(heard.emplace_back(),
                     Measure(*player, {.dialogue = with_dialogue}));
    made.loudness.push_back(
        mp4::EncodeLoudness(ToDeclared(heard.back()), warnings,
                            {.drc_set_id = static_cast<uint8_t>(set.id)}));
  }
  Append(warnings, DrcSets::Warnings(heard));
  return made;
}

}  // namespace loudmill
