#include "codec/usac/encoder/element_encoder.h"

#include <algorithm>
#include <utility>

#include "codec/spectral/scale_factor_code.h"

namespace loudmill::usac::encoding {
namespace {

void WriteMaxBand(const Ics& ics, int max_band, BitWriter& bits) {
  bits.Write(max_band, ics.is_short() ? 4 : 6);
}

// ics_info(). A decoder tells a stop-start window by the frame before it.
void WriteIcs(const Ics& ics, int max_band, BitWriter& bits) {
  using spectral::WindowSequence;
  bits.Write(static_cast<uint32_t>(ics.sequence == WindowSequence::kStopStart
                                       ? WindowSequence::kLongStart
                                       : ics.sequence),
             2);
  bits.Write(static_cast<uint32_t>(ics.shape), 1);
  WriteMaxBand(ics, max_band, bits);
  if (!ics.is_short()) return;
  uint32_t grouping = 0x7f;
  for (int group = 1; group < ics.group_count; ++group)
    grouping ^= 0x80 >> ics.group_starts[group];
  bits.Write(grouping, 7);
}

}  // namespace

ElementEncoder::ElementEncoder(const CoreSetup& setup,
                               const std::optional<sbr::Layout>& sbr)
    : setup_(setup),
      downsamplers_(sbr ? setup.channels : 0),
      block_switching_(setup_),
      frames_(kLookAheadFrames + RateControl::kLookAheadFrames + 1) {
  if (sbr && !setup.is_lfe) sbr_.emplace(*sbr, setup.channels);
}

void ElementEncoder::Add(std::span<const std::span<const float>> samples,
                         bool independent, float precision) {
  Frame& added = frame(added_++);
  added.independent = independent;
  std::array<const float*, 2> windows;
  std::array<std::span<const float>, 2> envelope_samples;
  for (int i = 0; i < setup_.channels; ++i) {
    std::shift_left(core_samples_[i].begin(), core_samples_[i].end(),
                    kFrameLines);
    const auto newest = std::span(core_samples_[i]).last(kFrameLines);
    windows[i] = core_samples_[i].data();
    if (downsamplers_.empty()) {
      std::ranges::copy(samples[i], newest.begin());
      continue;
    }
    downsamplers_[i].Add(samples[i], newest);
    envelope_samples[i] = downsamplers_[i].envelope_samples();
  }
  added.sbr.Clear();
  if (sbr_) sbr_->Encode(envelope_samples, independent, added.sbr);
  // A window spans two frames, and its masking needs one more.
  if (added_ > 2) block_switching_.Add(windows, precision);
}

void ElementEncoder::Prepare(float precision, Demand& demand) {
  Frame& prepared = frame(prepared_++);
  const auto spectra = std::span(prepared.spectra).first(setup_.channels);
  prepared.ics = block_switching_.Take(precision, spectra);
  prepared.tns = setup_.is_lfe
                     ? TnsFilters()
                     : ShapeNoise(setup_, prepared.ics, precision, spectra);
  if (setup_.channels == 2)
    prepared.stereo = JoinChannels(prepared.ics, precision, prepared.spectra);
  // The headers, and about two bits for each scale factor.
  demand.fixed_bits +=
      static_cast<float>(prepared.sbr.position() +
                         setup_.channels * (30 + prepared.ics.group_count *
                                                     prepared.ics.max_band));
  for (const WeightedSpectrum& spectrum : spectra)
    demand.AddSpectrum(prepared.ics, spectrum);
}

void ElementEncoder::Write(float precision, BitWriter& bits) {
  const Frame& written = frame(committed_);
  next_history_ = history_;
  for (int i = 0; i < setup_.channels; ++i) {
    if (written.independent) next_history_.contexts[i].Reset();
    Quantise(written.spectra[i], written.ics, precision, !setup_.is_lfe,
             next_history_.contexts[i], quantised_[i]);
  }
  if (!setup_.is_lfe) {
    bits.Write(0, setup_.channels);  // core_mode: the frequency domain.
    bits.WriteFlag(written.tns.is_active);
  }
  if (setup_.channels == 2) WritePairInfo(written, bits);
  for (int i = 0; i < setup_.channels; ++i) WriteChannel(written, i, bits);
  bits.Append(written.sbr);
}

void ElementEncoder::Commit() {
  history_ = next_history_;
  ++committed_;
}

// StereoCoreToolInfo(), after tns_active.
void ElementEncoder::WritePairInfo(const Frame& frame, BitWriter& bits) {
  const int first_max = quantised_[0].max_band;
  const int second_max = quantised_[1].max_band;
  bits.WriteFlag(true);  // common_window
  WriteIcs(frame.ics, first_max, bits);
  bits.WriteFlag(first_max == second_max);  // common_max_sfb
  if (first_max != second_max) WriteMaxBand(frame.ics, second_max, bits);
  Ics both = frame.ics;
  both.max_band = std::max(first_max, second_max);
  WriteStereo(frame.stereo, both, frame.independent, next_history_.alphas,
              bits);
  if (!frame.tns.is_active) return;
  bits.WriteFlag(true);  // common_tns
  bits.WriteFlag(true);  // tns_on_lr
  WriteTns(frame.tns, frame.ics, bits);
}

// fd_channel_stream().
void ElementEncoder::WriteChannel(const Frame& frame, int channel,
                                  BitWriter& bits) {
  const QuantisedSpectrum& quantised = quantised_[channel];
  const Ics& ics = frame.ics;
  int factor = quantised.factors[0][0];
  bits.Write(factor, 8);  // global_gain
  if (!setup_.is_lfe) {
    bits.Write(quantised.noise_level, 3);
    bits.Write(quantised.noise_offset, 5);
  }
  if (setup_.channels == 1) WriteIcs(ics, quantised.max_band, bits);
  for (int group = 0; group < ics.group_count; ++group) {
    for (int band = group == 0 ? 1 : 0; band < quantised.max_band; ++band) {
      const int next = quantised.factors[group][band];
      spectral::WriteScaleFactorStep(bits, next - std::exchange(factor, next));
    }
  }
  if (setup_.channels == 1 && frame.tns.is_active)
    WriteTns(frame.tns, ics, bits);
  if (!frame.independent) bits.WriteFlag(false);  // arith_reset_flag
  for (int at = 0; at < kFrameLines; at += ics.window_lines()) {
    WriteSpectralData(
        std::span(quantised.lines).subspan(at, ics.window_lines()),
        ics.bands->edges[quantised.max_band], next_history_.contexts[channel],
        bits);
  }
  bits.WriteFlag(false);  // fac_data_present
}

}  // namespace loudmill::usac::encoding
