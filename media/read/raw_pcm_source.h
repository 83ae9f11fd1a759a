#ifndef MEDIA_READ_RAW_PCM_SOURCE_H_
#define MEDIA_READ_RAW_PCM_SOURCE_H_

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/block.h"
#include "audio/byte_source.h"
#include "codec/packet.h"
#include "codec/pcm/sample_format.h"

namespace loudmill {

// Samples with no container: interleaved frames, little-endian.
struct RawPcm {
  uint32_t sample_rate_hz = 0;
  uint32_t channel_count = 0;
  pcm::SampleFormat sample_format = pcm::SampleFormat::kS16;
  std::vector<std::string> channels = {};  // Positions; empty for the usual.
};

// Bare samples as they arrive, at most 20 ms at a time. Nothing is kept.
class RawPcmSource final : public BlockSource {
 public:
  // `bytes` must outlive the result.
  static absl::StatusOr<std::unique_ptr<RawPcmSource>> Open(
      const RawPcm& description, ByteSource& bytes);

  absl::StatusOr<AudioBlock> Next() override;

  const AudioFormat& format() const { return buffer_.format(); }
  // Those after the last whole frame.
  size_t spare_bytes() const { return offset_ % frame_bytes_; }

 private:
  RawPcmSource(ByteSource& bytes, const PcmEncoding& encoding,
               const AudioFormat& format);

  ByteSource& bytes_;
  PcmEncoding encoding_;
  size_t frame_bytes_;
  BlockBuffer buffer_;
  std::vector<uint8_t> piece_;
  uint64_t offset_ = 0;
};

}  // namespace loudmill

#endif  // MEDIA_READ_RAW_PCM_SOURCE_H_
