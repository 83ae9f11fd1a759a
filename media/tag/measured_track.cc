#include "media/tag/measured_track.h"

#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "analysis/survey/survey.h"
#include "audio/append.h"
#include "audio/for_each_block.h"
#include "audio/status.h"
#include "container/mp4/channel_layout_box.h"
#include "container/mp4/drc_config_boxes.h"
#include "container/mp4/stored_boxes.h"
#include "media/read/programme.h"
#include "media/tag/box_maker.h"
#include "media/tag/gain_track_maker.h"
#include "media/tag/running_loudness.h"

namespace loudmill {
namespace {

DeclaredLoudness PlainValues(const TagOptions& options,
                             const LoudnessFigures& figures) {
  DeclaredLoudness values = ToDeclared(figures);
  values.mixing_level_db_spl = options.mixing_level_db_spl;
  values.room_type = options.room_type;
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
    const TagOptions& options, const BoxMaker& maker,
    const mp4::StoredBoxes& stored, std::vector<std::string>& warnings) {
  if (options.entry_boxes == EntryBoxes::kNever) return mp4::Bytes();
  const mp4::Bytes drc = maker.DrcBoxes(warnings);
  if (drc.empty() && options.entry_boxes != EntryBoxes::kAlways) return drc;
  ASSIGN_OR_RETURN(mp4::Bytes boxes,
                   LayoutBox(maker.CodedLayout(), stored, warnings));
  mp4::Append(drc, boxes);
  if (options.draft && !drc.empty()) {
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
absl::Status AddFragmentBoxes(const TagOptions& options,
                              const RunningLoudness& running,
                              MeasuredTrack& track) {
  size_t clamped_count = 0;
  for (const DeclaredLoudness& values : running.values()) {
    std::vector<std::string> clamped;
    ASSIGN_OR_RETURN(const mp4::LoudnessBox box,
                     BoxMaker().Loudness(values, {}, clamped));
    ASSIGN_OR_RETURN(track.tags.fragments.emplace_back(),
                     WriteLoudness(options, box));
    if (!clamped.empty()) ++clamped_count;
  }
  if (clamped_count > 0) {
    track.result.warnings.push_back(
        absl::StrCat("loudness box: values out of their fields' range are "
                     "clamped in ",
                     clamped_count, " of the fragments"));
  }
  return absl::OkStatus();
}

// The new sets take the place of any that the track had.
absl::Status AddDrc(MadeGainTrack made, const mp4::StoredBoxes& stored,
                    MeasuredTrack& track) {
  for (mp4::LoudnessBaseBox& box : track.loudness.track) {
    std::erase_if(box.entries, [](const mp4::LoudnessEntry& entry) {
      return entry.signal.drc_set_id != 0;
    });
  }
  Append(track.loudness.track.front().entries, made.loudness);
  ASSIGN_OR_RETURN(
      track.tags.sample_entry,
      LayoutBox(track.result.coded_layout, stored, track.result.warnings));
  mp4::Append(made.drc_boxes, track.tags.sample_entry);
  track.tags.gains = std::move(made.gains);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<MeasuredTrack> MeasureTrack(const TagOptions& options,
                                           const MediaInput& input,
                                           uint32_t number, bool is_mp4,
                                           JobContext& context,
                                           Measurement& album) {
  Selection selection = {.track = number};
  if (!options.channels.empty()) selection.channels = {options.channels};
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
  if (options.per_fragment && !stored.fragments.empty()) {
    running.emplace(*programme, stored, listed.edits);
  }
  context.ReportProgress("measuring", std::nullopt);
  Survey survey({.dialogue = options.dialogue}, 0);
  BlockSource& audio =
      running ? static_cast<BlockSource&>(*running) : *programme;
  RETURN_IF_ERROR(ForEachBlock(
      audio, [&](const AudioBlock& block) { return survey.Add(block); }));

  MeasuredTrack track;
  track.result.figures = survey.Finish().figures;
  track.result.warnings = programme->notes().warnings;
  track.result.audio = programme->Describe();
  if (running) {
    RETURN_IF_ERROR(AddFragmentBoxes(options, *running, track));
  } else if (options.per_fragment) {
    track.result.warnings.emplace_back(
        "the track has no movie fragments to tag");
  }
  if (is_mp4) {
    track.tags.track_id = listed.id;
    for (const uint32_t other : track.result.audio.tracks) {
      const uint32_t id = file.demuxer->tracks()[other - 1].id;
      if (id != listed.id) track.further_track_ids.push_back(id);
    }
    track.result.coded_layout = programme->decoder().format().layout;
    ASSIGN_OR_RETURN(track.loudness,
                     maker.Loudness(PlainValues(options, track.result.figures),
                                    stored.Loudness(), track.result.warnings));
    ASSIGN_OR_RETURN(
        track.tags.sample_entry,
        SampleEntryBoxes(options, maker, stored, track.result.warnings));
  }
  if (options.adds_drc) {
    ASSIGN_OR_RETURN(MadeGainTrack made,
                     MakeGainTrack(input, selection, options.dialogue, context,
                                   track.result.warnings));
    RETURN_IF_ERROR(AddDrc(std::move(made), stored, track));
  }
  album.Merge(survey.measurement());
  return track;
}

absl::StatusOr<mp4::Bytes> WriteLoudness(const TagOptions& options,
                                         const mp4::LoudnessBox& loudness) {
  return mp4::WriteLoudnessBox(options.version_0 ? mp4::InVersion0(loudness)
                                                 : loudness);
}

}  // namespace loudmill
