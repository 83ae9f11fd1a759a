#include "codec/usac/encoder/sbr_syntax.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdlib>
#include <span>

#include "codec/sbr/delta_codes.h"
#include "codec/usac/encoder/tuning.h"

namespace loudmill::usac::encoding {
namespace {

using sbr::Grid;
using Row = std::array<int, sbr::kQmfBands>;

constexpr int kLongestRelativeBorder = 8;
constexpr float kCentreBalance = 12;  // Of noise floors.

bool IsFixed(const Grid& grid) {
  for (int i = 0; i < grid.envelopes; ++i) {
    if (grid.borders[i] * grid.envelopes != i * sbr::kTimeSlots ||
        grid.high_resolution[i] != grid.high_resolution[0]) {
      return false;
    }
  }
  return true;
}

// Calls `put` with each field of sbr_grid() and its width. The borders on
// either side of the one long envelope, if there is one, count from the frame's
// ends.
template <typename Put>
void ForEachGridField(const Grid& grid, const Put& put) {
  const int count = grid.envelopes;
  const auto count_bits =
      static_cast<int>(std::bit_width(static_cast<unsigned>(count)));
  if (IsFixed(grid)) {
    put(0, 2);
    put(count_bits - 1, 2);
    put(grid.high_resolution[0], 1);
    return;
  }
  const auto length = [&](int i) {
    return grid.borders[i + 1] - grid.borders[i];
  };
  int from_start = 0;
  for (int i = 0; i < count; ++i) {
    if (length(i) > kLongestRelativeBorder) from_start = i;
  }
  const int from_end = count - 1 - from_start;
  put(from_start > 0, 1);  // bs_frame_class
  put(from_end > 0, 1);
  if (from_start > 0) put(0, 2);  // bs_var_bord_0
  if (from_end > 0) put(0, 2);    // bs_var_bord_1
  if (from_start > 0) put(from_start, 2);
  if (from_end > 0) put(from_end, 2);
  for (int i = 0; i < from_start; ++i) put(length(i) / 2 - 1, 2);
  for (int i = 0; i < from_end; ++i) put(length(count - 1 - i) / 2 - 1, 2);
  put(0, count_bits);  // bs_pointer
  for (int i = 0; i < count; ++i)
    put(grid.high_resolution[from_start > 0 ? i : count - 1 - i], 1);
}

// An envelope or a noise floor, as differences in frequency or in time.
class RowCoder {
 public:
  // `error_cost` is that of one squared step.
  RowCoder(const sbr::LevelCoding& coding, int highest, float error_cost)
      : coding_(coding),
        highest_(highest / coding.step),
        error_cost_(error_cost) {}

  // `levels` holds the previous ones on entry, and those written on return.
  // Returns whether it took differences in time.
  bool Write(std::span<const float> wanted, bool may_use_time, Row& levels,
             BitWriter& bits) const {
    Row by_frequency;
    Row by_time;
    const bool in_time =
        may_use_time && Choose(wanted, &levels, by_time) <
                            Choose(wanted, nullptr, by_frequency);
    if (!may_use_time) Choose(wanted, nullptr, by_frequency);
    const Row& chosen = in_time ? by_time : by_frequency;
    for (size_t i = 0; i < wanted.size(); ++i) {
      if (in_time) {
        coding_.in_time->Write(chosen[i] - levels[i], bits);
      } else if (i == 0) {
        bits.Write(chosen[0], coding_.start_bits);
      } else {
        coding_.in_frequency->Write(chosen[i] - chosen[i - 1], bits);
      }
    }
    levels = chosen;
    return in_time;
  }

 private:
  // Takes each level's nearest value or one towards its reference, whichever
  // costs less. Returns the cost.
  float Choose(std::span<const float> wanted, const Row* previous,
               Row& levels) const {
    const sbr::DeltaCode& code =
        previous != nullptr ? *coding_.in_time : *coding_.in_frequency;
    float total = 0;
    for (size_t i = 0; i < wanted.size(); ++i) {
      const float goal = wanted[i] / static_cast<float>(coding_.step);
      const int nearest =
          std::clamp(static_cast<int>(std::lround(goal)), 0, highest_);
      if (previous == nullptr && i == 0) {
        levels[0] = nearest;
        total += static_cast<float>(coding_.start_bits);
        continue;
      }
      const int reference =
          previous != nullptr ? (*previous)[i] : levels[i - 1];
      const auto cost = [&](int delta) {
        const float error = (static_cast<float>(reference + delta) - goal) *
                            static_cast<float>(coding_.step);
        return error_cost_ * error * error +
               static_cast<float>(code.Bits(delta));
      };
      int delta =
          std::clamp(nearest - reference, -code.largest(), code.largest());
      const int towards = delta > 0 ? -1 : 1;
      while (delta != 0 && cost(delta + towards) < cost(delta))
        delta += towards;
      levels[i] = reference + delta;
      total += cost(delta);
    }
    return total;
  }

  sbr::LevelCoding coding_;
  int highest_;
  float error_cost_;
};

}  // namespace

int GridBits(const Grid& grid) {
  int count = 0;
  ForEachGridField(grid, [&](int /*value*/, int bits) { count += bits; });
  return count;
}

void SbrWriter::CodeLevels(const sbr::BandTables& bands, const SbrFrame& frame,
                           int index, bool independent) {
  Channel& channel = channels_[index];
  const Grid& grid = frame.grid;
  const bool is_fine = HasFineSteps(grid);
  const bool is_balance = frame.is_coupled && index == 1;
  const bool continues = !independent && frame.is_coupled == was_coupled_;
  channel.directions.Clear();
  channel.envelopes.Clear();
  channel.noise_floors.Clear();
  for (int envelope = 0; envelope < grid.envelopes; ++envelope) {
    const bool is_high = grid.high_resolution[envelope];
    const int count = bands.envelope(is_high).count();
    // An error counts in each cell and band that the level stands for.
    const float error_cost =
        (is_balance ? kSbrBalanceErrorCost / 2
                    : kSbrErrorCost * (frame.is_coupled ? 2 : 1)) *
        static_cast<float>(grid.borders[envelope + 1] -
                           grid.borders[envelope]) /
        2 * (is_high ? 1 : 2) / (is_fine ? 4 : 1);
    const RowCoder coder(sbr::EnvelopeCoding(!is_fine, is_balance),
                         (is_balance ? 24 : 35) * (is_fine ? 2 : 1),
                         error_cost);
    Row levels;
    for (int i = 0; i < count; ++i)
      levels[i] = channel.latest_envelope[HighBandsOf(bands, is_high, i).first];
    const bool in_time =
        coder.Write(std::span(frame.envelopes[index][envelope]).first(count),
                    envelope > 0 || (continues && is_fine == had_fine_steps_),
                    levels, channel.envelopes);
    if (envelope > 0 || !independent) channel.directions.WriteFlag(in_time);
    for (int i = 0; i < count; ++i) {
      const auto [first, end] = HighBandsOf(bands, is_high, i);
      std::fill(&channel.latest_envelope[first], &channel.latest_envelope[end],
                levels[i]);
    }
  }
  sbr::BandValues floors = frame.noise_floors;
  if (is_balance) floors.fill(kCentreBalance);
  const RowCoder coder(sbr::NoiseCoding(is_balance), is_balance ? 24 : 30, 1);
  for (int floor = 0; floor < grid.noise_floors(); ++floor) {
    const bool in_time = coder.Write(
        std::span(floors).first(bands.noise.count()), floor > 0 || continues,
        channel.latest_noise_floor, channel.noise_floors);
    if (floor > 0 || !independent) channel.directions.WriteFlag(in_time);
  }
}

void SbrWriter::Write(const sbr::Layout& layout, const SbrFrame& frame,
                      bool independent, BitWriter& bits) {
  for (int i = 0; i < frame.channels; ++i)
    CodeLevels(layout.bands, frame, i, independent);
  had_fine_steps_ = HasFineSteps(frame.grid);
  was_coupled_ = frame.is_coupled;
  if (independent) {       // SbrInfo()
    bits.WriteFlag(true);  // bs_amp_res: 3 dB.
    bits.Write(layout.crossover_index, 4);
    bits.WriteFlag(false);  // bs_sbr_preprocessing
  }
  // sbrUseDfltHeader, or else sbrInfoPresent. FFmpeg 9 fails on any other
  // header.
  bits.WriteFlag(independent);
  if (frame.channels == 2) bits.WriteFlag(frame.is_coupled);
  const auto channels = std::span(channels_).first(frame.channels);
  const int controlled = frame.is_coupled ? 1 : frame.channels;
  for (int i = 0; i < controlled; ++i) {
    ForEachGridField(frame.grid,
                     [&](int value, int count) { bits.Write(value, count); });
  }
  for (const Channel& channel : channels) bits.Append(channel.directions);
  for (int i = 0; i < controlled; ++i) {
    for (int band = 0; band < layout.bands.noise.count(); ++band) {
      bits.Write(frame.inverse_filtering[band], 2);
    }
  }
  for (const Channel& channel : channels) {
    bits.Append(channel.envelopes);
    if (frame.is_coupled) bits.Append(channel.noise_floors);
  }
  for (const Channel& channel : channels) {
    if (!frame.is_coupled) bits.Append(channel.noise_floors);
  }
  bits.Write(0, frame.channels);  // bs_add_harmonic_flag
}

}  // namespace loudmill::usac::encoding
