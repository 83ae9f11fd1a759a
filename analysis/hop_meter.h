// The part of the meter that touches samples: blocks of any size and format in,
// one power and one peak for every 10 ms out.

#ifndef ANALYSIS_HOP_METER_H_
#define ANALYSIS_HOP_METER_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "analysis/figures.h"
#include "analysis/loudness/k_weighting.h"
#include "analysis/peak/interpolator.h"
#include "audio/block.h"

namespace loudmill {

// Hops are cut by time alone, so nothing depends on how the audio arrives.
class HopMeter {
 public:
  struct Options {
    // A hop reports its true peak if that is the highest yet, or above this.
    float report_peaks_above;
    // Makes "the highest yet" start afresh with every 100 ms reading.
    bool peak_per_reading;
    double origin_seconds;  // The time of the first sample.
  };

  HopMeter(const Options& options, std::function<void(const Hop&)> on_hop);

  // Whether Add() takes audio of this format.
  static absl::Status CheckFormat(const AudioFormat& format);

  // Hops are reported in batches, up to 160 ms late.
  absl::Status Add(const AudioBlock& block);
  // Reports every hop that is complete.
  void CatchUp() { Drain(/*with_partial_hop=*/false); }
  // Reports the rest, ending with an incomplete hop that may be empty.
  void Finish();

  float sample_peak() const { return sample_peak_; }
  double elapsed_seconds() const { return SecondsAt(staged_frames_); }

 private:
  struct Filters {
    KWeighting k_weighting;
    Interpolator interpolator;
  };
  // A hop's frames in the stage; less than a hop where the format changes.
  struct Piece {
    size_t start;
    size_t frames;
  };

  absl::Status ChangeFormat(const AudioFormat& format);
  absl::Status Stage(const AudioBlock& block);
  absl::Status BadSampleError(const AudioBlock& block) const;
  void Drain(bool with_partial_hop);
  void WeighPieces();
  void FindPeaks(const Piece& piece);
  void RingOut(size_t channel);
  float PeakFloor() const;
  void RaisePeak(std::span<const float> samples);
  void CloseHop();

  float* Staged(size_t channel);
  // Where the stage's first `hops` hops end.
  size_t StagedFramesOf(size_t hops) const;
  double SecondsAt(size_t staged_frame) const;
  uint32_t rate_hz() const { return stage_.format().sample_rate_hz; }

  Options options_;
  std::function<void(const Hop&)> on_hop_;

  // For the present format.
  std::unique_ptr<Filters> filters_;
  BlockBuffer stage_;  // Each plane: history, unmeasured frames, padding.
  std::vector<double> weights_;
  std::vector<KFilter::State> states_;
  std::vector<float> stage_peaks_;  // No sample of a plane is larger.
  size_t batch_hops_ = 0;
  double format_start_seconds_ = 0;
  uint64_t drained_frames_ = 0;
  size_t staged_frames_ = 0;

  std::vector<Piece> pieces_;
  std::vector<KWeighting::Run> runs_;
  Hop open_hop_;
  float highest_peak_ = 0;
  float sample_peak_ = 0;
};

}  // namespace loudmill

#endif  // ANALYSIS_HOP_METER_H_
