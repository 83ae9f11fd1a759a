#ifndef CODEC_USAC_SBR_DECODER_H_
#define CODEC_USAC_SBR_DECODER_H_

#include <cstddef>
#include <memory>
#include <span>

#include "absl/status/status.h"
#include "audio/bit_reader.h"
#include "codec/sbr/qmf.h"
#include "codec/usac/config.h"
#include "codec/usac/tools.h"

namespace loudmill::usac {

// Enhanced SBR (ISO/IEC 23003-3, 7.5) for one channel element: from the core's
// samples, on a 16-bit scale, to a frame of QMF slots. For each frame call
// Parse(), then FromCore() for each core channel, and, after MPEG Surround has
// run, AfterUpmix() for each output channel.
class SbrDecoder {
 public:
  // `config` has an SBR ratio.
  SbrDecoder(const Config& config, const ChannelElementConfig& element);
  ~SbrDecoder();

  // Reads UsacSbrData(), which an LFE lacks. A frame that skips this repeats
  // the previous parameters. After an error the decoder must
  // not be used again.
  absl::Status Parse(BitReader& bits, bool independent, ToolSet& tools);

  // Writes all bands of Config::frame_length / 64 slots. A channel without SBR
  // data at this stage (an LFE, a residual, or both channels when
  // stereoConfigIndex is 3) is only analysed and delayed.
  //
  // With MPEG Surround, bands 0 to 2 come six slots early, which makes up for
  // the delay of its hybrid filters: the other bands need no delay there.
  void FromCore(size_t channel, std::span<const float> core,
                std::span<sbr::QmfSlot> out);

  // When stereoConfigIndex is 3, replaces the high band of an upmixed channel.
  // Otherwise it does nothing.
  void AfterUpmix(size_t channel, std::span<sbr::QmfSlot> slots);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace loudmill::usac

#endif  // CODEC_USAC_SBR_DECODER_H_
