#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "analysis/gain/dither.h"
#include "audio/for_each_block.h"
#include "container/rewrite/checksums.h"
#include "container/rewrite/pcm_patcher.h"
#include "media/fix/new_audio.h"
#include "media/fix/stored_audio.h"

namespace loudmill {
namespace {

// Rounds a programme's channels, each to the width of its own track.
class TrackWriter {
 public:
  TrackWriter(PcmPatcher patcher, size_t track, const PlannedAudio& audio)
      : patcher_(std::move(patcher)) {
    for (size_t i = 0; i < audio.origins().size(); ++i) {
      if (audio.origins()[i].track != track) continue;
      sources_.push_back(i);
      planes_.push_back({audio.origins()[i].channel});
    }
    integers_.resize(planes_.size());
  }

  absl::Status Skip(const AudioBlock& block) {
    return patcher_.Write(block.frames, {});
  }

  // `sample_count` numbers the dither, so that no two channels share theirs.
  absl::Status Write(const AudioBlock& block, uint32_t& sample_count) {
    const PcmEncoding& pcm = patcher_.encoding();
    for (size_t i = 0; i < planes_.size(); ++i) {
      const std::span<const float> samples = block.channel(sources_[i]);
      planes_[i].floats = samples.data();
      if (pcm.is_float) continue;
      integers_[i].resize(std::max(integers_[i].size(), block.frames));
      RoundToSteps(
          samples,
          {std::ldexp(1.0, pcm.valid_bits - 1), pcm.valid_bits, sample_count},
          integers_[i].data());
      sample_count += block.frames;
      planes_[i].integers = integers_[i].data();
    }
    return patcher_.Write(block.frames, planes_);
  }

 private:
  PcmPatcher patcher_;
  std::vector<size_t> sources_;  // The programme's channel for each plane.
  std::vector<PcmPatcher::Plane> planes_;
  std::vector<std::vector<int32_t>> integers_;
};

absl::Status PatchProgramme(const MediaInput& input, Plan& plan,
                            JobContext& original, const MediaFile& file,
                            PatchedCopy& copy, uint32_t& sample_count) {
  ASSIGN_OR_RETURN(const auto audio, PlannedAudio::Open(input, plan, original));
  std::vector<TrackWriter> writers;
  for (size_t i = 0; i < plan.tracks.size(); ++i) {
    if (!plan.tracks[i].is_stored_as_pcm) continue;
    ASSIGN_OR_RETURN(PcmPatcher patcher,
                     PcmPatcher::Open(*file.bytes, *file.demuxer,
                                      plan.tracks[i].index, copy));
    writers.emplace_back(std::move(patcher), i, *audio);
  }
  return ForEachBlock(*audio, [&](const AudioBlock& block) -> absl::Status {
    for (TrackWriter& writer : writers) {
      RETURN_IF_ERROR(audio->is_changed() ? writer.Write(block, sample_count)
                                          : writer.Skip(block));
    }
    return absl::OkStatus();
  });
}

}  // namespace

absl::Status PatchPcm(std::span<Plan* const> plans, JobContext& original,
                      Draft& draft) {
  std::vector<Plan*> with_pcm;
  for (Plan* plan : plans) {
    if (std::ranges::any_of(plan->tracks, &PlannedTrack::is_stored_as_pcm))
      with_pcm.push_back(plan);
  }
  if (with_pcm.empty()) return absl::OkStatus();
  return draft.Rewrite([&](ScratchFile& next) -> absl::Status {
    ASSIGN_OR_RETURN(const MediaFile file, OpenMediaFile(draft.input(), draft));
    const std::unique_ptr<ByteSource> written = next.ReadBack();
    PatchedCopy copy(*file.bytes, next, *written);
    uint32_t sample_count = 0;
    for (Plan* plan : with_pcm) {
      RETURN_IF_ERROR(PatchProgramme(draft.input(), *plan, original, file, copy,
                                     sample_count));
    }
    RETURN_IF_ERROR(copy.Finish());
    if (file.demuxer->container_name() != "matroska") return absl::OkStatus();
    return UpdateMatroskaChecksums(*file.bytes, *written, next);
  });
}

}  // namespace loudmill
