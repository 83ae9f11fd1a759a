#ifndef CODEC_DRC_METADATA_H_
#define CODEC_DRC_METADATA_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "audio/notes.h"
#include "codec/drc/config.h"
#include "codec/drc/loudness_info.h"

namespace loudmill {

// All that a stream's configuration says of loudness and DRC.
struct DrcMetadata {
  drc::LoudnessInfoSet loudness;
  drc::Config config;
  bool has_qmf = false;  // Each channel leaves a 64-band QMF synthesis bank.
  // Why a part could not be read. It is then empty: the audio still decodes.
  std::vector<std::string> faults;

  // From the bodies of loudnessInfoSet() and uniDrcConfig(); either may be
  // empty.
  static DrcMetadata Parse(std::span<const uint8_t> loudness_info_set,
                           std::span<const uint8_t> uni_drc_config);

  // Adds the declared loudness, and the faults as warnings.
  void AddTo(StreamNotes& notes) const;
};

// What a listener asks of the metadata.
struct DrcRequest {
  std::optional<double> target_lufs = {};
  drc::Effect effect = drc::kNoEffect;
  int downmix_channels = 0;  // 1 or 2; 0 for none.
  bool has_limiter = false;  // One follows, so peaks may pass full scale.
  // Instead of all the above: exactly this set and downmix, at their own level.
  std::optional<int> exact_set_id = {};
  int exact_downmix_id = drc::kBaseLayoutId;
};

}  // namespace loudmill

#endif  // CODEC_DRC_METADATA_H_
