#include "container/mp4/drc_instructions_box.h"

#include <algorithm>
#include <bitset>

#include "container/mp4/box_io.h"

namespace loudmill::mp4 {
namespace {

// A value of `bits` bits at the end of a byte, if there is one.
template <BoxIo Io>
void ByteIfPresent(Io& io, absl::string_view name, int bits,
                   BoxRef<Io, std::optional<uint8_t>> value) {
  if (!value) return;
  io.Reserved(8 - bits);
  io.Field(name, bits, *value);
}

// The same, after a byte that ends with its flag.
template <BoxIo Io>
void FlaggedByte(Io& io, absl::string_view name, int bits,
                 BoxRef<Io, std::optional<uint8_t>> value) {
  io.Reserved(7);
  io.Present(name, value);
  ByteIfPresent(io, name, bits, value);
}

// The first ID stands ahead of the count of the others.
template <BoxIo Io>
void DescribeDownmixIds(Io& io, BoxRef<Io, DrcPurpose> purpose,
                        uint8_t version) {
  auto& ids = purpose.downmix_ids;
  io.Require(!ids.empty(), "version 0 needs a downmix_ID");
  if (!io.ok()) return;
  io.Field("downmix_ID", 7, ids[0]);
  if (version >= 1) {
    io.Field("DRC_apply_to_downmix", 1, purpose.applies_to_downmix);
  }
  io.Resize(io.Derived("additional_downmix_ID_count", 3, ids.size() - 1) + 1,
            ids);
  for (size_t i = 1; i < ids.size(); ++i) {
    io.Reserved(1);
    io.Field("additional_downmix_ID", 7, ids[i]);
  }
}

template <BoxIo Io>
void DescribePurpose(Io& io, BoxRef<Io, DrcPurpose> purpose, uint8_t version) {
  if (version == 0) io.Reserved(3);
  io.Field("DRC_set_ID", 6, purpose.id);
  if (version >= 1) {
    io.Field("DRC_set_complexity_level", 4, purpose.complexity_level);
  }
  io.Field("DRC_location", 5, purpose.location);
  if (version == 0) {
    DescribeDownmixIds(io, purpose, version);
  } else if (io.Derived("downmix_ID_present", 1,
                        !purpose.downmix_ids.empty()) != 0) {
    io.Reserved(5);
    DescribeDownmixIds(io, purpose, version);
  } else {
    io.Resize(0, purpose.downmix_ids);
  }
  io.Field("DRC_set_effect", 16, purpose.effects);
  if (!purpose.is_ducking()) {
    FlaggedByte(io, "bs_limiter_peak_target", 8, purpose.limiter_peak_code);
  }
  io.Reserved(7);
  if (io.Present("DRC_set_target_loudness_present", purpose.target_range)) {
    io.Reserved(4);
    io.Field("target_loudness_upper", 6, purpose.target_range->upper_code);
    io.Field("target_loudness_lower", 6, purpose.target_range->lower_code);
  }
}

template <BoxIo Io>
void DescribeModifiers(Io& io, BoxRef<Io, DrcChannelGroup> group,
                       uint8_t version) {
  if (version == 0) {
    io.Items("the modifier count", 1, group.modifiers, [&](auto& modifier) {
      FlaggedByte(io, "gain_scaling", 8, modifier.scaling_codes);
      FlaggedByte(io, "bs_gain_offset", 6, modifier.offset_code);
    });
    return;
  }
  io.Reserved(4);
  io.List("band_count", 4, group.modifiers, [&](auto& modifier) {
    io.Reserved(4);
    io.Present("target_left_present", modifier.left_curve_index);
    io.Present("target_right_present", modifier.right_curve_index);
    io.Present("gain_scaling_present", modifier.scaling_codes);
    io.Present("gain_offset_present", modifier.offset_code);
    ByteIfPresent(io, "target_left_index", 4, modifier.left_curve_index);
    ByteIfPresent(io, "target_right_index", 4, modifier.right_curve_index);
    ByteIfPresent(io, "gain_scaling", 8, modifier.scaling_codes);
    ByteIfPresent(io, "bs_gain_offset", 6, modifier.offset_code);
  });
  if (group.modifiers.size() != 1) return;
  const bool has_shape =
      io.Present("shape_filter_present", group.shape_filter_index);
  io.Reserved(has_shape ? 3 : 7);
  io.FieldIfPresent("shape_filter_index", 4, group.shape_filter_index);
}

size_t CountGroups(const std::vector<uint8_t>& group_of_channel) {
  std::bitset<256> used;
  for (const uint8_t number : group_of_channel) used.set(number);
  return used.reset(0).count();
}

template <BoxIo Io>
void DescribeSet(Io& io, BoxRef<Io, DrcSet> set, uint8_t version) {
  DescribePurpose(io, set.purpose, version);
  if (version == 0) {
    io.Reserved(1);
  } else {
    io.Field("requires_EQ", 1, set.requires_eq);
  }
  io.Field("depends_on_DRC_set", 6, set.depends_on_set);
  if (set.depends_on_set == 0) {
    io.Field("no_independent_use", 1, set.no_independent_use);
  } else {
    io.Reserved(1);
  }
  io.List("channel_count", 8, set.group_of_channel,
          [&](auto& number) { io.Field("channel_group_index", 8, number); });
  io.Items("the group count", CountGroups(set.group_of_channel), set.groups,
           [&](auto& group) {
             io.Reserved(2);
             io.Field("bs_gain_set_index", 6, group.gain_set_number);
           });
  for (auto& group : set.groups) {
    if (set.purpose.is_ducking()) {
      FlaggedByte(io, "bs_ducking_scaling", 4, group.ducking_scaling_code);
    } else {
      DescribeModifiers(io, group, version);
    }
  }
}

}  // namespace

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, DrcPurpose> udi1) {
  io.FullBox();
  DescribePurpose(io, udi1, 0);
}

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, DrcInstructionsBox> box) {
  io.FullBox(box.version, 1);
  uint64_t count = 1;
  if (box.version >= 1) {
    io.Reserved(2);
    count = io.Derived("DRC_instructions_count", 6, box.sets.size());
  }
  io.Items("the set count", count, box.sets,
           [&](auto& set) { DescribeSet(io, set, box.version); });
}

uint8_t DrcSet::GroupNumber(const DrcChannelGroup& group) {
  const size_t index =
      std::find(groups.begin(), groups.end(), group) - groups.begin();
  if (index == groups.size()) groups.push_back(group);
  return index + 1;
}

std::vector<uint8_t> DrcSet::GainSetNumbers() const {
  std::vector<uint8_t> numbers;
  for (const size_t number : group_of_channel) {
    const bool has_group = number >= 1 && number <= groups.size();
    numbers.push_back(has_group ? groups[number - 1].gain_set_number : 0);
  }
  return numbers;
}

absl::StatusOr<DrcPurpose> ParseBasicDrcInstructionsBox(const Box& udi1) {
  return ParseBox<DrcPurpose>(udi1);
}

absl::StatusOr<Bytes> WriteBasicDrcInstructionsBox(const DrcPurpose& purpose) {
  return WriteBox("udi1", purpose);
}

absl::StatusOr<DrcInstructionsBox> ParseDrcInstructionsBox(const Box& udi2) {
  return ParseBox<DrcInstructionsBox>(udi2);
}

absl::StatusOr<Bytes> WriteDrcInstructionsBox(const DrcInstructionsBox& box) {
  return WriteBox("udi2", box);
}

}  // namespace loudmill::mp4
