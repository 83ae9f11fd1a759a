// The boxes of movie fragments (ISO/IEC 14496-12, 8.8).

#ifndef CONTAINER_MP4_FRAGMENT_BOXES_H_
#define CONTAINER_MP4_FRAGMENT_BOXES_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "container/mp4/box_io.h"
#include "container/mp4/movie_boxes.h"

namespace loudmill::mp4 {

// In a sample's flags.
inline constexpr uint32_t kNonSyncSample = 0x10000;

// What holds for a sample that does not say otherwise.
struct SampleDefaults {
  uint32_t entry_number = 1;
  uint32_t duration_ticks = 0;
  uint32_t size = 0;
  uint32_t flags = 0;
};

// 'trex'
struct TrackExtends {
  uint32_t track_id = 0;
  SampleDefaults defaults = {};
};

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, TrackExtends> box) {
  io.FullBox();
  io.Field("track_ID", 32, box.track_id);
  io.Field("default_sample_description_index", 32, box.defaults.entry_number);
  io.Field("default_sample_duration", 32, box.defaults.duration_ticks);
  io.Field("default_sample_size", 32, box.defaults.size);
  io.Field("default_sample_flags", 32, box.defaults.flags);
}

// 'tfhd'
struct TrackFragmentHeader {
  bool base_is_moof = false;
  bool duration_is_empty = false;
  uint32_t track_id = 0;
  std::optional<uint64_t> base_offset = {};
  std::optional<uint32_t> entry_number = {};
  std::optional<uint32_t> duration_ticks = {};
  std::optional<uint32_t> size = {};
  std::optional<uint32_t> flags = {};
};

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, TrackFragmentHeader> box) {
  io.Reserved(8 + 6);
  io.Field("default-base-is-moof", 1, box.base_is_moof);
  io.Field("duration-is-empty", 1, box.duration_is_empty);
  io.Reserved(10);
  io.Present("default-sample-flags-present", box.flags);
  io.Present("default-sample-size-present", box.size);
  io.Present("default-sample-duration-present", box.duration_ticks);
  io.Reserved(1);
  io.Present("sample-description-index-present", box.entry_number);
  io.Present("base-data-offset-present", box.base_offset);
  io.Field("track_ID", 32, box.track_id);
  io.FieldIfPresent("base_data_offset", 64, box.base_offset);
  io.FieldIfPresent("sample_description_index", 32, box.entry_number);
  io.FieldIfPresent("default_sample_duration", 32, box.duration_ticks);
  io.FieldIfPresent("default_sample_size", 32, box.size);
  io.FieldIfPresent("default_sample_flags", 32, box.flags);
}

// 'tfdt'
struct DecodeTime {
  uint8_t version = 0;
  uint64_t ticks = 0;
};

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, DecodeTime> box) {
  io.FullBox(box.version, 1);
  io.Field("baseMediaDecodeTime", WideBits(box.version), box.ticks);
}

// 'trun'
struct TrackRun {
  struct Entry {
    uint32_t duration_ticks = 0;
    uint32_t size = 0;
    uint32_t flags = 0;
    uint32_t composition_offset = 0;
  };

  uint8_t version = 0;
  bool has_durations = false;
  bool has_sizes = false;
  bool has_flags = false;
  bool has_composition_offsets = false;
  uint32_t sample_count = 0;
  std::optional<int32_t> data_offset = {};
  std::optional<uint32_t> first_sample_flags = {};
  std::vector<Entry> entries = {};  // Empty if they would have no fields.
};

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, TrackRun> box) {
  io.Version(box.version, 1);
  io.Reserved(12);
  io.Field("sample-composition-time-offsets-present", 1,
           box.has_composition_offsets);
  io.Field("sample-flags-present", 1, box.has_flags);
  io.Field("sample-size-present", 1, box.has_sizes);
  io.Field("sample-duration-present", 1, box.has_durations);
  io.Reserved(5);
  io.Present("first-sample-flags-present", box.first_sample_flags);
  io.Reserved(1);
  io.Present("data-offset-present", box.data_offset);
  io.Field("sample_count", 32, box.sample_count);
  io.FieldIfPresent("data_offset", 32, box.data_offset);
  io.FieldIfPresent("first_sample_flags", 32, box.first_sample_flags);
  if (!box.has_durations && !box.has_sizes && !box.has_flags &&
      !box.has_composition_offsets) {
    return;
  }
  io.Items("sample_count", box.sample_count, box.entries, [&](auto& entry) {
    if (box.has_durations) {
      io.Field("sample_duration", 32, entry.duration_ticks);
    }
    if (box.has_sizes) io.Field("sample_size", 32, entry.size);
    if (box.has_flags) io.Field("sample_flags", 32, entry.flags);
    if (box.has_composition_offsets) {
      io.Field("sample_composition_time_offset", 32, entry.composition_offset);
    }
  });
}

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_FRAGMENT_BOXES_H_
