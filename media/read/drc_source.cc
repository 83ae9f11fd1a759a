#include "media/read/drc_source.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "audio/limits.h"
#include "audio/status.h"

namespace loudmill {

absl::StatusOr<std::unique_ptr<DrcSource>> DrcSource::Open(
    BlockSource& source, const AudioFormat& format, double start_seconds,
    mp4::GainTrack gains, ByteSource& bytes, const DrcRequest& request) {
  if (gains.sample_rate_hz != format.sample_rate_hz ||
      (!gains.config.sets.empty() &&
       gains.config.base_channels != std::ssize(format.layout))) {
    return absl::InvalidArgumentError(
        "the DRC gain track is for another rate or number of channels");
  }
  const AudioFormat floats = {format.sample_rate_hz, format.layout};
  const drc::StreamSetup setup = {
      floats, static_cast<int>(gains.frame_length),
      gains.is_low_delay ? drc::DelayMode::kLow : drc::DelayMode::kRegular};
  ASSIGN_OR_RETURN(
      auto processor,
      drc::Processor::Create(
          {.loudness = gains.loudness, .config = gains.config, .faults = {}},
          request, setup));
  const auto start = static_cast<uint64_t>(
      std::llround(start_seconds * format.sample_rate_hz));
  const uint64_t first_sample = start / gains.frame_length + gains.lead_frames;
  std::unique_ptr<DrcSource> stage(
      new DrcSource(source, std::move(gains), bytes));
  stage->processor_ = std::move(processor);
  stage->input_ = BlockBuffer(floats, setup.frame_length);
  stage->output_ = BlockBuffer(floats, setup.frame_length);
  stage->skipped_frames_ = start % setup.frame_length;
  // The two samples before hold the gains at the first frame's ends.
  stage->next_sample_ = first_sample - std::min<uint64_t>(first_sample, 2);
  while (stage->next_sample_ < first_sample)
    RETURN_IF_ERROR(stage->StartFrame());
  return stage;
}

// Past the track's end, the last gains hold.
absl::Status DrcSource::StartFrame() {
  payload_.clear();
  const uint64_t index = next_sample_++;
  if (index < gains_.samples.size()) {
    RETURN_IF_ERROR(
        CheckLimit(Limit::kPacketBytes, gains_.samples[index].size));
    ASSIGN_OR_RETURN(payload_, bytes_.ReadBytes(gains_.samples[index].offset,
                                                gains_.samples[index].size));
  }
  const absl::Status status = processor_->StartFrame(payload_);
  return status.ok()
             ? status
             : At(absl::StrCat("sample ", index + 1, " of the DRC gain track"),
                  status);
}

absl::StatusOr<size_t> DrcSource::Fill(size_t filled, AudioBlock& first) {
  while (filled < input_.capacity_frames()) {
    if (pending_.empty()) {
      ASSIGN_OR_RETURN(pending_, source_.Next());
      if (pending_.empty()) break;
    }
    if (pending_.format->sample_rate_hz != input_.format().sample_rate_hz ||
        pending_.format->layout != input_.format().layout) {
      return absl::UnimplementedError(
          "a DRC gain track for audio that changes its format is not "
          "implemented");
    }
    const AudioBlock piece =
        pending_.TakeFront(input_.capacity_frames() - filled);
    if (first.empty())
      first = {.frames = piece.frames, .origin_seconds = piece.seconds()};
    first.damaged |= piece.damaged;
    for (size_t i = 0; i < piece.channel_count(); ++i)
      std::ranges::copy(piece.channel(i), &input_.channel(i)[filled]);
    filled += piece.frames;
  }
  return filled;
}

absl::StatusOr<AudioBlock> DrcSource::Next() {
  const size_t skipped = std::exchange(skipped_frames_, 0);
  AudioBlock first;
  ASSIGN_OR_RETURN(const size_t filled, Fill(skipped, first));
  if (first.empty()) return first;
  RETURN_IF_ERROR(StartFrame());
  processor_->Apply(input_, output_);
  AudioBlock block = output_.View(filled).Slice(skipped, filled - skipped);
  block.damaged = first.damaged;
  block.set_seconds(first.origin_seconds);
  return block;
}

}  // namespace loudmill
