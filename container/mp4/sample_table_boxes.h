// The tables in 'stbl' (ISO/IEC 14496-12, 8.6 to 8.9).

#ifndef CONTAINER_MP4_SAMPLE_TABLE_BOXES_H_
#define CONTAINER_MP4_SAMPLE_TABLE_BOXES_H_

#include <cstdint>
#include <vector>

#include "container/mp4/box_io.h"

namespace loudmill::mp4 {

// Neighbouring samples that share a value.
struct SampleRun {
  uint32_t sample_count = 0;
  uint32_t value = 0;
};

// 'stts'. A run's value is its samples' duration in ticks.
struct TimeToSample {
  std::vector<SampleRun> runs = {};
};

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, TimeToSample> box) {
  io.FullBox();
  io.List("entry_count", 32, box.runs, [&](auto& run) {
    io.Field("sample_count", 32, run.sample_count);
    io.Field("sample_delta", 32, run.value);
  });
}

// 'stsc'. Chunks and sample entries count from 1.
struct SampleToChunk {
  struct Run {
    uint32_t first_chunk = 1;
    uint32_t samples_per_chunk = 0;
    uint32_t entry_number = 1;
  };

  std::vector<Run> runs = {};
};

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, SampleToChunk> box) {
  io.FullBox();
  io.List("entry_count", 32, box.runs, [&](auto& run) {
    io.Field("first_chunk", 32, run.first_chunk);
    io.Field("samples_per_chunk", 32, run.samples_per_chunk);
    io.Field("sample_description_index", 32, run.entry_number);
  });
}

// 'stsz', or 'stz2' if `compact`.
struct SampleSizes {
  bool compact = false;
  uint8_t field_bits = 32;
  uint32_t common_size = 0;  // 0: each sample has its own.
  uint32_t sample_count = 0;
  std::vector<uint32_t> sizes = {};
};

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, SampleSizes> box) {
  io.FullBox();
  if (box.compact) {
    io.Reserved(24);
    io.Field("field_size", 8, box.field_bits);
    io.Require(
        box.field_bits == 4 || box.field_bits == 8 || box.field_bits == 16,
        "field_size is not 4, 8 or 16");
  } else {
    io.Field("sample_size", 32, box.common_size);
  }
  io.Field("sample_count", 32, box.sample_count);
  if (box.common_size != 0 || !io.ok()) return;
  io.Items("sample_count", box.sample_count, box.sizes,
           [&](auto& size) { io.Field("entry_size", box.field_bits, size); });
}

// 'stco', or 'co64' if `wide`.
struct ChunkOffsets {
  bool wide = false;
  std::vector<uint64_t> offsets = {};

  FourCc type() const { return wide ? FourCc("co64") : FourCc("stco"); }
};

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, ChunkOffsets> box) {
  io.FullBox();
  io.List("entry_count", 32, box.offsets, [&](auto& offset) {
    io.Field("chunk_offset", box.wide ? 64 : 32, offset);
  });
}

// 'stss'. Samples count from 1.
struct SyncSamples {
  std::vector<uint32_t> numbers = {};
};

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, SyncSamples> box) {
  io.FullBox();
  io.List("entry_count", 32, box.numbers,
          [&](auto& number) { io.Field("sample_number", 32, number); });
}

// 'sbgp'. A run's value is the number of its group, or 0 for none.
struct SampleToGroup {
  uint8_t version = 0;
  FourCc grouping;
  std::vector<SampleRun> runs = {};
};

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, SampleToGroup> box) {
  io.FullBox(box.version, 1);
  io.Field("grouping_type", 32, box.grouping);
  if (box.version == 1) io.Reserved(32);  // grouping_type_parameter
  io.List("entry_count", 32, box.runs, [&](auto& run) {
    io.Field("sample_count", 32, run.sample_count);
    io.Field("group_description_index", 32, run.value);
  });
}

// 'sgpd'. The groups are read only for 'roll' and 'prol'.
struct RollDescriptions {
  uint8_t version = 1;
  FourCc grouping;
  std::vector<int16_t> distances = {};
};

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, RollDescriptions> box) {
  constexpr int kDistanceBytes = 2;
  io.FullBox(box.version, 2);
  io.Field("grouping_type", 32, box.grouping);
  if (!box.grouping.IsOneOf({"roll", "prol"})) return;
  const bool each_has_length =
      box.version >= 1 && io.Derived("default_length", 32, kDistanceBytes) == 0;
  if (box.version >= 2) io.Reserved(32);  // default_group_description_index
  io.List("entry_count", 32, box.distances, [&](auto& distance) {
    if (each_has_length) io.Reserved(32, kDistanceBytes);
    io.Field("roll_distance", 16, distance);
  });
}

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_SAMPLE_TABLE_BOXES_H_
