#ifndef CODEC_USAC_MPS_DECODER_H_
#define CODEC_USAC_MPS_DECODER_H_

#include <memory>
#include <span>

#include "absl/status/statusor.h"
#include "audio/bit_reader.h"
#include "codec/sbr/qmf.h"
#include "codec/usac/config.h"
#include "codec/usac/tools.h"

namespace loudmill::usac {

// MPEG Surround 2-1-2 (ISO/IEC 23003-3, 7.11): two channels from a downmix, its
// spatial parameters and perhaps a residual.
class MpsDecoder {
 public:
  // `slots` is the QMF slots of a frame, 32 or 64.
  static absl::StatusOr<std::unique_ptr<MpsDecoder>> Create(
      const MpsConfig& config, int slots);

  virtual ~MpsDecoder() = default;

  // Reads Mps212Data(). A frame that skips this repeats the previous
  // parameters. After an error the decoder must not be used again.
  virtual absl::Status Parse(BitReader& bits, bool independent,
                             ToolSet& tools) = 0;

  // Turns the downmix in `left`, and any residual in `right`, into the two
  // channels. Their three lowest bands come in six slots early.
  virtual void Upmix(std::span<sbr::QmfSlot> left,
                     std::span<sbr::QmfSlot> right) = 0;
};

// bsPseudoLr: turns the core's two channels into downmix and residual.
void UndoPseudoLeftRight(std::span<float> first, std::span<float> second);

}  // namespace loudmill::usac

#endif  // CODEC_USAC_MPS_DECODER_H_
