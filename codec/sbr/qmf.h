// The complex QMF banks of ISO/IEC 14496-3, 4.6.18.4, with the 16 and 24-band
// analysis banks that USAC adds. Analysis and then synthesis has unit gain.

#ifndef CODEC_SBR_QMF_H_
#define CODEC_SBR_QMF_H_

#include <array>
#include <cstddef>
#include <span>
#include <vector>

namespace loudmill::sbr {

inline constexpr int kQmfBands = 64;
// The banks work on this many slots at once. A last batch may be shorter, down
// to ten slots.
inline constexpr int kQmfBatchSlots = 16;

// One value for each QMF band.
using BandValues = std::array<float, kQmfBands>;

// All bands at one instant, which stands for 64 output samples. A frame is a
// span of 32 of these, or 64 with 4:1 SBR.
struct alignas(64) QmfSlot {
  BandValues re;
  BandValues im;
};

struct QmfPlan;

class QmfAnalysis {
 public:
  // `bands` is 16, 24, 32 or 64.
  explicit QmfAnalysis(int bands);

  // Takes `bands` samples for each slot of `out`. Bands above the bank's are
  // zeroed up to the next multiple of 16, and left alone from there on.
  void Analyze(std::span<const float> samples, std::span<QmfSlot> out);

 private:
  const QmfPlan* plan_;
  std::vector<float> samples_;  // Nine slots of history, then one batch.
};

class QmfSynthesis {
 public:
  QmfSynthesis();

  // Gives 64 samples for each slot.
  void Synthesize(std::span<const QmfSlot> slots, std::span<float> out);

 private:
  const QmfPlan* plan_;
  std::vector<QmfSlot> ring_;  // Two batches of modulated slots.
  size_t next_ = 0;
};

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_QMF_H_
