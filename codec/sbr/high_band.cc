#include "codec/sbr/high_band.h"

#include <memory>
#include <span>

#include "codec/sbr/slots.h"

namespace loudmill::sbr {
namespace {

constexpr int kTransposerLagSlots = 32;

}  // namespace

HighBand::HighBand(const Setup& setup, bool transposes)
    : ratio_(setup.ratio),
      slot_rate_(SlotRate(ratio_)),
      transposes_(transposes),
      generator_(slot_rate_),
      adjuster_(slot_rate_),
      high_(setup.time_slots * slot_rate_, kOverhangTimeSlots * slot_rate_) {
  if (setup.config.harmonic) transposed_ = std::make_unique<SlotBuffer>(high_);
}

const QmfSlot* HighBand::TransposerInput(const QmfSlot* low) const {
  const int ahead = kOverhangTimeSlots * slot_rate_ + kTransposerLagSlots;
  return low + ahead;
}

void HighBand::Restart(const Layout& layout, const QmfSlot* low) {
  adjuster_.Restart();
  if (!transposes_) return;
  const bool is_first = transposer_ == nullptr;
  transposer_ = std::make_unique<Transposer>(layout, ratio_, transposer_.get());
  if (is_first) return;
  // The new transposer catches up on the last 64 slots that the old one saw.
  const int frame_slots = kTimeSlots * slot_rate_;
  for (int back = 64 - frame_slots; back >= 0; back -= frame_slots) {
    transposer_->Transpose(TransposerInput(low) - back, previous_pitch_in_bins_,
                           transposed_->Advance());
  }
}

void HighBand::Rebuild(const Layout& layout, const Partition& limiter,
                       const ChannelFrame& frame, const QmfSlot* low,
                       std::span<QmfSlot> out) {
  if (transposes_) {
    transposer_->Transpose(TransposerInput(low), frame.pitch_in_bins,
                           transposed_->Advance());
    previous_pitch_in_bins_ = frame.pitch_in_bins;
  }
  high_.Advance();
  QmfSlot* const high = high_.frame();
  generator_.Generate(layout, frame,
                      frame.harmonic_patching ? transposed_->frame() : low,
                      high);
  adjuster_.Adjust(layout, limiter, frame, low, high);
  // The previous frame's overhang has the previous frame's crossover.
  const int start = slot_rate_ * frame.grid.start();
  JoinBands(low, high, previous_range_, out.first(start));
  previous_range_ = layout.bands.range();
  JoinBands(low + start, high + start, previous_range_, out.subspan(start));
}

}  // namespace loudmill::sbr
