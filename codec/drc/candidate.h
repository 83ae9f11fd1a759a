#ifndef CODEC_DRC_CANDIDATE_H_
#define CODEC_DRC_CANDIDATE_H_

#include <cstdint>
#include <optional>

#include "audio/channel_layout.h"
#include "codec/drc/metadata.h"

namespace loudmill::drc {

// One DRC set with one downmix, and what the metadata predicts of them.
struct Candidate {
  const DrcSet* set = nullptr;       // Null for no DRC.
  const Downmix* downmix = nullptr;  // Null for the base layout.
  uint16_t effects = kNoEffect;  // With those of the set that it depends on.
  std::optional<double> loudness_lufs = {};  // Before normalisation.
  double normalisation_db = 0;
  double peak_dbfs = 0;  // After normalisation.
  bool peak_is_stated = false;
  bool is_made_for_target = false;

  int set_id() const { return set != nullptr ? set->id : kNoDrcSetId; }
  int downmix_id() const {
    return downmix != nullptr ? downmix->id : kBaseLayoutId;
  }
};

Candidate Predict(const DrcMetadata& metadata, const DrcSet* set,
                  const Downmix* downmix, const ChannelLayout& layout,
                  std::optional<double> target_lufs);

// Whether `set` lists `downmix_id`.
bool Lists(const DrcSet& set, int downmix_id);

}  // namespace loudmill::drc

#endif  // CODEC_DRC_CANDIDATE_H_
