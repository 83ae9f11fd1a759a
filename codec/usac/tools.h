// The coding tools that a stream has used, for `inspect`.

#ifndef CODEC_USAC_TOOLS_H_
#define CODEC_USAC_TOOLS_H_

#include <cstdint>
#include <string>
#include <vector>

namespace loudmill::usac {

enum class Tool {
  kFrequencyDomain,
  kShortWindows,
  kKbdWindow,
  kNoiseFilling,
  kTns,
  kMidSide,
  kComplexPrediction,
  kAcelp,
  kTcx,
  kFac,
  kBassPostFilter,
  kSbr,
  kHarmonicSbr,
  kSbrPreProcessing,
  kSbrCoupling,
  kInterTes,
  kPvc,
  kMps,
  kMpsPhaseCoding,
  kMpsResidual,
  kMpsTransientSteering,
  kMpsTemporalShaping,
  kTimeWarp,
  kAudioPreRoll,
  kConfigurationChange,
  kDrc,

};

class ToolSet {
 public:
  void Add(Tool tool, bool used = true) {
    bits_ |= uint64_t{used} << static_cast<int>(tool);
  }
  bool Has(Tool tool) const {
    return (bits_ >> static_cast<int>(tool) & 1) != 0;
  }

  // In the order of the enum.
  std::vector<std::string> Names() const;

 private:
  uint64_t bits_ = 0;
};

}  // namespace loudmill::usac

#endif  // CODEC_USAC_TOOLS_H_
