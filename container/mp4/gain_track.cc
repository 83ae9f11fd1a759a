#include "container/mp4/gain_track.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/bit_reader.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "container/mp4/drc_coefficients_box.h"
#include "container/mp4/drc_instructions_box.h"
#include "container/mp4/loudness_box.h"
#include "container/mp4/movie.h"
#include "container/mp4/sample_cursor.h"
#include "container/mp4/track_writer.h"

namespace loudmill::mp4 {
namespace {

constexpr uint32_t kLongestFrame = 1 << 15;  // As 'udc2' can state it.

absl::Status Lacking(absl::string_view feature) {
  return absl::UnimplementedError(
      absl::StrCat("a DRC gain track with ", feature, " is not implemented"));
}

// The ID of the gain track that a 'trak' with these children refers to.
std::optional<uint32_t> ReferredId(const BoxList& trak) {
  const absl::StatusOr<BoxList> references = trak.Enter({"tref"});
  const Box* adrc = references.ok() ? references->Find("adrc") : nullptr;
  if (adrc == nullptr) return std::nullopt;
  return BitReader(adrc->payload()).Read(32);
}

absl::StatusOr<BoxList> FindTrack(const BoxList& moov, uint32_t id) {
  for (const Box& box : moov) {
    if (box.type != "trak") continue;
    ASSIGN_OR_RETURN(BoxList trak, BoxList::In(box));
    const auto header = ParseChild<TrackHeader>(trak, "tkhd");
    if (header.ok() && header->track_id == id) return trak;
  }
  return absl::InvalidArgumentError(
      absl::StrCat("the movie has no track with ID ", id));
}

absl::StatusOr<uint32_t> FirstFreeId(const BoxList& moov) {
  uint32_t highest = 0;
  for (const Box& box : moov) {
    if (box.type != "trak") continue;
    ASSIGN_OR_RETURN(const BoxList trak, BoxList::In(box));
    ASSIGN_OR_RETURN(const auto header, ParseChild<TrackHeader>(trak, "tkhd"));
    highest = std::max(highest, header.track_id);
  }
  if (highest > UINT32_MAX / 2)
    return absl::OutOfRangeError("no track ID is left");
  return highest + 1;
}

drc::GainSet GainSetOf(const DrcGainSet& box, int version, int& next_sequence) {
  drc::GainSet set = {
      .profile = static_cast<drc::GainProfile>(box.coding_profile),
      .is_linear = box.is_linear,
      .full_frame = box.is_full_frame,
      .time_alignment = box.time_alignment,
      .has_crossovers = box.has_crossovers};
  if (box.time_delta_min_minus_1)
    set.delta_t_min_frames = *box.time_delta_min_minus_1 + 1;
  for (size_t i = 0; i < std::max<size_t>(box.bands.size(), 1); ++i) {
    if (version > 0 && !box.bands.empty())
      next_sequence = box.bands[i].sequence_index;
    set.bands.push_back({.sequence_index = next_sequence++,
                         .border = i > 0 ? box.borders[i - 1] : 0});
  }
  return set;
}

absl::Status AddCoefficients(const DrcCoefficientsBox& box, GainTrack& track) {
  drc::Coefficients& coefficients = track.config.coefficients.emplace_back();
  int next_sequence = 0;
  for (const DrcGainSet& set : box.gain_sets) {
    coefficients.gain_sets.push_back(
        GainSetOf(set, box.version, next_sequence));
    for (const drc::Band& band : coefficients.gain_sets.back().bands) {
      coefficients.sequence_count =
          std::max(coefficients.sequence_count, band.sequence_index + 1);
    }
  }
  track.is_low_delay = box.is_low_delay;
  if (box.frame_size_minus_1.value_or(track.frame_length - 1) + 1U ==
      track.frame_length)
    return absl::OkStatus();
  return Lacking("samples that are not one DRC frame long");
}

absl::StatusOr<drc::DrcSet> SetOf(const DrcSet& box) {
  const DrcPurpose& purpose = box.purpose;
  if (purpose.is_ducking() || box.groups.size() != 1 ||
      box.groups[0].gain_set_number == 0 ||
      std::ranges::count(box.group_of_channel, 1) !=
          std::ssize(box.group_of_channel)) {
    return Lacking("gains for single channels");
  }
  if (std::ranges::count(purpose.downmix_ids, 0) !=
      std::ssize(purpose.downmix_ids))
    return Lacking("downmixes");
  const DrcChannelGroup& group = box.groups[0];
  if (group.shape_filter_index ||
      std::ranges::count(group.modifiers, GainModifier()) !=
          std::ssize(group.modifiers)) {
    return Lacking("modified gains");
  }
  drc::DrcSet set = {
      .id = purpose.id,
      .effects = purpose.effects,
      .limiter_peak_code = purpose.limiter_peak_code,
      .no_independent_use = box.no_independent_use,
      .requires_eq = box.requires_eq,
      .channel_groups = std::vector<int>(box.group_of_channel.size()),
      .groups = {
          {.gain_set_index = group.gain_set_number - 1, .modifiers = {{}}}}};
  if (box.depends_on_set != 0) set.depends_on_id = box.depends_on_set;
  if (const auto& range = purpose.target_range) {
    set.target_upper_lufs =
        range->upper_code - DrcPurpose::TargetRange::kCodeOfZeroLufs;
    set.target_lower_lufs =
        range->lower_code - DrcPurpose::TargetRange::kCodeOfZeroLufs;
  }
  return set;
}

void AddLoudness(const LoudnessBox& ludt, drc::LoudnessInfoSet& loudness) {
  for (const LoudnessBaseBox& box : ludt.track) {
    for (const LoudnessEntry& entry : box.entries) {
      drc::LoudnessInfo& info = loudness.track.emplace_back(drc::LoudnessInfo{
          entry.signal.drc_set_id, entry.signal.eq_set_id,
          entry.signal.downmix_id, PeakValue(entry.sample_peak_code),
          PeakValue(entry.true_peak_code)});
      for (const LoudnessMeasurement& measured : entry.measurements) {
        const std::optional<double> value = MeasurementValue(measured);
        if (!value) continue;
        info.measurements.push_back({measured.method, *value,
                                     static_cast<int>(measured.system),
                                     static_cast<int>(measured.reliability)});
      }
    }
  }
}

absl::Status ReadBoxes(const Track& audio, GainTrack& track) {
  for (const OwnedBox& owned : audio.boxes) {
    const Box box = owned.view();
    if (box.type == "ludt") {
      ASSIGN_OR_RETURN(const LoudnessBox ludt, ParseLoudnessBox(box));
      AddLoudness(ludt, track.loudness);
    } else if (box.type == "udc2") {
      ASSIGN_OR_RETURN(const DrcCoefficientsBox udc2,
                       ParseDrcCoefficientsBox(box));
      if (udc2.location == kGainTrackLocation)
        RETURN_IF_ERROR(AddCoefficients(udc2, track));
    } else if (box.type == "udi2") {
      ASSIGN_OR_RETURN(const DrcInstructionsBox udi2,
                       ParseDrcInstructionsBox(box));
      for (const DrcSet& set : udi2.sets) {
        if (set.purpose.location != kGainTrackLocation) continue;
        ASSIGN_OR_RETURN(track.config.sets.emplace_back(), SetOf(set));
        track.config.base_channels =
            static_cast<int>(set.group_of_channel.size());
      }
    }
  }
  return absl::OkStatus();
}

absl::Status ReadSamples(ByteSource& source, const BoxList& trak,
                         GainTrack& gains) {
  ASSIGN_OR_RETURN(const BoxList mdia, trak.Enter({"mdia"}));
  ASSIGN_OR_RETURN(const auto media, ParseChild<MediaHeader>(mdia, "mdhd"));
  ASSIGN_OR_RETURN(const BoxList stbl, mdia.Enter({"minf", "stbl"}));
  Track track;
  ASSIGN_OR_RETURN(track.table, ParseSampleTable(stbl));
  track.configs = {CodecConfig()};
  const std::vector<SampleRun>& runs = track.table.durations.runs;
  gains.sample_rate_hz = media.ticks_per_second;
  gains.frame_length = runs.empty() ? 0 : runs[0].value;
  if (gains.frame_length == 0 || gains.frame_length > kLongestFrame ||
      runs.size() > 2 || (runs.size() == 2 && runs[1].sample_count != 1)) {
    return Lacking("samples that are not one DRC frame long");
  }
  if (const auto edts = trak.Enter({"edts"}); edts.ok()) {
    ASSIGN_OR_RETURN(const auto edits, ParseChild<EditList>(*edts, "elst"));
    const int64_t lead_ticks =
        edits.entries.empty() ? 0 : edits.entries[0].media_time_ticks;
    if (edits.entries.size() > 1 || lead_ticks < 0 || lead_ticks > UINT32_MAX ||
        lead_ticks % gains.frame_length != 0) {
      return Lacking("edits");
    }
    gains.lead_frames = lead_ticks / gains.frame_length;
  }
  // Each sample has a byte of the file at least.
  ASSIGN_OR_RETURN(const uint64_t file_bytes, source.AwaitSize());
  RETURN_IF_ERROR(
      CheckLimit(Limit::kPacketCount, track.table.sizes.sample_count));
  if (track.table.sizes.sample_count > file_bytes)
    return absl::DataLossError("it has more samples than the file has bytes");
  const Movie plain;
  SampleCursor cursor(source, plain, track);
  for (;;) {
    ASSIGN_OR_RETURN(const SampleBatch batch, cursor.Next());
    if (batch.samples.empty()) return absl::OkStatus();
    for (const Sample& sample : batch.samples)
      gains.samples.push_back({sample.offset, sample.size});
  }
}

absl::StatusOr<std::optional<GainTrack>> ReadFromMovie(
    ByteSource& source, const Box& moov, uint32_t audio_track_id) {
  ASSIGN_OR_RETURN(const BoxList children, BoxList::In(moov));
  ASSIGN_OR_RETURN(const BoxList audio_trak,
                   FindTrack(children, audio_track_id));
  const std::optional<uint32_t> id = ReferredId(audio_trak);
  if (!id) return std::nullopt;
  ASSIGN_OR_RETURN(const Movie movie, ParseMovie(moov));
  const Track* audio = movie.FindAudioTrack(audio_track_id);
  if (audio == nullptr) return std::nullopt;
  if (movie.is_fragmented) return Lacking("fragments");
  ASSIGN_OR_RETURN(const BoxList trak, FindTrack(children, *id));
  GainTrack gains;
  RETURN_IF_ERROR(At("the DRC gain track", ReadSamples(source, trak, gains)));
  RETURN_IF_ERROR(ReadBoxes(*audio, gains));
  return gains;
}

}  // namespace

absl::Status AddGainTrack(const NewGainTrack& gains, uint64_t offset,
                          uint32_t earlier_count, const BoxEditor& moov,
                          const BoxEditor& audio) {
  if (moov.children().Find("mvex") != nullptr) return Lacking("fragments");
  if (ReferredId(audio.children()))
    return absl::FailedPreconditionError("the track has DRC gains already");
  ASSIGN_OR_RETURN(const uint32_t first_id, FirstFreeId(moov.children()));
  ASSIGN_OR_RETURN(const auto presented,
                   ParseChild<TrackHeader>(audio.children(), "tkhd"));
  const auto count =
      static_cast<uint32_t>(gains.samples.size() / gains.sample_bytes);
  ASSIGN_OR_RETURN(
      const Bytes edits,
      WriteBox("elst", EditList{1,
                                {{presented.duration_ticks,
                                  int64_t{NewGainTrack::kLeadFrames} *
                                      gains.frame_length}}}));
  NewTrack track = {
      .header = {1, first_id + earlier_count, presented.duration_ticks},
      .media = {1, gains.sample_rate_hz, uint64_t{count} * gains.frame_length,
                LanguageCode("")},
      .handler = "meta",
      .media_header = MakeBox("nmhd", {BigEndian({0})}),
      .sample_entry =
          MakeBox("unid", {BigEndian({0, 1})}),  // Its data reference.
      .edits = MakeBox("edts", {edits})};
  RETURN_IF_ERROR(AppendBox("stts", TimeToSample{{{count, gains.frame_length}}},
                            track.tables));
  RETURN_IF_ERROR(AppendBox(
      "stsc", SampleToChunk{{{.samples_per_chunk = count}}}, track.tables));
  RETURN_IF_ERROR(AppendBox(
      "stsz",
      SampleSizes{.common_size = gains.sample_bytes, .sample_count = count},
      track.tables));
  RETURN_IF_ERROR(
      AppendBox("co64", ChunkOffsets{true, {offset}}, track.tables));
  ASSIGN_OR_RETURN(Bytes trak, MakeTrack(track));
  moov.Set({}, std::move(trak));

  Bytes reference = MakeBox("adrc", {BigEndian({track.header.track_id})});
  if (const Box* tref = audio.children().Find("tref")) {
    audio.Replace(*tref, MakeBox("tref", {tref->payload(), reference}));
  } else {
    audio.Set({}, MakeBox("tref", {reference}));
  }
  return absl::OkStatus();
}

// next_track_ID is the header's last field.
absl::Status CountNewTracks(uint32_t count, const BoxEditor& moov) {
  ASSIGN_OR_RETURN(const uint32_t first_id, FirstFreeId(moov.children()));
  ASSIGN_OR_RETURN(const Box mvhd, moov.children().Require("mvhd"));
  RETURN_IF_ERROR(ParseBox<MovieHeader>(mvhd).status());
  Bytes header(mvhd.bytes.begin(), mvhd.bytes.end() - 4);
  Append(BigEndian({first_id + count}), header);
  moov.Replace(mvhd, std::move(header));
  return absl::OkStatus();
}

absl::StatusOr<std::optional<GainTrack>> ReadGainTrack(
    ByteSource& source, uint32_t audio_track_id) {
  FileBoxes file(source);
  for (;;) {
    ASSIGN_OR_RETURN(const std::optional<BoxHeader> header, file.Next());
    if (!header) return std::nullopt;
    if (header->type != "moov") continue;
    ASSIGN_OR_RETURN(const Box moov, file.Load(*header));
    return ReadFromMovie(source, moov, audio_track_id);
  }
}

}  // namespace loudmill::mp4
