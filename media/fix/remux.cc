#include <array>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "audio/append.h"
#include "container/mp4/rewriter.h"
#include "container/open_muxer.h"
#include "media/fix/coding.h"
#include "media/fix/stored_audio.h"
#include "media/read/programme.h"
#include "media/transcode/carry_over.h"

namespace loudmill {
namespace {

// The kind of file that `bytes` are, if a muxer writes it and keeps the rest.
absl::StatusOr<std::optional<Container>> ContainerOf(const std::string& name,
                                                     ByteSource& bytes) {
  std::array<uint8_t, 64> head = {};
  RETURN_IF_ERROR(bytes.ReadAt(0, head).status());
  const absl::string_view text(reinterpret_cast<const char*>(head.data()),
                               head.size());
  if (name == "mp4")
    return text.substr(8, 4) == "qt  " ? Container::kMov : Container::kMp4;
  if (name == "matroska")
    return absl::StrContains(text, "webm") ? Container::kWebm
                                           : Container::kMatroska;
  if (name == "flac") return Container::kFlac;
  if (name == "als") return Container::kAls;
  if (name == "ogg") return Container::kOgg;
  if (name == "adts") return Container::kAdts;
  if (name == "loas") return Container::kLoas;
  return std::nullopt;
}

// The presentation of a whole track, with its channels as the file names them.
class TrackNamed final : public BlockSource {
 public:
  TrackNamed(BlockSource& source, const PlannedTrack& track)
      : source_(source), format_(track.format) {
    ChannelLayout named;
    for (const auto& label : track.labels)
      named.push_back(label.value_or(Channel::kUnknown));
    order_ = WaveOrder(named);
    planes_.resize(order_.size());
    format_.integer_bits = 0;
  }

  absl::StatusOr<AudioBlock> Next() override {
    ASSIGN_OR_RETURN(const AudioBlock block, source_.Next());
    if (block.empty()) return block;
    if (block.damaged || block.channel_count() != order_.size() ||
        block.format->sample_rate_hz != format_.sample_rate_hz) {
      return CannotCode("audio that is damaged or changes its format");
    }
    for (size_t i = 0; i < order_.size(); ++i)
      planes_[order_[i]] = block.channel(i).data();
    return AudioBlock{&format_, block.frames, planes_.data()};
  }

 private:
  BlockSource& source_;
  AudioFormat format_;
  std::vector<size_t> order_;
  std::vector<const float*> planes_;
};

// FFmpeg's muxer writes no table of them for audio.
absl::Status MarkSyncSamples(size_t index, std::vector<uint32_t> numbers,
                             Draft& draft) {
  ASSIGN_OR_RETURN(const MediaFile file, OpenMediaFile(draft.input(), draft));
  const std::vector<AudioTrack>& tracks = file.demuxer->tracks();
  if (index >= tracks.size())
    return absl::InternalError("the new track is missing");
  const mp4::TrackTags tags = {.track_id = tracks[index].id,
                               .sync_samples = std::move(numbers)};
  return draft.Rewrite([&](ScratchFile& next) {
    return mp4::Rewrite(*file.bytes, {tags}, next);
  });
}

// Notes the numbers of the packets that a decoder may start at.
absl::Status Mux(Recoder& encoder, const MuxerOptions& options,
                 ScratchFile& file, std::vector<uint32_t>& sync_samples,
                 std::vector<std::string>& warnings) {
  ASSIGN_OR_RETURN(const auto muxer,
                   OpenMuxer(options, encoder->stream(), file));
  for (uint32_t number = 1;; ++number) {
    ASSIGN_OR_RETURN(const std::optional<Packet> packet, encoder->Next());
    if (!packet) break;
    if (packet->is_sync) sync_samples.push_back(number);
    RETURN_IF_ERROR(muxer->Write(*packet));
  }
  RETURN_IF_ERROR(muxer->Finish(encoder->stream()));
  Append(warnings, encoder->warnings());
  Append(warnings, muxer->Losses(*file.ReadBack()));
  return absl::OkStatus();
}

}  // namespace

absl::Status Remux(Plan& plan, Coding coding, JobContext& original,
                   Draft& draft) {
  const PlannedTrack& track = plan.tracks.front();
  ASSIGN_OR_RETURN(const auto bytes, draft.OpenInput(draft.input()));
  ASSIGN_OR_RETURN(const auto container, ContainerOf(plan.container, *bytes));
  if (!container || !plan.is_one_track()) {
    return CannotCode(absl::StrCat(container ? "some channels of " : "",
                                   "this ", track.codec, " in ",
                                   plan.container));
  }
  Selection whole = plan.selection;
  whole.start_seconds = 0;
  whole.duration_seconds.reset();
  whole.dual_mono = false;
  ASSIGN_OR_RETURN(const auto programme,
                   Programme::Open(draft.input(), whole, original));
  std::vector<TimeRange> ranges;
  ranges.reserve(plan.stretches.size());
  for (const Stretch& stretch : plan.stretches) ranges.push_back(stretch.range);
  StretchedSource levelled(*programme, plan.stretches, std::move(ranges));
  TrackNamed audio(levelled, track);
  coding.options.is_for_adts = container == Container::kAdts;
  Recoder encoder;
  RETURN_IF_ERROR(encoder.Open(coding, audio, original));
  OriginFile origin = DescribeOrigin(*programme, {});
  origin.bytes = bytes.get();
  origin.keeps_level = false;
  std::vector<uint32_t> sync_samples;
  RETURN_IF_ERROR(draft.Rewrite([&](ScratchFile& next) {
    return Mux(encoder, {*container, origin}, next, sync_samples,
               draft.warnings());
  }));
  if (coding.has_drc_sets) {
    draft.warnings().emplace_back(
        "the stream's DRC sets are replaced by those that `transcode --drc` "
        "makes");
  }
  if (plan.container == "mp4" || plan.container == "matroska") {
    draft.warnings().push_back(
        absl::StrCat("the new ", track.codec,
                     " does not fit the places of the old, so the file was "
                     "multiplexed anew"));
  }
  if (plan.container != "mp4" || track.codec != "usac") return absl::OkStatus();
  return MarkSyncSamples(track.index, std::move(sync_samples), draft);
}

}  // namespace loudmill
