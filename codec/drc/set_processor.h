#ifndef CODEC_DRC_SET_PROCESSOR_H_
#define CODEC_DRC_SET_PROCESSOR_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/block.h"
#include "codec/drc/band_split.h"
#include "codec/drc/gain_curve.h"
#include "codec/drc/gain_payload.h"
#include "codec/drc/shape_filter.h"

namespace loudmill::drc {

// One DRC set at work. Times count frames on the gains' own clock.
class SetProcessor {
 public:
  struct Setup {
    size_t channel_count = 0;
    size_t frame_length = 0;
    int64_t first_node_time = 0;
    double normalisation_db = 0;
  };

  // `set` must have no MissingFeature().
  static absl::StatusOr<SetProcessor> Create(const Coefficients& coefficients,
                                             const DrcSet& set,
                                             const Setup& setup);

  // Adds the nodes of the DRC frame that starts at `time`.
  void AddNodes(const GainPayloadReader& payload, int64_t time);

  // Works out the gains of the audio frame at `time`, for one of the next two.
  void Render(int64_t time);

  void ApplyInTime(BlockBuffer& frame);

  // Multiplies this set's gains into those of a channel's QMF samples.
  void ApplyToSubbands(size_t channel, std::span<float> gains) const;

 private:
  struct BandGains {
    size_t sequence_index;
    GainMapping mapping;
    GainCurve curve;
    std::array<float, kQmfBands> subband_weights;
    std::vector<float> rendered;
  };
  struct ChannelFilters {
    int group = DrcSet::kUntouched;
    FilterChain alignment;
    std::vector<FilterChain> bands;
    std::optional<ShapeFilter> shape;
  };

  absl::Status AddChannel(const Coefficients& coefficients, const DrcSet& set,
                          int group);

  std::vector<std::vector<BandGains>> groups_;
  std::vector<ChannelFilters> channels_;
  std::vector<float> input_;
  std::vector<float> band_;
};

}  // namespace loudmill::drc

#endif  // CODEC_DRC_SET_PROCESSOR_H_
