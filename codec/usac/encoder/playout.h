// Immediate playout frames (ISO/IEC 23003-3 Amd.3, 7.18), and the metadata that
// is known only once a stream has been encoded and measured.

#ifndef CODEC_USAC_ENCODER_PLAYOUT_H_
#define CODEC_USAC_ENCODER_PLAYOUT_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "audio/bit_reader.h"
#include "audio/bit_writer.h"
#include "codec/encoder.h"

namespace loudmill::usac::encoding {

inline constexpr size_t kMaxPreRollFrames = 3;
// Of a frame without a pre-roll: usacIndependencyFlag, and that element's flag.
inline constexpr int kLeadingBits = 2;

// UsacExtElement(), up to its payload.
void WriteExtensionHeader(size_t payload_bytes, BitWriter& bits);

class PlayoutFrameWriter {
 public:
  // A frame with `config` and the `earlier` frames as its AudioPreRoll(). Its
  // other elements are in `own`, up to `end_bit`. Valid until the next call.
  std::span<const uint8_t> Write(
      bool is_first, std::span<const uint8_t> config,
      std::span<const std::span<const uint8_t>> earlier, BitReader own,
      size_t end_bit);

 private:
  BitWriter pre_roll_;
  BitWriter frame_;
};

// Gives the frames of our own encoder another loudnessInfoSet(), and DRC gains.
class Restamper {
 public:
  // Writes the uniDrcGain() of the frame with that number. Those of the first
  // pre-roll are negative.
  using GainWriter = absl::FunctionRef<void(int64_t frame, BitWriter& bits)>;

  // `options` are those of the stream, but for `usac.loudness_info`.
  static absl::StatusOr<Restamper> Create(const EncoderOptions& options);

  const std::vector<uint8_t>& audio_specific_config() const {
    return audio_specific_config_;
  }

  // Valid until the next call. It may change `unit`.
  std::span<const uint8_t> Restamp(int64_t frame, std::span<uint8_t> unit,
                                   GainWriter gains);

 private:
  void SetGains(int64_t frame, size_t element_bit, std::span<uint8_t> unit,
                GainWriter gains);

  std::vector<uint8_t> config_;
  std::vector<uint8_t> audio_specific_config_;
  bool has_gains_ = false;
  BitWriter gains_;
  PlayoutFrameWriter playout_;
};

}  // namespace loudmill::usac::encoding

#endif  // CODEC_USAC_ENCODER_PLAYOUT_H_
