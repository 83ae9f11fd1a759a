#ifndef CONTAINER_WAV_WAVE_FILE_H_
#define CONTAINER_WAV_WAVE_FILE_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "audio/notes.h"
#include "audio/timeline.h"
#include "codec/packet.h"

namespace loudmill::wav {

struct FormatChunk {
  CodecConfig config;
  size_t frame_bytes = 0;
  bool layout_is_assumed = false;
};

// The chunks of a file, and where its samples really end. On a stream that is
// only learnt on getting there, by the same rules as in a file.
class WaveFile {
 public:
  explicit WaveFile(ByteSource& source) : source_(source) {}

  // Reads up to the samples, and past them if the input's size is known.
  absl::Status Open();

  // In place of Open(), for a file of any codec; see demuxer.h.
  uint64_t StatedDataEnd();

  // Reads samples from `offset`, and returns a count that is short only at
  // their end.
  absl::StatusOr<size_t> ReadSamples(uint64_t offset,
                                     std::span<uint8_t> buffer);

  const FormatChunk& format() const { return *format_; }
  bool is_big_endian() const { return form_ == "RIFX"; }
  // Why the channels cannot be played as they are; else OK.
  const absl::Status& adm_refusal() const { return adm_refusal_; }
  uint64_t data_start() const { return data_start_; }
  // As far as is known; absent if the header does not say.
  std::optional<uint64_t> frames() const;
  // Whether the data chunk states much more than was there to read.
  bool ends_early() const;
  StreamNotes notes() const;
  // From the time reference in 'bext', and the frame rate in 'iXML'.
  Timeline timeline() const;

 private:
  struct Chunk {
    std::string id;
    uint64_t body_start = 0;
    uint64_t body_bytes = 0;

    uint64_t end() const { return body_start + body_bytes; }
  };

  absl::StatusOr<std::optional<Chunk>> ChunkAt(uint64_t offset);
  absl::StatusOr<std::optional<Chunk>> ChunkAfter(uint64_t end);
  absl::Status ReadBody(const Chunk& chunk);
  absl::Status ReadUpToData();
  absl::Status LookPastStatedEnd();
  absl::Status EndSamplesAt(uint64_t end);
  absl::Status FindEnd();
  absl::StatusOr<bool> EndsFile(const Chunk& chunk);
  absl::Status ApplyAdm();
  absl::StatusOr<std::vector<uint8_t>> ReadAxml();
  uint32_t SizeAt(std::span<const uint8_t> header) const;
  bool SizesAgree() const;
  bool SizeIsPlaceholder() const;

  ByteSource& source_;
  std::string form_;  // "RIFF", "RF64", "BW64" or "RIFX".
  uint64_t riff_end_ = 0;
  std::optional<uint64_t> ds64_data_bytes_;
  std::optional<FormatChunk> format_;
  std::optional<DeclaredLoudness> bext_loudness_;
  uint64_t time_reference_frames_ = 0;
  std::optional<FrameRate> frame_rate_;
  bool takes_any_codec_ = false;
  std::optional<Chunk> chna_;
  std::optional<Chunk> axml_;
  bool has_applied_adm_ = false;
  absl::Status adm_refusal_;
  uint64_t data_start_ = 0;
  uint64_t stated_end_ = 0;
  bool runs_past_stated_end_ = false;
  std::optional<uint64_t> data_end_;  // Once it is certain.
};

}  // namespace loudmill::wav

#endif  // CONTAINER_WAV_WAVE_FILE_H_
