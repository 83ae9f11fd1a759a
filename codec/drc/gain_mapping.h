#ifndef CODEC_DRC_GAIN_MAPPING_H_
#define CODEC_DRC_GAIN_MAPPING_H_

#include <cstddef>
#include <optional>

#include "codec/drc/characteristic.h"
#include "codec/drc/config.h"

namespace loudmill::drc {

struct LinearGain {
  double value = 1;
  double slope_per_frame = 0;
};

// Turns the coded gains of one band of one channel group into the factors that
// its DRC set wants: mapped to another characteristic, scaled and offset.
class GainMapping {
 public:
  // `group` must use one of the gain sets of `coefficients`.
  GainMapping(const Coefficients& coefficients, const DrcSet& set,
              const ChannelGroup& group, size_t band_index,
              double normalisation_db);

  LinearGain Map(double gain_db, double slope_db_per_frame) const;

 private:
  struct Replacement {
    std::optional<Characteristic> source;
    std::optional<Characteristic> target;
  };

  // What replacing the characteristic multiplies `gain_db` by.
  double ReplacementRatio(double gain_db) const;

  Replacement left_;
  Replacement right_;
  double attenuation_scale_ = 1;
  double amplification_scale_ = 1;
  double offset_db_ = 0;
  // Set for clipping prevention, which backs off as normalisation makes room.
  std::optional<double> headroom_db_;
};

}  // namespace loudmill::drc

#endif  // CODEC_DRC_GAIN_MAPPING_H_
