#ifndef CODEC_USAC_CORE_DECODER_H_
#define CODEC_USAC_CORE_DECODER_H_

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "audio/bit_reader.h"
#include "codec/usac/config.h"
#include "codec/usac/tools.h"

namespace loudmill::usac {

class CoreChannel;
class Forecast;
class JointStereo;
struct FdPreamble;

// The core works on the scale of 16-bit samples, as the standard's constants
// do.
inline constexpr float kCoreFullScale = 32768;

// UsacCoreCoderData(): the one or two core channels of an element.
class CoreDecoder {
 public:
  CoreDecoder(const Config& config, const ChannelElementConfig& element);
  ~CoreDecoder();

  // `forecast` may be null.
  absl::Status Decode(BitReader& bits, bool independent, Forecast* forecast,
                      ToolSet& tools);

  // Makes a frame of what is pending, as if a silent one came next.
  void Flush();

  size_t channel_count() const { return channels_.size(); }
  // The latest frame, aligned to 64 bytes. The caller may overwrite it.
  std::span<float> samples(size_t channel);
  // core_mode of the latest frame.
  bool is_linear_prediction(size_t channel) const;

 private:
  absl::Status DecodeAlone(CoreChannel& channel, BitReader& bits,
                           const FdPreamble& preamble, ToolSet& tools);
  absl::Status DecodePair(BitReader& bits, const FdPreamble& preamble,
                          ToolSet& tools);
  void SynthesizePair(bool tns_after_stereo);

  bool is_lfe_;
  std::vector<std::unique_ptr<CoreChannel>> channels_;
  std::unique_ptr<JointStereo> stereo_;  // Only for two channels.
};

}  // namespace loudmill::usac

#endif  // CODEC_USAC_CORE_DECODER_H_
