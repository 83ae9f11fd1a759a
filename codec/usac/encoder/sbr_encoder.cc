#include "codec/usac/encoder/sbr_encoder.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <utility>

#include "codec/usac/encoder/frame.h"
#include "codec/usac/encoder/kernels.h"
#include "codec/usac/encoder/tuning.h"

namespace loudmill::usac::encoding {
namespace {

constexpr int kHalfBandTaps = 64;  // Those that are not zero, but the middle.
constexpr float kLeastPower =
    64;  // Of an envelope: ISO/IEC 14496-3, 4.6.18.3.5.
// A balance reaches this many octaves either way from the centre.
constexpr int kBalanceOctaves = 12;
constexpr int kMaxNoiseLevel = 30;

// A windowed sinc that is flat to 11/48 of the rate, and 70 dB down from 13/48.
const std::array<float, kHalfBandTaps>& HalfBandTaps() {
  static const auto taps = [] {
    std::array<float, kHalfBandTaps> values;
    for (int i = 0; i < kHalfBandTaps; ++i) {
      const double at = std::numbers::pi * (2 * i + 1 - kHalfBandTaps);
      const double angle = at / kHalfBandTaps;
      const double blackman =
          0.42 + 0.5 * std::cos(angle) + 0.08 * std::cos(2 * angle);
      values[i] = static_cast<float>(blackman * std::sin(at / 2) / at);
    }
    return values;
  }();
  return taps;
}

int Round(float value, int lowest, int highest) {
  return std::clamp(static_cast<int>(std::lround(value)), lowest, highest);
}

}  // namespace

void Downsampler::Add(std::span<const float> samples, std::span<float> core) {
  std::copy_n(&samples_[kSbrFrameSamples], kHistory, samples_.begin());
  std::ranges::copy(samples, &samples_[kHistory]);
  const float* centre = &samples_[kHistory - kHalfBandTaps];
  std::array<float, kFrameLines + kHalfBandTaps> odd;
  for (int i = 0; i < std::ssize(odd); ++i)
    odd[i] = centre[2 * i + 1 - kHalfBandTaps];
  for (size_t i = 0; i < core.size(); ++i) core[i] = centre[2 * i] / 2;
  AddFiltered(HalfBandTaps(), odd.data(), core);
}

SbrEncoder::SbrEncoder(sbr::Layout layout, int channels)
    : layout_(std::move(layout)), channels_(channels) {}

void SbrEncoder::Encode(std::span<const std::span<const float>> samples,
                        bool independent, BitWriter& bits) {
  for (size_t i = 0; i < channels_.size(); ++i)
    Analyse(samples[i], channels_[i]);
  SbrFrame frame;
  frame.channels = static_cast<int>(channels_.size());
  ChooseGrid(frame);
  ChooseEnvelopes(frame);
  ChooseNoise(frame);
  writer_.Write(layout_, frame, independent, bits);
}

void SbrEncoder::Analyse(std::span<const float> samples,
                         Channel& channel) const {
  channel.analysis.Analyze(samples, channel.slots);
  const sbr::Partition& bands = layout_.bands.high;
  constexpr int kCellSlots = kSlots / kCells;
  sbr::BandValues total = {};
  for (int cell = 0; cell < kCells; ++cell) {
    sbr::BandValues powers = {};
    for (const sbr::QmfSlot& slot :
         std::span(channel.slots)
             .subspan(cell * size_t{kCellSlots}, kCellSlots)) {
      for (int k = 0; k < sbr::kQmfBands; ++k)
        powers[k] += slot.re[k] * slot.re[k] + slot.im[k] * slot.im[k];
    }
    for (int k = 0; k < sbr::kQmfBands; ++k) total[k] += powers[k];
    for (int band = 0; band < bands.count(); ++band) {
      float sum = 0;
      for (int k = bands.borders[band]; k < bands.borders[band + 1]; ++k)
        sum += powers[k];
      sum /= static_cast<float>(
          kCellSlots * (bands.borders[band + 1] - bands.borders[band]));
      channel.powers[cell][band] = sum;
      channel.octaves[cell][band] = FastLog2(sum + kLeastPower);
    }
  }
  // A steady tone turns alike from slot to slot. Noise does not, once the
  // bank's own memory of two slots has passed.
  constexpr int kLag = 3;
  sbr::QmfSlot turn = {};
  for (int i = kLag; i < kSlots; ++i) {
    const sbr::QmfSlot& now = channel.slots[i];
    const sbr::QmfSlot& then = channel.slots[i - kLag];
    for (int k = 0; k < sbr::kQmfBands; ++k) {
      turn.re[k] += now.re[k] * then.re[k] + now.im[k] * then.im[k];
      turn.im[k] += now.im[k] * then.re[k] - now.re[k] * then.im[k];
    }
  }
  for (int k = 0; k < sbr::kQmfBands; ++k) {
    const float share = std::min(std::hypot(turn.re[k], turn.im[k]) * kSlots /
                                     (kSlots - kLag) / (total[k] + 1),
                                 1.0F);
    const float tonal = share * share * total[k];
    channel.tonal[k] = channel.tonal[k] / 2 + tonal + 1e-3F;
    channel.noisy[k] = channel.noisy[k] / 2 + total[k] - tonal + 1;
  }
}

// `bands` count at high resolution.
float SbrEncoder::MeanPower(const Channel& channel, int first_cell,
                            int end_cell, sbr::BandRange bands) const {
  const std::vector<int>& borders = layout_.bands.high.borders;
  float sum = 0;
  for (int band = bands.first; band < bands.end; ++band) {
    for (int cell = first_cell; cell < end_cell; ++cell) {
      sum += channel.powers[cell][band] *
             static_cast<float>(borders[band + 1] - borders[band]);
    }
  }
  return sum / static_cast<float>((end_cell - first_cell) *
                                  (borders[bands.end] - borders[bands.first]));
}

// The envelope's bits, and the cost of the detail that it hides.
float SbrEncoder::EnvelopeCost(int first_cell, int end_cell,
                               bool high_resolution) const {
  constexpr float kBitsPerLevel = 2.5F;
  const int count = layout_.bands.envelope(high_resolution).count();
  float error = 0;
  for (const Channel& channel : channels_) {
    for (int i = 0; i < count; ++i) {
      const sbr::BandRange bands =
          HighBandsOf(layout_.bands, high_resolution, i);
      const float mean = FastLog2(
          MeanPower(channel, first_cell, end_cell, bands) + kLeastPower);
      for (int band = bands.first; band < bands.end; ++band) {
        for (int cell = first_cell; cell < end_cell; ++cell) {
          const float difference = mean - channel.octaves[cell][band];
          error += difference * difference;
        }
      }
    }
  }
  const auto channels = static_cast<float>(channels_.size());
  return kSbrErrorCost * error +
         (channels + 1) / 2 * (kBitsPerLevel * static_cast<float>(count) + 3);
}

void SbrEncoder::ChooseGrid(SbrFrame& frame) const {
  std::array<std::array<float, kCells + 1>, kCells> costs;
  std::array<std::array<bool, kCells + 1>, kCells> is_high;
  for (int first = 0; first < kCells; ++first) {
    for (int end = first + 1; end <= kCells; ++end) {
      const float high = EnvelopeCost(first, end, true);
      const float low = EnvelopeCost(first, end, false);
      costs[first][end] = std::min(high, low);
      is_high[first][end] = high < low;
    }
  }
  float least = HUGE_VALF;
  // Bit i is set if an envelope ends with cell i.
  for (uint32_t ends = 1 << (kCells - 1); ends < 1 << kCells; ++ends) {
    if (std::popcount(ends) > kMaxWrittenEnvelopes) continue;
    sbr::Grid grid = {.envelopes = 0};
    float cost = 0;
    for (int first = 0, end = 1; end <= kCells; ++end) {
      if ((ends >> (end - 1) & 1) == 0) continue;
      cost += costs[first][end];
      grid.high_resolution[grid.envelopes] = is_high[first][end];
      grid.borders[++grid.envelopes] = end * sbr::kTimeSlots / kCells;
      first = end;
    }
    cost += static_cast<float>(GridBits(grid));
    if (cost >= least) continue;
    least = cost;
    frame.grid = grid;
  }
}

void SbrEncoder::ChooseEnvelopes(SbrFrame& frame) const {
  const sbr::Grid& grid = frame.grid;
  const float steps_per_octave = HasFineSteps(grid) ? 2 : 1;
  const float gain = DbToPower(kSbrLevelDb) / kLeastPower;
  std::array<std::array<sbr::BandValues, kMaxWrittenEnvelopes>, 2> powers;
  frame.is_coupled = frame.channels == 2;
  const auto for_each_level = [&](const auto& visit) {
    for (int envelope = 0; envelope < grid.envelopes; ++envelope) {
      for (int i = 0;
           i < layout_.bands.envelope(grid.high_resolution[envelope]).count();
           ++i) {
        visit(envelope, i);
      }
    }
  };
  for_each_level([&](int envelope, int i) {
    for (int c = 0; c < frame.channels; ++c) {
      powers[c][envelope][i] =
          0.5F +
          gain *
              MeanPower(channels_[c],
                        grid.borders[envelope] * kCells / sbr::kTimeSlots,
                        grid.borders[envelope + 1] * kCells / sbr::kTimeSlots,
                        HighBandsOf(layout_.bands,
                                    grid.high_resolution[envelope], i));
    }
    // A coupled pair cannot keep one side silent.
    frame.is_coupled =
        frame.is_coupled &&
        std::abs(FastLog2(powers[0][envelope][i] / powers[1][envelope][i])) <
            kBalanceOctaves;
  });
  for_each_level([&](int envelope, int i) {
    const auto level = [&](float power) {
      return steps_per_octave * FastLog2(power);
    };
    const float left = powers[0][envelope][i];
    frame.envelopes[0][envelope][i] = level(left);
    if (frame.channels == 1) return;
    const float right = powers[1][envelope][i];
    frame.envelopes[1][envelope][i] = level(right);
    if (!frame.is_coupled) return;
    frame.envelopes[0][envelope][i] = level((left + right) / 2);
    frame.envelopes[1][envelope][i] =
        level(left / right) + steps_per_octave * kBalanceOctaves;
  });
}

// The copied band should end up as tonal as the original. Where it is more so,
// the decoder whitens it and adds noise.
void SbrEncoder::ChooseNoise(SbrFrame& frame) const {
  const sbr::Partition& bands = layout_.bands.noise;
  for (int i = 0; i < bands.count(); ++i) {
    float original = 0;
    float copied = 0;
    float count = 1e-3F;
    for (const sbr::Patch& patch : layout_.patches) {
      for (int k = std::max(patch.target.first, bands.borders[i]);
           k < std::min(patch.target.end, bands.borders[i + 1]); ++k) {
        for (const Channel& channel : channels_) {
          const auto share = [&](int band) {
            return channel.tonal[band] /
                   (channel.tonal[band] + channel.noisy[band]);
          };
          original += share(k);
          copied += share(k - patch.distance);
          ++count;
        }
      }
    }
    // Noise alone seems this tonal over one frame.
    constexpr float kChance = 0.05F;
    const float excess =
        (copied / count + kChance) / (original / count + kChance);
    const float excess_db = 10 * std::log10(excess);
    frame.inverse_filtering[i] = Round(excess_db / kSbrTonalityMarginDb, 0, 2);
    const float noise_ratio =
        DbToPower(kSbrNoiseDb) * (std::max(excess - 1, 0.0F) + 0.1F);
    frame.noise_floors[i] =
        static_cast<float>(Round(6 - FastLog2(noise_ratio), 0, kMaxNoiseLevel));
  }
}

}  // namespace loudmill::usac::encoding
