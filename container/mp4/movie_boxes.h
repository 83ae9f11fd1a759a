// The boxes that head a movie and its tracks (ISO/IEC 14496-12, 8.2 to 8.7).

#ifndef CONTAINER_MP4_MOVIE_BOXES_H_
#define CONTAINER_MP4_MOVIE_BOXES_H_

#include <cstdint>
#include <vector>

#include "container/mp4/box_io.h"

namespace loudmill::mp4 {

// Version 1 of a box widens its times and offsets.
constexpr int WideBits(uint8_t version) { return version == 0 ? 32 : 64; }

inline constexpr uint32_t kOneIn16Dot16 = 0x10000;
inline constexpr uint16_t kFullVolume = 0x100;

template <BoxIo Io>
void DescribeIdentityMatrix(Io& io) {
  constexpr uint32_t kOneIn2Dot30 = 0x40000000;
  for (int row = 0; row < 2; ++row) {
    io.Reserved(32, kOneIn16Dot16);
    io.Reserved(3 * 32);
  }
  io.Reserved(32, kOneIn2Dot30);
}

// 'mvhd'
struct MovieHeader {
  uint8_t version = 0;
  uint32_t ticks_per_second = 0;
  uint64_t duration_ticks = 0;
  uint32_t next_track_id = 0;
};

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, MovieHeader> box) {
  io.FullBox(box.version, 1);
  io.Reserved(2 * WideBits(box.version));  // Creation and modification times.
  io.Field("timescale", 32, box.ticks_per_second);
  io.Field("duration", WideBits(box.version), box.duration_ticks);
  io.Reserved(32, kOneIn16Dot16);  // Rate.
  io.Reserved(16, kFullVolume);
  io.Reserved(80);
  DescribeIdentityMatrix(io);
  io.Reserved(6 * 32);
  io.Field("next_track_ID", 32, box.next_track_id);
}

// 'tkhd', written as that of an enabled audio track.
struct TrackHeader {
  uint8_t version = 0;
  uint32_t track_id = 0;
  uint64_t duration_ticks = 0;  // In the movie's clock.
};

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, TrackHeader> box) {
  constexpr uint32_t kEnabledAndInMovie = 3;
  io.Version(box.version, 1);
  io.Reserved(24, kEnabledAndInMovie);
  io.Reserved(2 * WideBits(box.version));  // Creation and modification times.
  io.Field("track_ID", 32, box.track_id);
  io.Reserved(32);
  io.Field("duration", WideBits(box.version), box.duration_ticks);
  io.Reserved(64 + 16 + 16);  // With the layer and the alternate group.
  io.Reserved(16, kFullVolume);
  io.Reserved(16);
  DescribeIdentityMatrix(io);
  io.Reserved(2 * 32);  // Width and height.
}

// 'mdhd'
struct MediaHeader {
  uint8_t version = 0;
  uint32_t ticks_per_second = 0;
  uint64_t duration_ticks = 0;
  uint16_t language_code = 0;  // Three letters of five bits each; 1 is 'a'.
};

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, MediaHeader> box) {
  io.FullBox(box.version, 1);
  io.Reserved(2 * WideBits(box.version));  // Creation and modification times.
  io.Field("timescale", 32, box.ticks_per_second);
  io.Field("duration", WideBits(box.version), box.duration_ticks);
  io.Reserved(1);
  io.Field("language", 15, box.language_code);
  io.Reserved(16);
}

// 'hdlr'
struct Handler {
  FourCc type;
  Bytes name = {0};
};

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, Handler> box) {
  io.FullBox();
  io.Reserved(32);
  io.Field("handler_type", 32, box.type);
  io.Reserved(3 * 32);
  io.Rest(box.name);
}

// 'elst'
struct EditList {
  struct Entry {
    uint64_t duration_ticks = 0;   // In the movie's clock.
    int64_t media_time_ticks = 0;  // In the track's clock; -1 for no media.
    int32_t rate_16_16 = kOneIn16Dot16;
  };

  uint8_t version = 0;
  std::vector<Entry> entries = {};
};

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, EditList> box) {
  io.FullBox(box.version, 1);
  io.List("entry_count", 32, box.entries, [&](auto& entry) {
    io.Field("segment_duration", WideBits(box.version), entry.duration_ticks);
    io.Field("media_time", WideBits(box.version), entry.media_time_ticks);
    io.Field("media_rate", 32, entry.rate_16_16);
  });
}

// The fields of 'stsd' and 'dref', which their children follow.
struct EntryCount {
  static constexpr size_t kFieldBytes = 8;

  uint8_t version = 0;
  uint32_t count = 0;
};

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, EntryCount> box) {
  io.FullBox(box.version, 1);
  io.Field("entry_count", 32, box.count);
}

// A child of 'dref': 'url ', 'urn ' or QuickTime's 'alis'.
struct DataEntry {
  bool in_this_file = true;
  Bytes location = {};
};

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, DataEntry> box) {
  io.Reserved(8 + 23);
  io.Field("flags", 1, box.in_this_file);
  io.Rest(box.location);
}

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_MOVIE_BOXES_H_
