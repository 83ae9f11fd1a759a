// Sums and copies over runs of QMF slots.

#ifndef CODEC_SBR_SLOTS_H_
#define CODEC_SBR_SLOTS_H_

#include <algorithm>
#include <span>
#include <vector>

#include "codec/sbr/bands.h"
#include "codec/sbr/qmf.h"

namespace loudmill::sbr {

// A frame of slots, and some on either side that carry over between frames.
class SlotBuffer {
 public:
  // Two for linear prediction, and one that vector loads may stray into.
  static constexpr int kSlotsBefore = 3;
  // They make up for the time slot that a frame of 960 samples lacks.
  static constexpr int kSilentSlots = 2;

  SlotBuffer(int frame_slots, int slots_after)
      : frame_slots_(frame_slots),
        slots_(kSlotsBefore + frame_slots + slots_after + kSilentSlots) {}

  // The frame's first slot. Indices from -kSlotsBefore are valid.
  QmfSlot* frame() { return &slots_[kSlotsBefore]; }

  // Moves on by a frame, and returns the room that this leaves at the end.
  std::span<QmfSlot> Advance() {
    std::copy(slots_.begin() + frame_slots_, slots_.end() - kSilentSlots,
              slots_.begin());
    return std::span(slots_)
        .last(frame_slots_ + kSilentSlots)
        .first(frame_slots_);
  }

 private:
  int frame_slots_;
  std::vector<QmfSlot> slots_;
};

// The mean energy of each band in `range`. Other values of `out` may change.
void MeanEnergies(std::span<const QmfSlot> slots, BandRange range,
                  BandValues& out);

// The energy of each slot within `range`.
void SlotEnergies(std::span<const QmfSlot> slots, BandRange range, float* out);

// Multiplies the bands in `range` of each slot by that slot's gain.
void ScaleSlots(const float* gains, BandRange range, std::span<QmfSlot> slots);

// Takes `low` below `range`, `high` within it, and zero above it.
void JoinBands(const QmfSlot* low, const QmfSlot* high, BandRange range,
               std::span<QmfSlot> out);

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_SLOTS_H_
