#include "codec/sbr/levels.h"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <span>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "codec/sbr/delta_codes.h"

namespace loudmill::sbr {
namespace {

// Levels stay within this many half octaves of zero, far beyond any signal, so
// that energies and their sums fit a float.
constexpr int kMaxHalfOctaves = 160;

// 2^(half_octaves / 2).
float Power(int half_octaves) {
  const auto exponent = static_cast<uint32_t>(127 + (half_octaves >> 1));
  constexpr auto kRoot = std::bit_cast<uint32_t>(std::numbers::sqrt2_v<float>);
  const uint32_t fraction = (half_octaves & 1) != 0 ? kRoot & 0x7FFFFF : 0;
  return std::bit_cast<float>(exponent << 23 | fraction);
}

// With deltas in time, `levels` holds the previous ones on entry.
absl::Status ReadRow(BitReader& source, const LevelCoding& coding, bool in_time,
                     int limit, std::span<int> levels) {
  BitReader bits = source;
  if (in_time) {
    for (int& level : levels) level += coding.step * coding.in_time->Read(bits);
  } else {
    int level = coding.step * static_cast<int>(bits.Read(coding.start_bits));
    levels[0] = level;
    for (int& next : levels.subspan(1)) {
      next = level += coding.step * coding.in_frequency->Read(bits);
    }
  }
  source = bits;
  for (const int level : levels) {
    if (level < -limit || level > limit) {
      return absl::InvalidArgumentError(
          absl::StrCat("an envelope or noise level is ", level,
                       ", and the limit is ", limit));
    }
  }
  return absl::OkStatus();
}

// Splits twice the level in the ratio 2^(half_octaves / 2), left to right.
void Split(int half_octaves, float& left, float& right) {
  const float sum = 2 * left;
  left = sum / (1 + Power(-half_octaves));
  right = sum / (1 + Power(half_octaves));
}

// The balance that stands for the centre.
constexpr int kCentreHalfOctaves = 24;

}  // namespace

void Levels::ReadDirections(BitReader& bits, const ChannelFrame& frame,
                            bool independent) {
  const auto read = [&](std::span<bool> in_time, int count) {
    for (int i = 0; i < count; ++i) {
      in_time[i] = !(independent && i == 0) && bits.ReadFlag();
    }
  };
  if (!frame.pvc) read(envelope_in_time_, frame.grid.envelopes);
  read(noise_in_time_, frame.grid.noise_floors());
}

absl::Status Levels::ReadEnvelopes(BitReader& bits, const BandTables& bands,
                                   EnvelopeSyntax syntax, ChannelFrame& frame) {
  const Grid& grid = frame.grid;
  const bool coarse = syntax.coarse && !grid.forces_fine_steps;
  half_octaves_per_step_ = coarse ? 2 : 1;
  const LevelCoding coding = EnvelopeCoding(coarse, syntax.balance);
  for (int envelope = 0; envelope < grid.envelopes; ++envelope) {
    const Partition& partition = bands.envelope(grid.high_resolution[envelope]);
    const std::span levels =
        std::span(envelopes_[envelope]).first(partition.count());
    const bool in_time = envelope_in_time_[envelope];
    for (size_t i = 0; in_time && i < levels.size(); ++i) {
      levels[i] = latest_envelope_[bands.high.index[partition.borders[i]]];
    }
    RETURN_IF_ERROR(ReadRow(bits, coding, in_time,
                            kMaxHalfOctaves / half_octaves_per_step_, levels));
    for (int i = 0, count = bands.high.count(); i < count; ++i) {
      latest_envelope_[i] = levels[partition.index[bands.high.borders[i]]];
    }
    const bool shaped = syntax.inter_tes && bits.ReadFlag();
    frame.tes_modes[envelope] = shaped ? bits.Read(2) : 0;
  }
  return absl::OkStatus();
}

absl::Status Levels::ReadNoiseFloors(BitReader& bits, const BandTables& bands,
                                     const Grid& grid, bool balance) {
  const std::span levels =
      std::span(latest_noise_floor_).first(bands.noise.count());
  for (int floor = 0; floor < grid.noise_floors(); ++floor) {
    RETURN_IF_ERROR(ReadRow(bits, NoiseCoding(balance), noise_in_time_[floor],
                            kMaxHalfOctaves / 2, levels));
    std::copy(levels.begin(), levels.end(), noise_floors_[floor].begin());
  }
  return absl::OkStatus();
}

void Levels::Dequantize(const BandTables& bands, ChannelFrame& frame) const {
  const Grid& grid = frame.grid;
  for (int envelope = 0; !frame.pvc && envelope < grid.envelopes; ++envelope) {
    const int count = bands.envelope(grid.high_resolution[envelope]).count();
    for (int i = 0; i < count; ++i) {
      frame.energies[envelope][i] =
          Power(envelopes_[envelope][i] * half_octaves_per_step_ + 12);
    }
  }
  for (int floor = 0; floor < grid.noise_floors(); ++floor) {
    for (int i = 0; i < bands.noise.count(); ++i) {
      frame.noise_floors[floor][i] = Power(12 - 2 * noise_floors_[floor][i]);
    }
  }
}

void Levels::Pan(const BandTables& bands, ChannelFrame& left,
                 ChannelFrame& right) const {
  const Grid& grid = left.grid;
  for (int envelope = 0; envelope < grid.envelopes; ++envelope) {
    const int count = bands.envelope(grid.high_resolution[envelope]).count();
    for (int i = 0; i < count; ++i) {
      Split(
          envelopes_[envelope][i] * half_octaves_per_step_ - kCentreHalfOctaves,
          left.energies[envelope][i], right.energies[envelope][i]);
    }
  }
  for (int floor = 0; floor < grid.noise_floors(); ++floor) {
    for (int i = 0; i < bands.noise.count(); ++i) {
      Split(2 * noise_floors_[floor][i] - kCentreHalfOctaves,
            left.noise_floors[floor][i], right.noise_floors[floor][i]);
    }
  }
}

}  // namespace loudmill::sbr
