#include "codec/sbr/parser.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "codec/sbr/config.h"
#include "codec/sbr/grid.h"

namespace loudmill::sbr {
namespace {

uint8_t ReadPvcId(BitReader& bits) { return bits.Read(7); }

// pvc_envelope(). `id` is that of the previous time slot.
absl::Status ParsePvcEnvelope(BitReader& bits, bool independent, uint8_t id,
                              PvcFrame& pvc) {
  const int division = static_cast<int>(bits.Read(3));  // divMode
  pvc.short_smoothing = bits.ReadFlag();
  const auto hold_from = [&](int slot) {
    std::fill(pvc.ids.begin() + slot, pvc.ids.end(), id);
  };
  if (division >= 4) {  // Runs of equal length, each with a flag for a new ID.
    const int length = 8 >> (division - 4);
    for (int slot = 0; slot < kTimeSlots; slot += length) {
      if ((independent && slot == 0) || bits.ReadFlag()) id = ReadPvcId(bits);
      hold_from(slot);
    }
    return absl::OkStatus();
  }
  if (independent || !bits.ReadFlag()) id = ReadPvcId(bits);  // reuse_pvcID
  hold_from(0);
  for (int run = 0, slot = 0; run < division; ++run) {
    const int length_bits = slot >= 13 ? 1 : slot >= 11 ? 2 : slot >= 7 ? 3 : 4;
    slot += static_cast<int>(bits.Read(length_bits)) + 1;
    if (slot >= kTimeSlots) {
      return absl::InvalidArgumentError(
          absl::StrCat("a PVC run starts at time slot ", slot));
    }
    id = ReadPvcId(bits);
    hold_from(slot);
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status Parser::Parse(BitReader& bits, bool independent) {
  RETURN_IF_ERROR(ParseInfoAndHeader(bits, independent));
  for (ChannelFrame& frame : frames_) {
    frame.pre_flattening = info_.pre_flattening;
  }
  return info_.pvc_mode == 0 ? ParseEnvelopeFrame(bits, independent)
                             : ParsePvcFrame(bits, independent);
}

absl::Status Parser::ParseInfoAndHeader(BitReader& bits, bool independent) {
  bands_moved_ = false;
  const bool has_info = independent || bits.ReadFlag();
  const bool has_header = independent || (has_info && bits.ReadFlag());
  if (!has_header && !layout_) {
    return absl::InvalidArgumentError("the first frame has no header");
  }
  if (!has_info) return absl::OkStatus();
  info_.coarse = bits.ReadFlag();
  const int crossover_index = static_cast<int>(bits.Read(4));
  info_.pre_flattening = bits.ReadFlag();
  info_.pvc_mode = setup_.config.pvc ? static_cast<int>(bits.Read(2)) : 0;
  SbrHeader header = setup_.config.default_header;
  if (!has_header) {
    header = layout_->header;
  } else if (!bits.ReadFlag()) {  // sbrUseDfltHeader
    header = ParseSbrHeader(bits);
  }
  return Adopt(header, crossover_index);
}

absl::Status Parser::ParseExtension(BitReader& bits) {
  bands_moved_ = false;
  if (bits.ReadFlag()) {
    // sbr_header() is SbrHeader() with three more fields.
    info_.coarse = bits.ReadFlag();
    SbrHeader header = ParseSbrRange(bits);
    const auto crossover_index = static_cast<int>(bits.Read(3));
    bits.Skip(2);
    ParseSbrOptions(bits, header);
    RETURN_IF_ERROR(Adopt(header, crossover_index));
  }
  if (!layout_) return absl::OkStatus();
  if (bits.ReadFlag()) bits.Skip(4 * channels_);  // bs_data_extra
  return ParseEnvelopeFrame(bits, /*independent=*/false);
}

absl::Status Parser::Adopt(const SbrHeader& header, int crossover_index) {
  bands_moved_ = !layout_ || MovesBands(*layout_, header, crossover_index);
  if (bands_moved_ || header != layout_->header) {
    ASSIGN_OR_RETURN(layout_, MakeLayout(setup_, header, crossover_index));
  }
  return absl::OkStatus();
}

// sbr_single_channel_element() without PVC, and sbr_channel_pair_element().
absl::Status Parser::ParseEnvelopeFrame(BitReader& bits, bool independent) {
  coupled_ = channels_ == 2 && bits.ReadFlag();
  const std::span frames = std::span(frames_).first(channels_);
  // A coupled pair's second channel shares the first one's control data.
  const std::span controlled = frames.first(coupled_ ? 1 : channels_);
  frames_[0].pvc.reset();
  for (ChannelFrame& frame : controlled) ParsePatchingMode(bits, frame);
  for (ChannelFrame& frame : controlled) {
    ASSIGN_OR_RETURN(frame.grid, ParseGrid(bits, setup_.time_slots));
  }
  if (coupled_) frames_[1].grid = frames_[0].grid;
  for (size_t i = 0; i < channels_; ++i) {
    levels_[i].ReadDirections(bits, frames_[i], independent);
  }
  for (ChannelFrame& frame : controlled) ParseInverseFiltering(bits, frame);
  if (coupled_) {
    frames_[1].harmonic_patching = frames_[0].harmonic_patching;
    frames_[1].pitch_in_bins = frames_[0].pitch_in_bins;
    frames_[1].inverse_filtering = frames_[0].inverse_filtering;
  }
  RETURN_IF_ERROR(ParseLevels(bits));
  for (ChannelFrame& frame : frames) ParseSines(bits, frame);
  return absl::OkStatus();
}

absl::Status Parser::ParseLevels(BitReader& bits) {
  const BandTables& bands = layout_->bands;
  const auto envelopes = [&](size_t i) {
    return levels_[i].ReadEnvelopes(bits, bands,
                                    {.coarse = info_.coarse,
                                     .balance = coupled_ && i == 1,
                                     .inter_tes = setup_.config.inter_tes},
                                    frames_[i]);
  };
  const auto noise_floors = [&](size_t i) {
    return levels_[i].ReadNoiseFloors(bits, bands, frames_[i].grid,
                                      coupled_ && i == 1);
  };
  if (coupled_) {
    for (size_t i = 0; i < 2; ++i) {
      RETURN_IF_ERROR(envelopes(i));
      RETURN_IF_ERROR(noise_floors(i));
    }
    levels_[0].Dequantize(bands, frames_[0]);
    levels_[1].Pan(bands, frames_[0], frames_[1]);
    return absl::OkStatus();
  }
  for (size_t i = 0; i < channels_; ++i) RETURN_IF_ERROR(envelopes(i));
  for (size_t i = 0; i < channels_; ++i) {
    RETURN_IF_ERROR(noise_floors(i));
    levels_[i].Dequantize(bands, frames_[i]);
  }
  return absl::OkStatus();
}

absl::Status Parser::ParsePvcFrame(BitReader& bits, bool independent) {
  if (info_.pvc_mode == 3 || channels_ == 2) {
    return absl::InvalidArgumentError(absl::StrCat(
        "bs_pvc_mode is ", info_.pvc_mode,
        channels_ == 2 ? " in a channel pair" : ", which is reserved"));
  }
  ChannelFrame& frame = frames_[0];
  const uint8_t previous_id = frame.pvc ? frame.pvc->ids.back() : 0;
  const int start = std::max(frame.grid.end() - kTimeSlots, 0);
  frame.pvc = PvcFrame{.mode = info_.pvc_mode};
  ParsePatchingMode(bits, frame);
  ASSIGN_OR_RETURN(frame.grid, ParsePvcGrid(bits, start));
  levels_[0].ReadDirections(bits, frame, independent);
  ParseInverseFiltering(bits, frame);
  RETURN_IF_ERROR(ParsePvcEnvelope(bits, independent, previous_id, *frame.pvc));
  RETURN_IF_ERROR(levels_[0].ReadNoiseFloors(bits, layout_->bands, frame.grid,
                                             /*balance=*/false));
  levels_[0].Dequantize(layout_->bands, frame);
  ParseSines(bits, frame);
  return absl::OkStatus();
}

void Parser::ParsePatchingMode(BitReader& bits, ChannelFrame& frame) const {
  frame.harmonic_patching = setup_.config.harmonic && !bits.ReadFlag();
  frame.pitch_in_bins = 0;
  if (!frame.harmonic_patching) return;
  bits.Skip(1);  // sbrOversamplingFlag concerns only the DFT transposer.
  if (bits.ReadFlag()) frame.pitch_in_bins = static_cast<int>(bits.Read(7));
}

void Parser::ParseInverseFiltering(BitReader& bits, ChannelFrame& frame) const {
  for (int i = 0; i < layout_->bands.noise.count(); ++i) {
    frame.inverse_filtering[i] = bits.Read(2);
  }
}

// bs_add_harmonic_flag and sbr_sinusoidal_coding().
void Parser::ParseSines(BitReader& bits, ChannelFrame& frame) const {
  frame.sines = 0;
  if (!bits.ReadFlag()) return;
  const Partition& bands = layout_->bands.high;
  for (int i = 0; i < bands.count(); ++i) {
    const int middle = (bands.borders[i] + bands.borders[i + 1]) / 2;
    frame.sines |= BandSet{bits.Read(1)} << middle;
  }
  if (frame.pvc) {
    frame.pvc->sine_position = bits.ReadFlag() ? static_cast<int>(bits.Read(5))
                                               : PvcFrame::kNoSinePosition;
  }
}

}  // namespace loudmill::sbr
