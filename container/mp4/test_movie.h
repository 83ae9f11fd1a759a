// Movies for tests, spelled out word by word so that they owe nothing to the
// descriptions under test.

#ifndef CONTAINER_MP4_TEST_MOVIE_H_
#define CONTAINER_MP4_TEST_MOVIE_H_

#include <cstdint>
#include <initializer_list>
#include <vector>

#include "absl/status/statusor.h"
#include "container/demuxer.h"
#include "container/mp4/box.h"

namespace loudmill::mp4 {

inline constexpr uint32_t kTestRateHz = 48000;

Bytes Words(const std::vector<uint32_t>& words);
Bytes Join(std::initializer_list<Bytes> parts);
Bytes WordBox(FourCc type, const std::vector<uint32_t>& words);
Bytes Parent(FourCc type, std::initializer_list<Bytes> children);

// AudioSpecificConfigs of 48 kHz stereo.
Bytes AacConfig();
Bytes UsacConfig();
Bytes AlsConfig(uint16_t frame_length, uint8_t frames_per_unit);

Bytes Esds(const Bytes& config, uint8_t object_type = 0x40);
// `rest` follows the 28 bytes that all versions share.
Bytes SoundEntryBox(FourCc type, const Bytes& rest, uint16_t version = 0);

struct TestTrack {
  uint32_t id = 1;
  FourCc handler = "soun";
  std::vector<Bytes> entries = {SoundEntryBox("mp4a", Esds(AacConfig()))};
  Bytes tables = {};      // What follows 'stsd'; empty tables if not given.
  Bytes in_minf = {};     // Further boxes.
  Bytes in_trak = {};     // Further boxes.
  uint16_t language = 0;  // Packed.
};

// One chunk at `offset`, of samples that last 1024 ticks each.
Bytes OneChunkTables(const std::vector<uint32_t>& sizes, uint32_t offset);

Bytes Trak(const TestTrack& track);
// The movie's clock has 1000 ticks a second.
Bytes Moov(std::initializer_list<Bytes> children);

// Bytes that tell their places apart.
Bytes Pattern(size_t count);

// An 'mdat' with Pattern(media_bytes) at byte 8, then the movie.
Bytes MediaThenMovie(size_t media_bytes, std::initializer_list<Bytes> children);

struct PacketCopy {
  uint64_t offset = 0;
  Bytes bytes = {};
  Bytes new_config = {};

  bool operator==(const PacketCopy&) const = default;
};

absl::StatusOr<std::vector<PacketCopy>> Drain(TrackReader& reader);
absl::StatusOr<std::vector<PacketCopy>> ReadPackets(const Bytes& file,
                                                    size_t track_index = 0);

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_TEST_MOVIE_H_
