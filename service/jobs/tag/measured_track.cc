#include "service/jobs/tag/measured_track.h"

#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "analysis/survey/survey.h"
#include "audio/for_each_block.h"
#include "audio/status.h"
#include "container/mp4/channel_layout_box.h"
#include "container/mp4/drc_config_boxes.h"
#include "container/mp4/stored_boxes.h"
#include "media/read/programme.h"
#include "media/tag/box_maker.h"
#include "media/tag/loudness_boxes.h"
#include "proto/selection.pb.h"
#include "service/jobs/analysis_protos.h"
#include "service/jobs/media_protos.h"
#include "service/jobs/tag/running_loudness.h"

namespace loudmill {
namespace {

// Empty if there is none or it is broken: it is about to be replaced.
mp4::LoudnessBox EarlierLoudness(const mp4::StoredBoxes& stored) {
  for (const mp4::OwnedBox& box : stored.boxes) {
    if (box.view().type != "ludt") continue;
    return mp4::ParseLoudnessBox(box.view()).value_or(mp4::LoudnessBox());
  }
  return {};
}

mp4::LoudnessValues PlainValues(const v1::TagRequest& request,
                                const LoudnessFigures& figures) {
  mp4::LoudnessValues values = ToBoxValues(figures);
  if (request.has_mixing_level_db_spl()) {
    values.mixing_level_db_spl = request.mixing_level_db_spl();
  }
  if (request.room_type() != v1::TagRequest::ROOM_TYPE_UNSPECIFIED) {
    values.room_type = static_cast<mp4::RoomType>(request.room_type());
  }
  return values;
}

absl::StatusOr<mp4::Bytes> LayoutBox(const ChannelLayout& layout,
                                     const mp4::StoredBoxes& stored,
                                     std::vector<std::string>& warnings) {
  const mp4::ChannelLayoutBox box = mp4::ChannelLayoutBoxFor(layout);
  // A list of loudspeakers has no count of its own in version 0, and FFmpeg
  // refuses a file with version 1.
  if (!layout.empty() && (box.defined_layout != 0 ||
                          layout.size() == stored.entry_channel_count)) {
    return mp4::WriteChannelLayoutBox(box);
  }
  warnings.emplace_back(
      "no 'chnl' box is written: it cannot state this track's channels");
  return mp4::Bytes();
}

absl::StatusOr<mp4::Bytes> SampleEntryBoxes(
    const v1::TagRequest& request, const BoxMaker& maker,
    const mp4::StoredBoxes& stored, std::vector<std::string>& warnings) {
  if (request.entry_boxes() == v1::TagRequest::NEVER) return mp4::Bytes();
  const mp4::Bytes drc = maker.DrcBoxes(warnings);
  if (drc.empty() && request.entry_boxes() != v1::TagRequest::ALWAYS)
    return drc;
  ASSIGN_OR_RETURN(mp4::Bytes boxes,
                   LayoutBox(maker.CodedLayout(), stored, warnings));
  mp4::Append(drc, boxes);
  if (request.draft() && !drc.empty()) {
    ASSIGN_OR_RETURN(const mp4::Bytes drci,
                     mp4::MakeDraftDrcBoxes(*maker.drc_config()));
    mp4::Append(drci, boxes);
    warnings.emplace_back(
        "the draft's channel layout, downmix and DRC coefficient boxes are not "
        "written, as their syntax is not known");
  }
  return boxes;
}

// A quiet start would repeat one warning for many fragments.
absl::Status AddFragmentBoxes(const v1::TagRequest& request,
                              const RunningLoudness& running,
                              MeasuredTrack& track) {
  size_t clamped_count = 0;
  for (const mp4::LoudnessValues& values : running.values()) {
    std::vector<std::string> clamped;
    const mp4::LoudnessBaseBox tlou = {
        .entries = {mp4::EncodeLoudness(values, clamped)}};
    ASSIGN_OR_RETURN(track.tags.fragments.emplace_back(),
                     WriteLoudness(request, {.track = {tlou}}));
    if (!clamped.empty()) ++clamped_count;
  }
  if (clamped_count > 0) {
    track.warnings.push_back(
        absl::StrCat("loudness box: values out of their fields' range are "
                     "clamped in ",
                     clamped_count, " of the fragments"));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<MeasuredTrack> MeasureTrack(const v1::TagRequest& request,
                                           const v1::Media& media,
                                           uint32_t number, bool is_mp4,
                                           JobContext& context,
                                           Measurement& album) {
  const MediaInput input = FromProto(media);
  const Selection selection = {.track = number};
  ASSIGN_OR_RETURN(const auto programme,
                   Programme::Open(input, selection, context));
  const BoxMaker maker(*programme, input, selection, context);
  const MediaFile& file = programme->file();
  const AudioTrack& listed = file.demuxer->tracks()[programme->track_index()];
  mp4::StoredBoxes stored;
  if (is_mp4) {
    ASSIGN_OR_RETURN(stored, mp4::ReadStoredBoxes(*file.bytes, listed.id));
  }
  std::optional<RunningLoudness> running;
  if (request.per_fragment() && !stored.fragments.empty()) {
    running.emplace(*programme, stored, listed.edits);
  }
  context.ReportProgress("measuring", std::nullopt);
  Survey survey({.dialogue = request.dialogue()}, 0);
  BlockSource& audio =
      running ? static_cast<BlockSource&>(*running) : *programme;
  RETURN_IF_ERROR(ForEachBlock(
      audio, [&](const AudioBlock& block) { return survey.Add(block); }));

  MeasuredTrack track;
  track.figures = survey.Finish().figures;
  track.warnings = programme->notes().warnings;
  *track.result.mutable_audio() = ToProto(programme->Describe());
  *track.result.mutable_loudness() = ToProto(track.figures);
  if (running) {
    RETURN_IF_ERROR(AddFragmentBoxes(request, *running, track));
  } else if (request.per_fragment()) {
    track.warnings.emplace_back("the track has no movie fragments to tag");
  }
  if (is_mp4) {
    track.tags.track_id = listed.id;
    track.layout = programme->decoder().format().layout;
    ASSIGN_OR_RETURN(track.loudness,
                     maker.Loudness(PlainValues(request, track.figures),
                                    EarlierLoudness(stored), track.warnings));
    ASSIGN_OR_RETURN(track.tags.sample_entry,
                     SampleEntryBoxes(request, maker, stored, track.warnings));
  }
  album.Merge(survey.measurement());
  return track;
}

absl::StatusOr<mp4::Bytes> WriteLoudness(const v1::TagRequest& request,
                                         const mp4::LoudnessBox& loudness) {
  return mp4::WriteLoudnessBox(request.version_0() ? mp4::InVersion0(loudness)
                                                   : loudness);
}

}  // namespace loudmill
