#include "codec/ac3/frame.h"

#include <algorithm>
#include <numeric>

#include "codec/dsp/mdct.h"
#include "codec/dsp/window.h"

namespace loudmill::ac3 {
namespace {

constexpr size_t kHalfBlock = kBlockFrames / 2;
constexpr uint8_t kLastFullRateBsid = 8;

using Folded = std::array<float, kBlockFrames>;

// 7.9.4. The phases of the two short transforms are such that their folded
// samples, end to end, overlap as those of a long one do.
void Transform(const Spectrum& spectrum, Folded& folded) {
  constexpr float kScale = -2;
  static const dsp::Mdct& whole = dsp::Mdct::OfSize(kBlockFrames);
  static const dsp::Mdct& half = dsp::Mdct::OfSize(kHalfBlock);
  if (!spectrum.is_split)
    return whole.Inverse(spectrum.coefficients, kScale, folded);
  for (size_t part = 0; part < 2; ++part) {
    const auto out = std::span(folded).subspan(part * kHalfBlock, kHalfBlock);
    for (size_t i = 0; i < kHalfBlock; ++i)
      out[i] = spectrum.coefficients[2 * i + part];
    half.Inverse(out, kScale, out);
  }
}

void Join(std::span<const float> tail, std::span<const float> head,
          std::span<float> out) {
  static const std::span<const float> slope = dsp::KbdSlope(kBlockFrames, 5);
  dsp::OverlapAdd(tail, head, slope, out.first(kBlockFrames));
}

// The stream has L C R, the surrounds, and the LFE.
std::array<size_t, kMostChannels> WaveOrder(const Syncframe& header) {
  std::array<size_t, kMostChannels> order = {};
  std::iota(order.begin(), order.end(), 0);
  const size_t front = header.acmod == 1 ? 1 : header.acmod % 2 == 1 ? 3 : 2;
  if (front == 3) std::swap(order[1], order[2]);
  if (header.has_lfe) {
    const auto lfe = order.begin() + header.full_channels();
    std::rotate(order.begin() + front, lfe, lfe + 1);
  }
  return order;
}

size_t ChannelCount(const Syncframe& header) {
  return header.full_channels() + (header.has_lfe ? 1 : 0);
}

}  // namespace

void Frame::Unpack(std::span<const uint8_t> bytes) {
  header_ = ParseIntactSyncframe(bytes);
  if (header_ &&
      (header_->bytes != bytes.size() || bytes[5] >> 3 > kLastFullRateBsid ||
       !ReadBlocks(*header_, bytes))) {
    header_.reset();
  }
}

bool Frame::ReadBlocks(const Syncframe& header,
                       std::span<const uint8_t> bytes) {
  std::array<uint8_t, kMostFrameBytes + kMostMantissaBytes> padded;
  std::fill_n(std::ranges::copy(bytes, padded.begin()).out, kMostMantissaBytes,
              0);
  if (samples_.capacity_frames() == 0) {
    samples_ = BlockBuffer({.layout = ChannelLayout(kMostChannels)},
                           kMostBlocks * kBlockFrames);
  }
  const auto order = WaveOrder(header);
  BlockReader reader(header, std::span(padded).first(bytes.size()));
  for (size_t block = 0; block < kMostBlocks; ++block) {
    if (!reader.ReadNext()) return false;
    for (size_t channel = 0; channel < ChannelCount(header); ++channel) {
      alignas(64) Folded folded;
      Transform(reader.spectrum(order[channel]), folded);
      const auto head = std::span(folded).first<kHalfBlock>();
      if (block == 0) {
        std::ranges::copy(head, heads_[channel].begin());
      } else {
        Join(tails_[channel], head,
             samples_.channel(channel).subspan(block * kBlockFrames));
      }
      std::ranges::copy(std::span(folded).last<kHalfBlock>(),
                        tails_[channel].begin());
    }
  }
  return true;
}

AudioBlock Frame::Finish(Overlap& overlap) {
  for (size_t i = 0; header_ && i < ChannelCount(*header_); ++i) {
    Join(overlap[i], heads_[i], samples_.channel(i));
    overlap[i] = tails_[i];
  }
  return samples_.View(header_ ? kMostBlocks * kBlockFrames : 0);
}

}  // namespace loudmill::ac3
