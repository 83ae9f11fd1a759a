#include "codec/spectral/filter_bank.h"

#include <algorithm>

#include "codec/dsp/window.h"

namespace loudmill::spectral {

FilterBank::FilterBank(size_t frame_length)
    : long_mdct_(&dsp::Mdct::OfSize(frame_length)),
      short_mdct_(&dsp::Mdct::OfSize(frame_length / kShortWindows)),
      long_slopes_{dsp::SineSlope(frame_length),
                   dsp::KbdSlope(frame_length, 4)},
      short_slopes_{dsp::SineSlope(short_mdct_->size()),
                    dsp::KbdSlope(short_mdct_->size(), 6)} {
  // AAC-LD's second shape is a sine that overlaps a quarter of the frame.
  if (frame_length <= kMaxLowDelayFrameLength)
    long_slopes_[1] = dsp::SineSlope(frame_length / 4);
}

void FilterBank::Synthesize(const Ics& ics, std::span<const float> spectrum,
                            std::span<float> out) {
  const Slopes& slopes =
      ics.starts_with_short_slope() ? short_slopes_ : long_slopes_;
  const std::span<const float> slope = slopes[static_cast<size_t>(shape_)];
  const std::span<const float> previous = tail();
  const bool after_short_windows = short_windows_;
  dsp::OverlapAdd(previous, Transform(ics, spectrum), slope, out);
  if (after_short_windows && !ics.starts_with_short_slope()) {
    // Against the rules. Only the last short window is folded, so take back
    // what was mirrored from the others.
    const size_t half = previous.size();
    for (size_t i = short_mdct_->size() / 2; i < half; ++i) {
      out[half + i] -= previous[half - 1 - i] * slope[half - 1 - i];
    }
  }
}

std::span<const float> FilterBank::Transform(const Ics& ics,
                                             std::span<const float> spectrum) {
  const size_t length = long_mdct_->size();
  latest_ ^= 1;
  const auto folded = std::span(frames_[latest_]).first(length);
  if (ics.is_short()) {
    TransformShortWindows(ics.shape, spectrum, folded);
  } else {
    long_mdct_->Inverse(spectrum, 1 / static_cast<float>(length), folded);
  }
  shape_ = ics.shape;
  short_windows_ = ics.is_short();
  return folded.first(length / 2);
}

std::span<const float> FilterBank::tail() const {
  const size_t half = long_mdct_->size() / 2;
  return std::span(frames_[latest_]).subspan(half, half);
}

// Joins the eight windows, so that only the two ends are left folded.
void FilterBank::TransformShortWindows(WindowShape shape,
                                       std::span<const float> spectrum,
                                       std::span<float> folded) const {
  const size_t length = short_mdct_->size();
  const size_t half = length / 2;
  alignas(64) Folded storage;
  const auto windows = std::span(storage).first(folded.size());
  for (size_t at = 0; at < windows.size(); at += length) {
    short_mdct_->Inverse(spectrum.subspan(at, length),
                         1 / static_cast<float>(length),
                         windows.subspan(at, length));
    if (at == 0) continue;
    dsp::OverlapAdd(windows.subspan(at - half, half), windows.subspan(at, half),
                    short_slopes_[static_cast<size_t>(shape)],
                    folded.subspan(at - half, length));
  }
  std::ranges::copy(windows.first(half), folded.begin());
  std::ranges::copy(windows.last(half), folded.last(half).begin());
}

}  // namespace loudmill::spectral
