#include "codec/sbr/adjuster.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>

#include "codec/sbr/layout.h"
#include "codec/sbr/slots.h"

namespace loudmill::sbr {
namespace {

BandSet BandsIn(BandRange range) {
  return BandsBelow(range.end) & ~BandsBelow(range.first);
}

// All of each band of `partition` that holds one of `sines`.
BandSet Widen(BandSet sines, const Partition& partition) {
  BandSet widened = 0;
  for (; sines != 0; sines &= sines - 1) {
    const int i = partition.index[std::countr_zero(sines)];
    widened |= BandsIn({partition.borders[i], partition.borders[i + 1]});
  }
  return widened;
}

// A sine that is new in its frame waits for its start; an older one does not.
BandSet SoundingSines(BandSet sines, BandSet older, bool started) {
  return started ? sines : sines & older;
}

void AverageWithin(const Partition& partition, BandValues& values) {
  for (int i = 0; i < partition.count(); ++i) {
    const auto first = values.begin() + partition.borders[i];
    const auto end = values.begin() + partition.borders[i + 1];
    std::fill(
        first, end,
        std::accumulate(first, end, 0.0F) / static_cast<float>(end - first));
  }
}

}  // namespace

void ShapeInTime(const QmfSlot* low, BandRange range, int mode,
                 std::span<QmfSlot> high) {
  constexpr float kEpsilon = 1e-6F;
  constexpr float kLeastGain = 0.2F;
  using SlotValues =
      std::array<float, size_t{4} * (kTimeSlots + kOverhangTimeSlots)>;
  const size_t count = high.size();
  SlotValues low_energies;
  SlotValues high_energies;
  SlotEnergies({low, count}, {0, range.first}, low_energies.data());
  SlotEnergies(high, range, high_energies.data());
  const float low_total =
      std::accumulate(low_energies.data(), low_energies.data() + count, 0.0F);
  const float to_relative = static_cast<float>(count) / (low_total + kEpsilon);
  const auto strength = static_cast<float>(1 << (mode - 1));
  SlotValues gains;
  float before = 0;
  float after = kEpsilon;
  for (size_t i = 0; i < count; ++i) {
    const float contour = std::sqrt(low_energies[i] * to_relative);
    gains[i] = std::max(1 + strength * (contour - 1), kLeastGain);
    before += high_energies[i];
    after += high_energies[i] * gains[i] * gains[i];
  }
  const float restore = std::sqrt(before / after);
  for (float& gain : std::span(gains).first(count)) gain *= restore;
  ScaleSlots(gains.data(), range, high);
}

struct Adjuster::Job {
  const Layout& layout;
  const Partition& limiter;
  const ChannelFrame& frame;
  const QmfSlot* low;
  QmfSlot* high;
};

void Adjuster::Adjust(const Layout& layout, const Partition& limiter,
                      const ChannelFrame& frame, const QmfSlot* low,
                      QmfSlot* high) {
  const Job job = {layout, limiter, frame, low, high};
  if (frame.pvc) {
    AdjustPvcSlots(job);
  } else {
    AdjustEnvelopes(job);
  }
  KeepOverhang(frame);
  previous_sines_ =
      (previous_sines_ & BandsBelow(layout.bands.range().first)) | frame.sines;
  starts_with_transient_ =
      frame.grid.transient_envelope == frame.grid.envelopes;
  follows_pvc_ = frame.pvc.has_value();
}

void Adjuster::AdjustEnvelopes(const Job& job) {
  const ChannelFrame& frame = job.frame;
  const Grid& grid = frame.grid;
  const BandTables& bands = job.layout.bands;
  for (int i = 0; i < grid.envelopes; ++i) {
    const Partition& resolution = bands.envelope(grid.high_resolution[i]);
    resolution.Spread(frame.energies[i].data(), goal_.energy);
    if (i == 0 || i == grid.second_noise_envelope) {
      bands.noise.Spread(frame.noise_floors[i == 0 ? 0 : 1].data(),
                         goal_.noise_floor);
    }
    goal_.sines = SoundingSines(frame.sines, previous_sines_,
                                i >= grid.transient_envelope);
    goal_.near_sines = Widen(goal_.sines, resolution);
    goal_.transient =
        i == grid.transient_envelope || (i == 0 && starts_with_transient_);
    Shape(job, resolution, grid.borders[i], grid.borders[i + 1],
          frame.tes_modes[i]);
  }
}

void Adjuster::AdjustPvcSlots(const Job& job) {
  const ChannelFrame& frame = job.frame;
  const Grid& grid = frame.grid;
  const BandTables& bands = job.layout.bands;
  // Ordinary envelopes have already shaped their overhang.
  const int first_slot = follows_pvc_ ? 0 : grid.start();
  pvc_.StartFrame(job.low, bands.range().first, follows_pvc_, first_slot);
  goal_.transient = false;
  const float* spread_floor = nullptr;
  for (int slot = first_slot; slot < kTimeSlots; ++slot) {
    pvc_.Predict(*frame.pvc, slot, bands.range(), goal_.energy);
    const auto& floor = slot >= grid.borders[1] ? frame.noise_floors[1]
                        : slot >= grid.start()  ? frame.noise_floors[0]
                                                : overhang_.noise_floor;
    if (floor.data() != spread_floor) {
      spread_floor = floor.data();
      bands.noise.Spread(spread_floor, goal_.noise_floor);
    }
    const BandSet own = SoundingSines(frame.sines, previous_sines_,
                                      slot >= frame.pvc->sine_position);
    BandSet leading = own;
    if (slot < overhang_.sine_slots) {
      leading = BandsIn(bands.range()) &
                SoundingSines(overhang_.sines, overhang_.older_sines,
                              slot >= overhang_.sine_position);
    }
    goal_.near_sines = Widen(leading, bands.low);
    goal_.sines = leading | (own & goal_.near_sines);
    Shape(job, bands.low, slot, slot + 1, /*tes_mode=*/0);
  }
}

void Adjuster::KeepOverhang(const ChannelFrame& frame) {
  overhang_.sine_slots = 0;
  if (!frame.pvc) return;
  overhang_.noise_floor = frame.noise_floors[frame.grid.noise_floors() - 1];
  if (!frame.pvc->sine_position) return;
  const int position = *frame.pvc->sine_position;
  const bool at_once =
      position == PvcFrame::kNoSinePosition || position == frame.grid.end();
  overhang_.sine_slots = frame.grid.end() - kTimeSlots;
  overhang_.sine_position = at_once ? 0 : position - kTimeSlots;
  overhang_.sines = frame.sines;
  overhang_.older_sines = previous_sines_;
}

void Adjuster::Shape(const Job& job, const Partition& resolution, int start,
                     int end, int tes_mode) {
  const SbrHeader& header = job.layout.header;
  const BandRange range = resolution.range();
  const int first = slot_rate_ * start;
  const std::span<QmfSlot> slots(job.high + first, slot_rate_ * end - first);
  MeanEnergies(slots, range, goal_.current_energy);
  if (!header.interpol_freq) AverageWithin(resolution, goal_.current_energy);
  ComputeGains(goal_, job.limiter, header.limiter_gains, gains_);
  using Mode = Assembler::Mode;
  const Mode mode = goal_.transient         ? Mode::kTransient
                    : header.smoothing_mode ? Mode::kUnsmoothed
                                            : Mode::kSmoothed;
  assembler_.ApplyGainsAndNoise(gains_, range, mode, slots);
  if (tes_mode != 0) ShapeInTime(job.low + first, range, tes_mode, slots);
  assembler_.AddSines(gains_, goal_.sines, slots);
}

}  // namespace loudmill::sbr
