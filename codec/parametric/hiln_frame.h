// HILN's frames: the indices of harmonic and individual lines, and of noise.

#ifndef CODEC_PARAMETRIC_HILN_FRAME_H_
#define CODEC_PARAMETRIC_HILN_FRAME_H_

#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/bit_reader.h"
#include "codec/mpeg4/parametric_config.h"
#include "codec/parametric/categories.h"

namespace loudmill::parametric {

struct HilnCoding {
  mpeg4::HilnConfig base;
  std::optional<int> enhancement_mode;
  size_t extension_count = 0;  // Of layers with more lines.
};

// Indices come with a fraction, to which the enhancement layer adds precision.
inline constexpr double kMiddleOfStep = 0.5;

struct HilnFrame {
  struct Envelope {
    std::array<int, 3> indices = {};  // Peak, attack and decay.
    std::array<double, 3> fractions = {kMiddleOfStep, kMiddleOfStep,
                                       kMiddleOfStep};
  };

  // What is known of a line beyond its base layer's indices.
  struct Detail {
    double frequency_fraction = kMiddleOfStep;
    std::optional<int> phase;
  };

  struct Line {
    std::optional<size_t> predecessor;  // In the previous frame.
    bool has_envelope = false;
    int frequency = 0;
    int amplitude = 0;
    Detail detail;
  };

  // What a harmonic tone and noise have in common.
  struct Spectrum {
    bool is_present = false;
    bool continues = false;
    bool has_envelope = false;
    int amplitude = 0;
    std::vector<double> log_area_ratios;
  };

  std::optional<Envelope> envelope;  // Of lines and harmonics.
  std::vector<Line> lines;
  std::vector<size_t> layer_ends;  // In `lines`.

  Spectrum tone;
  int fundamental = 0;
  int stretch = 0;
  std::vector<Detail> harmonics;

  Spectrum noise;
  Envelope noise_envelope;
};

// The enhancement layer refines only so many harmonics.
inline constexpr size_t kEnhancedHarmonics = 10;

// `layers` are the enhancement layer if the coding has one, and its extensions.
// The caller looks for an overrun.
absl::StatusOr<HilnFrame> ReadHilnFrame(const HilnCoding& coding,
                                        const HilnFrame& previous,
                                        Categories base,
                                        std::span<BitReader> layers);

// In place of a frame that is broken: as many lines as it begins by declaring,
// since the next frame cannot be read without their number.
HilnFrame SilentHilnFrame(const HilnCoding& coding, BitReader base,
                          std::span<const BitReader> layers);

}  // namespace loudmill::parametric

#endif  // CODEC_PARAMETRIC_HILN_FRAME_H_
