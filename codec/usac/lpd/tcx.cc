#include "codec/usac/lpd/tcx.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "codec/dsp/shared_table.h"
#include "codec/spectral/bands.h"
#include "codec/usac/lpd/vector_math.h"

namespace loudmill::usac {
namespace {

constexpr size_t kGroup = FacGains::kLinesPerGain;

struct DelayTable {
  explicit DelayTable(size_t bands) {
    for (size_t delay = 1; delay <= kLpcOrder; ++delay) {
      for (size_t i = 0; i < 2 * bands; ++i) {
        const double angle = std::numbers::pi / static_cast<double>(2 * bands) *
                             static_cast<double>(delay * (2 * (i % bands) + 1));
        values.push_back(
            static_cast<float>(i < bands ? std::cos(angle) : std::sin(angle)));
      }
    }
  }

  std::vector<float> values;
};

// Above the lowest sixth, groups of lines that are all zero become noise.
void FillNoise(int noise_factor, NoiseGenerator& noise,
               std::span<float> lines) {
  const float level = static_cast<float>(8 - noise_factor) / 16;
  size_t run_start = lines.size() / 6;
  for (size_t at = run_start; at < lines.size(); at += kGroup) {
    const size_t end = std::min(at + kGroup, lines.size());
    bool silent = true;
    for (size_t i = at; i < end; ++i) silent &= lines[i] == 0;
    if (silent) continue;
    if (run_start < at) {
      noise.FillZeros(level, lines.subspan(run_start, at - run_start));
    }
    run_start = end;
  }
  noise.FillZeros(level, lines.subspan(run_start));
}

// The encoder raises the groups below the strongest in the lowest quarter.
void DeemphasiseBass(std::span<float> bass, std::span<float> gains) {
  for (size_t group = 0; group < gains.size(); ++group) {
    gains[group] = 0.01F;
    for (const float line : bass.subspan(group * kGroup, kGroup)) {
      gains[group] += line * line;
    }
  }
  const float peak = std::ranges::max(gains);
  // A group is lowered by 20 dB at most, and by no more than the one below.
  float gain = 0.1F;
  for (size_t group = 0; group < gains.size(); ++group) {
    gains[group] = gain = std::max(gain, std::sqrt(gains[group] / peak));
    for (float& line : bass.subspan(group * kGroup, kGroup)) line *= gain;
  }
}

}  // namespace

FacGains::FacGains(float gain, std::span<const float> bass_gains,
                   size_t fac_length)
    : gain_(gain), bass_lines_(fac_length / 4) {
  for (size_t i = 0; i < bass_lines_; ++i) {
    bass_gains_[i] = bass_gains[i * bass_gains.size() / bass_lines_];
  }
}

FacSpectrum FacGains::Apply(FacSpectrum fac) const {
  for (float& value : fac.lines) value *= gain_;
  for (size_t i = 0; i < bass_lines_; ++i) fac.lines[i] *= bass_gains_[i];
  return fac;
}

TcxSynthesizer::TcxSynthesizer(size_t frame_length)
    : frame_length_(frame_length),
      shaping_bands_(frame_length / 16),
      mdcts_{&dsp::Mdct::OfSize(frame_length / 4),
             &dsp::Mdct::OfSize(frame_length / 2),
             &dsp::Mdct::OfSize(frame_length)},
      delays_(&dsp::SharedTable<DelayTable>(shaping_bands_).values) {}

FacGains TcxSynthesizer::Synthesize(const TcxBlock& block, const Lpc& start,
                                    const Lpc& end, NoiseGenerator& noise,
                                    std::span<float> lines,
                                    std::span<float> folded) const {
  FillNoise(block.noise_factor, noise, lines);
  std::array<float, spectral::kMaxFrameLength / 4 / kGroup> storage;
  const auto bass_gains = std::span(storage).first(lines.size() / 4 / kGroup);
  DeemphasiseBass(lines.first(lines.size() / 4), bass_gains);

  const float energy = Correlate(lines.data(), lines.data(), lines.size()).aa;
  // global_gain gives the level of the block in steps of 20/28 dB, whatever the
  // size of the quantised lines.
  const float scale =
      std::pow(10.0F, static_cast<float>(block.global_gain) / 28) /
      std::sqrt(energy + 0.01F);
  ShapeNoise(start, end, lines);
  mdcts_[2 * lines.size() / frame_length_]->Inverse(lines, scale, folded);

  const size_t fac_length = frame_length_ / 8;
  // FAC has no gain of its own here: it takes the block's, scaled to its
  // shorter transform.
  const float ratio =
      static_cast<float>(lines.size()) / static_cast<float>(fac_length);
  return {scale * std::sqrt(ratio) / 2, bass_gains, fac_length};
}

// |A(z / 0.92)| at the centre of each band.
TcxSynthesizer::Envelope TcxSynthesizer::NoiseAttenuation(
    const Lpc& lpc) const {
  alignas(64) std::array<float, 2 * kMaxShapingBands> response;
  WeighRows(Weighted(lpc), delays_->data(), 2 * shaping_bands_,
            response.data());
  Envelope magnitudes;
  for (size_t band = 0; band < shaping_bands_; ++band) {
    const float real = 1 + response[band];
    const float imaginary = response[shaping_bands_ + band];
    magnitudes[band] = std::sqrt(real * real + imaginary * imaginary);
  }
  return magnitudes;
}

// A one-pole filter along frequency makes each band's gain glide in time, from
// that of the first LPC filter to that of the second.
void TcxSynthesizer::ShapeNoise(const Lpc& start, const Lpc& end,
                                std::span<float> lines) const {
  const Envelope first = NoiseAttenuation(start);
  const Envelope second = NoiseAttenuation(end);
  const size_t width = lines.size() / shaping_bands_;
  float last = 0;
  for (size_t band = 0; band < shaping_bands_; ++band) {
    const float gain = 2 / (first[band] + second[band]);
    const float pole = (first[band] - second[band]) * gain / 2;
    // In pairs, which halves the chain of dependent operations.
    for (size_t i = band * width; i < (band + 1) * width; i += 2) {
      const float even = gain * lines[i];
      const float odd = gain * lines[i + 1] + pole * even;
      lines[i] = even + pole * last;
      lines[i + 1] = last = odd + pole * pole * last;
    }
  }
}

}  // namespace loudmill::usac
