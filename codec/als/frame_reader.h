// frame_data(): bits in, the residuals and predictors of all channels out.

#ifndef CODEC_ALS_FRAME_READER_H_
#define CODEC_ALS_FRAME_READER_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "absl/status/statusor.h"
#include "audio/bit_reader.h"
#include "codec/als/byte_run.h"
#include "codec/als/coded_frame.h"
#include "codec/als/config.h"
#include "codec/als/inter_channel.h"
#include "codec/als/rls_lms/parameters.h"

namespace loudmill::als {

class FrameReader {
 public:
  // `config` must outlive it.
  explicit FrameReader(const Config& config);

  // Prepares to start at a random-access unit other than the first. A frame
  // that then needs anything from before it is an error.
  void Forget();

  // Reads the frame that starts at sample `position` of the stream, and at the
  // first of `bytes`. Returns the bytes that it took. DATA_LOSS means too few
  // bytes. After any error the same frame can be read again.
  absl::StatusOr<size_t> Read(std::span<const uint8_t> bytes, uint64_t position,
                              CodedFrame& frame);

  // The same from `offset` in the window of `input`, which it fills as needed.
  absl::StatusOr<size_t> Read(ByteRun& input, size_t offset, uint64_t position,
                              CodedFrame& frame);

 private:
  // Channels that share their division into blocks, and how they are coded.
  enum class Group { kSingle, kPair, kAll };

  absl::Status ReadFrame(BitReader& bits, CodedFrame& frame);
  absl::Status ReadGroup(BitReader& bits, Group group, size_t first,
                         uint32_t tree, CodedFrame& frame);
  absl::Status ReadPair(BitReader& bits, size_t left, Extent extent,
                        CodedFrame& frame);
  absl::Status ReadAll(BitReader& bits, Extent extent, CodedFrame& frame);
  absl::Status ReadOne(BitReader& bits, size_t channel, Extent extent,
                       Side side, CodedFrame& frame);

  const Config& config_;
  size_t window_bytes_;        // Enough for any frame so far.
  size_t known_history_;       // How many samples before the frame are right.
  CascadeParameters cascade_;  // As the frame before left them.
  std::optional<InterChannel> inter_channel_;
  bool has_references_ = false;  // In the frame in hand.
};

}  // namespace loudmill::als

#endif  // CODEC_ALS_FRAME_READER_H_
