#include "codec/sbr/grid.h"

#include <algorithm>
#include <bit>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"

namespace loudmill::sbr {
namespace {

int ReadInt(BitReader& bits, int count) {
  return static_cast<int>(bits.Read(count));
}

Grid ParseFixedGrid(BitReader& bits, int time_slots) {
  Grid grid;
  grid.envelopes = 1 << ReadInt(bits, 2);
  grid.high_resolution.fill(bits.ReadFlag());
  for (int i = 0; i <= grid.envelopes; ++i) {
    // With 15 time slots, the last envelope is the shorter one.
    grid.borders[i] = std::min(i * kTimeSlots / grid.envelopes, time_slots);
  }
  grid.second_noise_envelope = (grid.envelopes + 1) / 2;
  grid.forces_fine_steps = grid.envelopes == 1;
  return grid;
}

// bs_pointer counts borders from the variable end, if there is one.
void PlaceTransient(int pointer, bool variable_end, Grid& grid) {
  const int last = grid.envelopes - 1;
  if (variable_end) {
    if (pointer > 0) grid.transient_envelope = grid.envelopes + 1 - pointer;
    grid.second_noise_envelope = pointer > 1 ? grid.transient_envelope : last;
  } else if (pointer > 1) {
    grid.transient_envelope = grid.second_noise_envelope = pointer - 1;
  } else {
    grid.second_noise_envelope = pointer == 0 ? 1 : last;
  }
  if (grid.second_noise_envelope == 0) {
    grid.second_noise_envelope = grid.envelopes;
  }
}

}  // namespace

absl::StatusOr<Grid> ParseGrid(BitReader& bits, int time_slots) {
  // The two bits of bs_frame_class.
  const bool variable_start = bits.ReadFlag();
  const bool variable_end = bits.ReadFlag();
  if (!variable_start && !variable_end) return ParseFixedGrid(bits, time_slots);

  const int start = variable_start ? ReadInt(bits, 2) : 0;
  const int end = time_slots + (variable_end ? ReadInt(bits, 2) : 0);
  const int from_start = variable_start ? ReadInt(bits, 2) : 0;
  const int from_end = variable_end ? ReadInt(bits, 2) : 0;
  Grid grid;
  const int count = grid.envelopes = from_start + from_end + 1;
  grid.borders[0] = start;
  grid.borders[count] = end;
  for (int i = 0; i < from_start; ++i) {
    grid.borders[i + 1] = grid.borders[i] + 2 * ReadInt(bits, 2) + 2;
  }
  for (int i = count; i > count - from_end; --i) {
    grid.borders[i - 1] = grid.borders[i] - 2 * ReadInt(bits, 2) - 2;
  }
  const int pointer = ReadInt(
      bits, static_cast<int>(std::bit_width(static_cast<unsigned>(count))));
  for (int i = 0; i < count; ++i) {
    grid.high_resolution[variable_start ? i : count - 1 - i] = bits.ReadFlag();
    if (grid.borders[i] >= grid.borders[i + 1]) {
      return absl::InvalidArgumentError(
          absl::StrCat("envelope ", i, " runs from time slot ", grid.borders[i],
                       " to ", grid.borders[i + 1]));
    }
  }
  if (pointer > count + 1) {
    return absl::InvalidArgumentError(absl::StrCat(
        "bs_pointer is ", pointer, ", and there are ", count, " envelopes"));
  }
  PlaceTransient(pointer, variable_end, grid);
  return grid;
}

absl::StatusOr<Grid> ParsePvcGrid(BitReader& bits, int start) {
  const int noise_position = ReadInt(bits, 4);
  const int overhang = bits.ReadFlag() ? ReadInt(bits, 2) + 1 : 0;
  if (overhang > kOverhangTimeSlots) {
    return absl::InvalidArgumentError("bs_var_len_hf has a reserved value");
  }
  Grid grid;
  grid.envelopes = noise_position == 0 ? 1 : 2;
  grid.borders = {start, noise_position};
  grid.borders[grid.envelopes] = kTimeSlots + overhang;
  return grid;
}

}  // namespace loudmill::sbr
