#include "codec/usac/lpd/lpd_decoder.h"

#include <algorithm>

#include "audio/status.h"
#include "codec/dsp/line_spectrum.h"
#include "codec/dsp/window.h"

namespace loudmill::usac {
namespace {

// What an MDCT block that ends at `boundary` has beyond it.
std::array<float, kMaxFacLength> Unfold(const float* boundary) {
  std::array<float, kMaxFacLength> beyond;
  std::reverse_copy(boundary - beyond.size(), boundary, beyond.begin());
  return beyond;
}

}  // namespace

LpdDecoder::LpdDecoder(size_t frame_length, uint32_t core_rate_hz)
    : setup_{frame_length, PitchRange(core_rate_hz)},
      slope_(dsp::SineSlope(frame_length / 4)),
      short_slope_(dsp::SineSlope(frame_length / 8)),
      tcx_(frame_length) {}

void LpdDecoder::Start(std::span<const float> output,
                       std::span<const float> tail, bool short_windows) {
  speech_ = {};
  std::ranges::copy(output, speech() - tail.size() - output.size());
  std::ranges::copy(tail, speech() - tail.size());
  beyond_ = Unfold(speech());
  lags_ = {};
  acelp_ = {};
  postfilter_ = {};
  mode_ = short_windows ? Mode::kShortWindows : Mode::kLongWindow;
  block_length_ = setup_.frame_length;
  SetFilter(FlatLsf());  // Stands only if decoding begins inside a run.
}

absl::Status LpdDecoder::Decode(BitReader& bits, bool independent,
                                ArithmeticDecoder& arithmetic,
                                NoiseGenerator& noise, ToolSet& tools,
                                std::span<float> out) {
  frame_.lsfs[0] = lsf_;
  RETURN_IF_ERROR(ParseLpdFrame(bits, setup_, independent, arithmetic, frame_));
  const bool starts_run = mode_ < Mode::kTcx;
  if (frame_.after_frequency_domain) {
    SetFilter(frame_.lsfs[0]);
  } else if (starts_run) {
    frame_.blocks[0].fac.length = 0;  // Its other side was never decoded.
  }

  const size_t length = setup_.frame_length;
  for (const LpdBlock& block :
       std::span(frame_.blocks).first(frame_.block_count)) {
    const size_t start = block.first_quarter * length / kQuarters;
    const Lsf& end = frame_.lsfs[block.first_quarter + block.quarters];
    if (block.is_acelp) {
      DecodeAcelp(block, start, end);
    } else {
      DecodeTcx(block, start, end, noise);
    }
    block_length_ = block.quarters * length / kQuarters;
    tools.Add(block.is_acelp ? Tool::kAcelp : Tool::kTcx);
    tools.Add(Tool::kFac, block.fac.length > 0);
    tools.Add(Tool::kBassPostFilter, block.is_acelp && frame_.bass_postfilter);
  }

  // The post-filter does not see what the frequency domain has already output.
  if (starts_run) std::fill(speech_.data(), speech() - length / 2, 0.0F);
  // An MDCT block's end is not finished until the next block overlaps it.
  Output(length - (mode_ == Mode::kAcelp ? 0 : slope_.size() / 2), out);
  Advance();
  return absl::OkStatus();
}

void LpdDecoder::Finish(const spectral::Ics& ics, std::span<const float> head,
                        const FacSpectrum& fac, std::span<float> out) {
  std::ranges::copy(head, speech());
  if (ics.starts_with_short_slope()) {
    JoinMdct(0, ics.is_short() ? short_slope_ : slope_, fac);
  } else {
    JoinMdct(0, dsp::SineSlope(setup_.frame_length), {});
  }
  ExtendPostFilter(0, ics.is_short() ? 1 : 2);
  Output(head.size(), out);
}

void LpdDecoder::SetFilter(const Lsf& lsf) {
  lsf_ = lsf;
  lsp_ = ToLsp(lsf);
  lpc_ = dsp::LspToLpc(lsp_);
}

void LpdDecoder::DecodeAcelp(const LpdBlock& block, size_t start,
                             const Lsf& end) {
  if (mode_ != Mode::kAcelp) {
    JoinMdctToAcelp(
        mode_ == Mode::kTcx ? fac_gains_.Apply(block.fac) : block.fac, lpc_,
        mode_ == Mode::kShortWindows ? short_slope_ : slope_, speech() + start);
    RecoverExcitation(start);
  }
  const Lsp start_lsp = lsp_;
  const float stability = Stability(lsf_, end);
  SetFilter(end);
  acelp_.Synthesize(block.acelp, start_lsp, lsp_, stability,
                    excitation() + start, speech() + start);

  if (frame_.bass_postfilter) {
    int* const block_lags = lags() + start / kSubframeLength;
    for (size_t i = 0; i < block.acelp.subframe_count; ++i) {
      block_lags[i] =
          std::min(block.acelp.subframes[i].whole_lag(), setup_.pitch.max);
    }
    // The post-filter also covers the FAC before the block.
    if (mode_ != Mode::kAcelp) {
      std::fill(block_lags - (mode_ == Mode::kShortWindows ? 1 : 2), block_lags,
                block_lags[0]);
    }
  }
  mode_ = Mode::kAcelp;
}

void LpdDecoder::DecodeTcx(const LpdBlock& block, size_t start, const Lsf& end,
                           NoiseGenerator& noise) {
  const size_t length = block.quarters * setup_.frame_length / kQuarters;
  const Lsp end_lsp = ToLsp(end);
  const Lpc end_lpc = dsp::LspToLpc(end_lsp);
  fac_gains_ = tcx_.Synthesize(block.tcx, lpc_, end_lpc, noise,
                               std::span(frame_.lines).subspan(start, length),
                               {speech() + start, length});
  // Taken now, because FAC rings on into a short block's folded end.
  const auto beyond = Unfold(speech() + start + length);
  JoinMdct(start, mode_ == Mode::kShortWindows ? short_slope_ : slope_,
           fac_gains_.Apply(block.fac));
  if (mode_ != Mode::kAcelp) RecoverExcitation(start);
  ExtendPostFilter(start, 2);
  beyond_ = beyond;
  lsf_ = end;
  lsp_ = end_lsp;
  lpc_ = end_lpc;
  mode_ = Mode::kTcx;
}

// Joins the folded block at `start` to the latest one.
void LpdDecoder::JoinMdct(size_t start, std::span<const float> slope,
                          const FacSpectrum& fac) {
  float* const boundary = speech() + start;
  if (mode_ == Mode::kAcelp && fac.length > 0) {
    JoinAcelpToMdct(fac, lpc_, slope, boundary);
    return;
  }
  // The standard has no join of ACELP without FAC, nor a slope longer than this
  // core's, but encoders make both. As in the reference decoder, whatever the
  // latest block has beyond its end is overlapped, and the aliasing stays.
  if (mode_ == Mode::kAcelp) beyond_ = Ringing(lpc_, boundary);
  const size_t half = slope.size() / 2;
  for (size_t i = 0; i < half; ++i) {
    float& before = *(boundary - 1 - i);
    before = slope[half + i] * before - slope[half - 1 - i] * boundary[i];
    boundary[i] *= slope[half + i];
  }
  for (size_t i = 0; i < std::min(half, slope_.size() / 2); ++i) {
    boundary[i] += slope[half - 1 - i] * beyond_[i];
  }
}

// The post-filter also covers the FAC after an ACELP block.
void LpdDecoder::ExtendPostFilter(size_t start, size_t subframes) {
  if (mode_ != Mode::kAcelp) return;
  int* const next = lags() + start / kSubframeLength;
  std::fill_n(next, subframes, *(next - 1));
}

// ACELP may repeat the excitation of the MDCT block before `end`, which has to
// be inferred from its finished samples.
void LpdDecoder::RecoverExcitation(size_t end) {
  const SpeechFilter filter = WithPreEmphasis(lpc_);
  std::array<float, kLpcOrder + 2> taps;
  std::ranges::reverse_copy(filter, taps.begin());
  taps.back() = 1;
  const size_t reach = setup_.pitch.max + kPitchReach + kVectorPadding;
  const size_t count =
      std::min(block_length_, reach / kVectorPadding * kVectorPadding);
  Fir(taps, speech() + end - count - filter.size(), count,
      excitation() + end - count);
}

// `known_samples` counts from time 0.
void LpdDecoder::Output(size_t known_samples, std::span<float> out) {
  // This core runs half a frame ahead of the frequency domain.
  const size_t delay = out.size() / 2;
  postfilter_.Apply(
      speech() - delay, known_samples + delay,
      {lags() - delay / kSubframeLength + 1, out.size() / kSubframeLength},
      out);
}

void LpdDecoder::Advance() {
  const size_t length = setup_.frame_length;
  std::copy(&speech_[length], speech() + length, speech_.begin());
  std::copy_n(excitation(), length, excitation() - length);
  const size_t subframes = length / kSubframeLength;
  std::copy_n(lags(), subframes, lags() - subframes);
  std::fill_n(lags(), subframes, 0);
}

}  // namespace loudmill::usac
