#include "media/read/combined_source.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/metadata.h"
#include "audio/status.h"

namespace loudmill {
namespace {

constexpr size_t kMaxBlockFrames = 8192;
// Tracks differ by a picture or by a codec's padding. More is missing audio.
constexpr double kMostPaddedSeconds = 0.5;

}  // namespace

CombinedSource::CombinedSource(std::vector<Part> parts)
    : format_(parts.front().format),
      silence_({.layout = {Channel::kC}, .integer_bits = 32}, kMaxBlockFrames) {
  ChannelLayout layout;
  std::vector<Pick> picks;
  for (Part& part : parts) {
    for (size_t channel = 0; channel < part.labels.size(); ++channel) {
      if (const std::optional<Channel> label = part.labels[channel]) {
        layout.push_back(*label);
        picks.push_back({inputs_.size(), channel});
      }
    }
    if (part.format.integer_bits != format_.integer_bits) {
      format_.integer_bits = 0;
    }
    inputs_.push_back({std::move(part)});
  }
  format_.layout.clear();
  for (const size_t index : WaveOrder(layout)) {
    format_.layout.push_back(layout[index]);
    picks_.push_back(picks[index]);
  }
  planes_.resize(picks_.size());
  integer_planes_.resize(picks_.size());
}

absl::StatusOr<AudioBlock> CombinedSource::Next() {
  AudioBlock block = {&format_, kMaxBlockFrames, planes_.data()};
  bool has_ended = true;
  for (Input& input : inputs_) {
    RETURN_IF_ERROR(At(input.part.name, Refill(input)));
    if (input.has_ended) continue;
    if (std::exchange(has_ended, false)) {
      block.set_seconds(input.pending.seconds());
      block.metadata = input.pending.metadata;
    }
    // Metadata describes the whole only if every part was sent with the same.
    const StreamMetadata* its = input.pending.metadata;
    if (its == nullptr ||
        (block.metadata != nullptr && *block.metadata != *its)) {
      block.metadata = nullptr;
    }
    block.frames = std::min(block.frames, input.pending.frames);
    block.damaged |= input.pending.damaged;
  }
  if (has_ended) return block.Slice(0, 0);
  RETURN_IF_ERROR(AgreeOnFormat());
  if (block.metadata != nullptr && block.metadata->second_dialnorm_lufs &&
      picks_.size() == 1 && picks_[0].channel == 1) {
    second_metadata_ = {block.metadata->second_dialnorm_lufs};
    block.metadata = &second_metadata_;
  }

  if (format_.integer_bits != 0) block.integer_planes = integer_planes_.data();
  for (size_t i = 0; i < picks_.size(); ++i) {
    const Input& input = inputs_[picks_[i].input];
    const AudioBlock from = input.has_ended ? silence_.View(0) : input.pending;
    const size_t channel = input.has_ended ? 0 : picks_[i].channel;
    planes_[i] = from.channel(channel).data();
    if (format_.integer_bits != 0) {
      integer_planes_[i] = from.integers(channel).data();
    }
  }
  for (Input& input : inputs_) {
    if (input.has_ended) {
      input.padded_frames += block.frames;
      block.damaged |= static_cast<double>(input.padded_frames) >
                       kMostPaddedSeconds * format_.sample_rate_hz;
    } else {
      input.pending.TakeFront(block.frames);
    }
  }
  return block;
}

std::vector<std::string> CombinedSource::Warnings() const {
  std::vector<std::string> warnings;
  for (const Input& input : inputs_) {
    if (input.padded_frames == 0) continue;
    warnings.push_back(absl::StrCat(input.part.name, " ends ",
                                    input.padded_frames,
                                    " samples early, and goes on as silence"));
  }
  return warnings;
}

absl::Status CombinedSource::Refill(Input& input) {
  if (input.has_ended || !input.pending.empty()) return absl::OkStatus();
  ASSIGN_OR_RETURN(input.pending, input.part.source->Next());
  input.has_ended = input.pending.empty();
  if (input.has_ended ||
      input.pending.channel_count() == input.part.labels.size()) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(absl::StrCat(
      "it changes from ", input.part.labels.size(), " channels to ",
      input.pending.channel_count(), ", so the given names no longer fit"));
}

absl::Status CombinedSource::AgreeOnFormat() {
  const Input* first = nullptr;
  for (const Input& input : inputs_) {
    if (input.has_ended) continue;
    const AudioFormat& format = *input.pending.format;
    if (format.integer_bits != format_.integer_bits) format_.integer_bits = 0;
    if (first == nullptr) {
      first = &input;
      format_.sample_rate_hz = format.sample_rate_hz;
    } else if (format.sample_rate_hz != format_.sample_rate_hz) {
      return absl::InvalidArgumentError(absl::StrCat(
          first->part.name, " is at ", format_.sample_rate_hz, " Hz and ",
          input.part.name, " at ", format.sample_rate_hz,
          " Hz, so they cannot be one programme"));
    }
  }
  return absl::OkStatus();
}

}  // namespace loudmill
