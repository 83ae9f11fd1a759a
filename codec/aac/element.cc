#include "codec/aac/element.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "audio/status.h"

namespace loudmill::aac {
namespace {

// Calls visit(group, band, lines) for each window of each band in `mask`.
template <typename Visit>
void ForEachBand(const spectral::BandMask& mask, ChannelStream& stream,
                 const Visit& visit) {
  const spectral::Ics& ics = stream.bands.ics;
  for (int group = 0; group < ics.group_count; ++group) {
    for (uint64_t bands = mask[group]; bands != 0; bands &= bands - 1) {
      const int band = std::countr_zero(bands);
      for (int window = ics.group_starts[group];
           window < ics.group_starts[group + 1]; ++window) {
        visit(group, band,
              ics.Lines(std::span<float>(stream.spectrum), window, band));
      }
    }
  }
}

void JoinPair(const spectral::BandMask& mid_side, bool inverts_intensity,
              ChannelStream& left, ChannelStream& right) {
  spectral::BandMask rotated;
  spectral::BandMask same_noise;
  for (size_t i = 0; i < rotated.size(); ++i) {
    rotated[i] =
        mid_side[i] & ~(left.noise[i] | right.noise[i] | right.intensity[i]);
    same_noise[i] = mid_side[i] & left.noise[i] & right.noise[i];
  }
  spectral::ApplyMidSide(right.bands.ics, rotated, left.spectrum,
                         right.spectrum);
  const auto copy_left = [&](float gain, std::span<float> lines) {
    const float* from = &left.spectrum[lines.data() - right.spectrum.data()];
    for (float& line : lines) line = gain * *from++;
  };
  ForEachBand(same_noise, right, [&](int group, int band, auto lines) {
    copy_left(right.bands.gains[group][band] / left.bands.gains[group][band],
              lines);
  });
  ForEachBand(right.intensity, right, [&](int group, int band, auto lines) {
    const float gain = right.bands.gains[group][band];
    const bool inverts =
        inverts_intensity && (mid_side[group] >> band & 1) != 0;
    copy_left(inverts ? -gain : gain, lines);
  });
}

}  // namespace

void NoiseSource::Fill(float gain, std::span<float> lines) {
  float energy = 0;
  for (float& line : lines) {
    state_ = state_ * 1664525 + 1013904223;
    line = static_cast<float>(static_cast<int32_t>(state_));
    energy += line * line;
  }
  const float scale = gain / std::sqrt(energy);
  for (float& line : lines) line *= scale;
}

absl::Status ParseMidSide(BitReader& bits, const spectral::Ics& ics,
                          int first_band, spectral::BandMask& mask) {
  const uint32_t kind = bits.Read(2);
  if (kind == 3)
    return absl::InvalidArgumentError("ms_mask_present is reserved");
  for (int group = 0; kind != 0 && group < ics.group_count; ++group) {
    for (int band = first_band; band < ics.max_band; ++band) {
      mask[group] |= uint64_t{kind == 2 ? 1 : bits.Read(1)} << band;
    }
  }
  return absl::OkStatus();
}

void CompleteSpectra(const spectral::BandMask& mid_side, bool inverts_intensity,
                     NoiseSource& noise, Element& element) {
  for (ChannelStream& stream :
       std::span(element.channels).first(element.channel_count())) {
    ForEachBand(stream.noise, stream, [&](int group, int band, auto lines) {
      noise.Fill(stream.bands.gains[group][band], lines);
    });
  }
  if (element.type == ElementType::kPair) {
    JoinPair(mid_side, inverts_intensity, element.channels[0],
             element.channels[1]);
  }
}

absl::Status ParseElement(FrameBits& bits, const Syntax& syntax,
                          ElementType type, Element& element) {
  element.type = type;
  element.mid_side = {};
  spectral::Ics common_ics;
  Preamble preamble;
  if (type == ElementType::kPair) {
    BitReader& common = bits.NextCommon();
    element.tag = static_cast<int>(common.Read(4));
    if (common.ReadFlag()) {  // common_window
      ASSIGN_OR_RETURN(common_ics, ParseIcsInfo(common, syntax));
      preamble.common_ics = &common_ics;
      RETURN_IF_ERROR(ParseMidSide(common, common_ics, 0, element.mid_side));
    }
  }
  const auto streams =
      std::span(element.channels).first(element.channel_count());
  for (ChannelStream& stream : streams) {
    const ChannelBits own = bits.NextChannel();
    if (type != ElementType::kPair)
      element.tag = static_cast<int>(own.side.Read(4));
    RETURN_IF_ERROR(ParseChannelStream(own, syntax, preamble, stream));
  }
  element.end_bit = bits.whole().position();
  return absl::OkStatus();
}

void FinishElement(NoiseSource& noise, Element& element) {
  CompleteSpectra(element.mid_side, /*inverts_intensity=*/true, noise, element);
  for (ChannelStream& stream :
       std::span(element.channels).first(element.channel_count())) {
    spectral::ApplyTns(stream.tns, stream.bands.ics, stream.spectrum);
  }
}

}  // namespace loudmill::aac
