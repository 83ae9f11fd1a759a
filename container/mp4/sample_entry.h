// Audio sample entries: ISO/IEC 14496-12, 12.2.3, and QuickTime's sound
// descriptions, which they grew from.

#ifndef CONTAINER_MP4_SAMPLE_ENTRY_H_
#define CONTAINER_MP4_SAMPLE_ENTRY_H_

#include <cstddef>
#include <cstdint>
#include <optional>

#include "absl/status/statusor.h"
#include "codec/packet.h"
#include "container/mp4/box.h"
#include "container/mp4/box_io.h"

namespace loudmill::mp4 {

// The fields that every audio sample entry starts with.
struct SoundFields {
  static constexpr size_t kBytes = 28;

  uint16_t data_reference_number = 1;
  uint16_t version = 0;
  uint16_t channel_count = 2;
  uint16_t sample_bits = 16;
  uint16_t sample_rate_hz = 0;
};

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, SoundFields> box) {
  io.Reserved(48);
  io.Field("data_reference_index", 16, box.data_reference_number);
  io.Field("entry_version", 16, box.version);
  io.Reserved(48);
  io.Field("channelcount", 16, box.channel_count);
  io.Field("samplesize", 16, box.sample_bits);
  io.Reserved(32);
  io.Field("samplerate", 16, box.sample_rate_hz);
  io.Reserved(16);  // The rate's fraction.
}

// 'srat'
struct SamplingRate {
  uint32_t hz = 0;
};

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, SamplingRate> box) {
  io.FullBox();
  io.Field("sampling_rate", 32, box.hz);
}

// A child of an audio track's 'stsd', taken apart. It views the box's bytes.
struct SoundEntry {
  Box box;
  uint16_t data_reference_number = 1;
  uint32_t channel_count = 0;  // Often 2, whatever the stream holds.
  uint32_t sample_rate_hz = 0;
  size_t field_bytes = SoundFields::kBytes;  // Ahead of the children.
  BoxList children = {};
};

absl::StatusOr<SoundEntry> ParseSoundEntry(const Box& box);

// The first child of the 'stsd' among `stbl`.
absl::StatusOr<SoundEntry> FirstSoundEntry(const BoxList& stbl);

// What a decoder needs. UNIMPLEMENTED if the entry is encrypted, or is neither
// MPEG-4 audio nor the PCM of ISO/IEC 23003-5.
absl::StatusOr<CodecConfig> CodecConfigOf(const SoundEntry& entry);

// The whole 'esds', with another AudioSpecificConfig and all else as it is.
absl::StatusOr<Bytes> WithSpecificConfig(const Box& esds, const Bytes& config);

bool StatesLayout(const SoundEntry& entry);

// The layout that the entry states, if `status` says that its codec is foreign.
std::optional<ChannelLayout> LayoutOfForeignCodec(const absl::Status& status);

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_SAMPLE_ENTRY_H_
