#ifndef ANALYSIS_GAIN_AMPLIFIER_H_
#define ANALYSIS_GAIN_AMPLIFIER_H_

#include "audio/block.h"

namespace loudmill {

// A source at one constant gain. 0 dB passes its blocks on untouched, exact
// integers included.
class Amplifier final : public BlockSource {
 public:
  Amplifier(BlockSource& source, double gain_db);

  absl::StatusOr<AudioBlock> Next() override;

 private:
  BlockSource& source_;
  float gain_;
  BlockBuffer output_;
};

}  // namespace loudmill

#endif  // ANALYSIS_GAIN_AMPLIFIER_H_
