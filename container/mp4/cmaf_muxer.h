// Writes MPEG-4 audio as a CMAF track file (ISO/IEC 23000-19): a header, and a
// fragment from each sync sample to the next.

#ifndef CONTAINER_MP4_CMAF_MUXER_H_
#define CONTAINER_MP4_CMAF_MUXER_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/mp4/box.h"
#include "container/muxer.h"

namespace loudmill::mp4 {

struct CmafOptions {
  std::string language = {};  // ISO 639-2.
  Bytes user_data = {};       // Whole boxes for the track's 'udta'.
  // If it is known, a 'sidx' lists them.
  size_t fragment_count = 0;
};

// Where the parts of the file are, for a playlist.
struct CmafLayout {
  struct Fragment {
    uint64_t offset;
    uint32_t size;
    uint32_t frames;
  };

  uint64_t header_bytes = 0;
  uint64_t index_bytes = 0;  // Of the 'sidx', which follows the header.
  std::vector<Fragment> fragments = {};
};

class CmafMuxer final : public Muxer {
 public:
  // `stream` has no priming. `sink` must outlive the result.
  static absl::StatusOr<std::unique_ptr<CmafMuxer>> Open(
      CmafOptions options, const CodedStream& stream, ByteSink& sink);

  absl::Status Write(const Packet& packet) override;
  absl::Status Finish(const CodedStream& stream) override;

  const CmafLayout& layout() const { return layout_; }

 private:
  struct Sample {
    uint32_t size;
    uint32_t frames;
  };

  CmafMuxer(CmafOptions options, const CodedStream& stream, ByteSink& sink);

  absl::StatusOr<Bytes> SegmentIndexBox() const;
  absl::Status WriteFragment();

  CmafOptions options_;
  uint32_t sample_rate_hz_;
  uint32_t packet_frames_;
  ByteSink& sink_;
  CmafLayout layout_;
  uint64_t written_frames_ = 0;
  // Of the fragment in the making.
  std::vector<Sample> samples_;
  Bytes media_;
};

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_CMAF_MUXER_H_
