// Boxes that point into the file, besides chunk offsets and track runs. Every
// bit is kept, since they are read only to be moved.

#ifndef CONTAINER_MP4_INDEX_BOXES_H_
#define CONTAINER_MP4_INDEX_BOXES_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "container/mp4/box_io.h"
#include "container/mp4/movie_boxes.h"

namespace loudmill::mp4 {

// 'sidx' (ISO/IEC 14496-12, 8.16.3).
struct SegmentIndex {
  struct Reference {
    bool is_index = false;
    uint32_t size = 0;
    uint64_t timing = 0;  // The duration, and the stream access point.
  };

  uint8_t version = 0;
  uint32_t track_id = 0;
  uint32_t ticks_per_second = 0;
  uint64_t earliest_ticks = 0;
  uint64_t first_offset = 0;  // From the end of this box.
  std::vector<Reference> references = {};
};

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, SegmentIndex> box) {
  io.FullBox(box.version, 1);
  io.Field("reference_ID", 32, box.track_id);
  io.Field("timescale", 32, box.ticks_per_second);
  io.Field("earliest_presentation_time", WideBits(box.version),
           box.earliest_ticks);
  io.Field("first_offset", WideBits(box.version), box.first_offset);
  io.Reserved(16);
  io.List("reference_count", 16, box.references, [&](auto& reference) {
    io.Field("reference_type", 1, reference.is_index);
    io.Field("referenced_size", 31, reference.size);
    io.Field("subsegment_duration", 64, reference.timing);
  });
}

// 'ssix' (8.16.4): the byte ranges within each subsegment of the 'sidx' before.
struct SubsegmentIndex {
  struct Range {
    uint8_t level = 0;
    uint32_t size = 0;
  };

  std::vector<std::vector<Range>> subsegments = {};
};

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, SubsegmentIndex> box) {
  io.FullBox();
  io.List("subsegment_count", 32, box.subsegments, [&](auto& ranges) {
    io.List("range_count", 32, ranges, [&](auto& range) {
      io.Field("level", 8, range.level);
      io.Field("range_size", 24, range.size);
    });
  });
}

// 'tfra' (8.8.10).
struct FragmentAccess {
  struct Entry {
    uint64_t ticks = 0;
    uint64_t moof_offset = 0;
    uint32_t traf_number = 0;
    uint32_t trun_number = 0;
    uint32_t sample_number = 0;
  };

  uint8_t version = 0;
  uint32_t track_id = 0;
  // Each is a number's width in bytes, less one.
  uint8_t traf_width = 0;
  uint8_t trun_width = 0;
  uint8_t sample_width = 0;
  std::vector<Entry> entries = {};
};

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, FragmentAccess> box) {
  io.FullBox(box.version, 1);
  io.Field("track_ID", 32, box.track_id);
  io.Reserved(26);
  io.Field("length_size_of_traf_num", 2, box.traf_width);
  io.Field("length_size_of_trun_num", 2, box.trun_width);
  io.Field("length_size_of_sample_num", 2, box.sample_width);
  io.List("number_of_entry", 32, box.entries, [&](auto& entry) {
    io.Field("time", WideBits(box.version), entry.ticks);
    io.Field("moof_offset", WideBits(box.version), entry.moof_offset);
    io.Field("traf_number", 8 * (box.traf_width + 1), entry.traf_number);
    io.Field("trun_number", 8 * (box.trun_width + 1), entry.trun_number);
    io.Field("sample_number", 8 * (box.sample_width + 1), entry.sample_number);
  });
}

// 'mfro' (8.8.11).
struct FragmentAccessSize {
  uint32_t mfra_bytes = 0;
};

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, FragmentAccessSize> box) {
  io.FullBox();
  io.Field("size", 32, box.mfra_bytes);
}

// 'saio' (8.7.9), which an encrypted track has.
struct AuxiliaryOffsets {
  uint8_t version = 0;
  std::optional<uint64_t> type_and_parameter = {};
  std::vector<uint64_t> offsets = {};  // In a 'traf', from its base.
};

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, AuxiliaryOffsets> box) {
  io.Version(box.version, 1);
  io.Reserved(23);
  io.Present("flags", box.type_and_parameter);
  io.FieldIfPresent("aux_info_type", 64, box.type_and_parameter);
  io.List("entry_count", 32, box.offsets, [&](auto& offset) {
    io.Field("offset", WideBits(box.version), offset);
  });
}

// 'iloc' (8.11.3), which places items such as cover images.
struct ItemLocations {
  struct Extent {
    uint64_t index = 0;
    uint64_t offset = 0;  // From the item's base.
    uint64_t length = 0;
  };
  struct Item {
    uint32_t id = 0;
    uint16_t construction_method = 0;    // 0: by offsets in a file.
    uint16_t data_reference_number = 0;  // 0: this file.
    uint64_t base_offset = 0;
    std::vector<Extent> extents = {};
  };

  uint8_t version = 0;
  uint8_t offset_bytes = 0;
  uint8_t length_bytes = 0;
  uint8_t base_offset_bytes = 0;
  uint8_t index_bytes = 0;  // Reserved in version 0.
  std::vector<Item> items = {};
};

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, ItemLocations> box) {
  io.FullBox(box.version, 2);
  io.Field("offset_size", 4, box.offset_bytes);
  io.Field("length_size", 4, box.length_bytes);
  io.Field("base_offset_size", 4, box.base_offset_bytes);
  io.Field("index_size", 4, box.index_bytes);
  const int index_bytes = box.version == 0 ? 0 : box.index_bytes;
  io.Require(std::max<int>({box.offset_bytes, box.length_bytes,
                            box.base_offset_bytes, index_bytes}) <= 8,
             "a field is wider than 8 bytes");
  if (!io.ok()) return;
  const int id_bits = box.version < 2 ? 16 : 32;
  io.List("item_count", id_bits, box.items, [&](auto& item) {
    io.Field("item_ID", id_bits, item.id);
    if (box.version >= 1) {
      io.Field("construction_method", 16, item.construction_method);
    }
    io.Field("data_reference_index", 16, item.data_reference_number);
    io.Field("base_offset", 8 * box.base_offset_bytes, item.base_offset);
    const uint64_t count = io.Derived("extent_count", 16, item.extents.size());
    const bool has_fields =
        index_bytes + box.offset_bytes + box.length_bytes > 0;
    io.Require(has_fields || count <= 1, "an item's extents have no fields");
    io.Items("extent_count", count, item.extents, [&](auto& extent) {
      io.Field("extent_index", 8 * index_bytes, extent.index);
      io.Field("extent_offset", 8 * box.offset_bytes, extent.offset);
      io.Field("extent_length", 8 * box.length_bytes, extent.length);
    });
  });
}

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_INDEX_BOXES_H_
