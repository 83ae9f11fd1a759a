#include "codec/usac/mps/parser.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <span>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "codec/usac/mps/codebooks.h"

namespace loudmill::usac::mps {
namespace {

// bsXXXdataMode.
enum class Mode { kDefault, kKeep, kInterpolate, kSent };

int ToCoarse(ParameterKind kind, int index) {
  return kind == ParameterKind::kCld ? index / 2 : index >> 1;
}

int ToFine(ParameterKind kind, int index) {
  if (kind == ParameterKind::kCld && std::abs(index) == 7)
    return index / 7 * 15;
  return 2 * index;
}

absl::Status CheckRange(ParameterKind kind, int index) {
  if (kind == ParameterKind::kCld && std::abs(index) > 15) {
    return absl::InvalidArgumentError(absl::StrCat("a CLD index is ", index));
  }
  if (kind == ParameterKind::kIcc && (index < 0 || index > 7)) {
    return absl::InvalidArgumentError(absl::StrCat("an ICC index is ", index));
  }
  return absl::OkStatus();
}

constexpr int kMaxTransients = kMaxSlots / 2;

// [n][k]: the ways to choose k of n.
constexpr auto kBinomials = [] {
  std::array<std::array<uint64_t, kMaxTransients + 1>, kMaxSlots + 1> table =
      {};
  table[0][0] = 1;
  for (int n = 1; n <= kMaxSlots; ++n) {
    table[n][0] = 1;
    for (int k = 1; k <= kMaxTransients; ++k) {
      table[n][k] = table[n - 1][k - 1] + table[n - 1][k];
    }
  }
  return table;
}();

// The bits that tell `choices` apart.
int BitsFor(uint64_t choices) {
  return static_cast<int>(std::bit_width(choices - 1));
}

}  // namespace

BandGroups::BandGroups(int bands, int stride_index) {
  constexpr int kStrides[] = {1, 2, 5, kMaxParameterBands};
  const int stride = kStrides[stride_index];
  count = std::max((bands + stride - 1) / stride, 1);
  for (int i = 0; i < count; ++i) {
    borders[i + 1] = borders[i] + (bands + i) / count;
  }
}

ParameterReader::ParameterReader(ParameterKind kind, int bands)
    : kind_(kind),
      values_(kind == ParameterKind::kCld   ? &ParameterSet::cld
              : kind == ParameterKind::kIcc ? &ParameterSet::icc
                                            : &ParameterSet::ipd),
      bands_(bands) {}

absl::Status ParameterReader::Read(BitReader& bits, bool independent,
                                   std::span<ParameterSet> sets) {
  std::array<Mode, kMaxParameterSets> modes = {};
  size_t sent = 0;
  for (size_t i = 0; i < sets.size(); ++i) {
    modes[i] = static_cast<Mode>(bits.Read(2));
    sent += modes[i] == Mode::kSent ? 1 : 0;
  }
  if (modes[sets.size() - 1] == Mode::kInterpolate ||
      (independent && modes[0] != Mode::kDefault && modes[0] != Mode::kSent)) {
    return absl::InvalidArgumentError(
        "a parameter set refers to one that is not there");
  }
  std::array<Indices, 2> pair;
  bool second_waits = false;
  for (size_t i = 0, done = 0; i < sets.size(); ++i) {
    if (modes[i] == Mode::kDefault) {
      latest_ = basis_ = {};
    } else if (modes[i] == Mode::kSent && second_waits) {
      latest_ = pair[1];
      second_waits = false;
    } else if (modes[i] == Mode::kSent) {
      second_waits = bits.ReadFlag();  // bsDataPairXXX
      const int count = second_waits ? 2 : 1;
      if (done + count > sent) {
        return absl::InvalidArgumentError(
            "a pair of parameter sets is one short");
      }
      RETURN_IF_ERROR(ReadSets(bits, !independent || i > 0, done, count, pair));
      done += count;
      latest_ = pair[0];
      basis_ = pair[count - 1];
    }
    sets[i].*values_ = latest_;
  }
  // With no earlier set in the frame, the first holds the previous frame's.
  for (size_t i = 0, from = 0; i < sets.size(); ++i) {
    size_t to = i;
    while (modes[to] == Mode::kInterpolate) ++to;
    if (to == i) {
      from = i;
    } else {
      Interpolate(sets[from], i == 0 ? 0 : sets[from].slot, sets[to], sets[i]);
    }
  }
  return absl::OkStatus();
}

absl::Status ParameterReader::ReadSets(BitReader& bits, bool has_past,
                                       size_t first, int count,
                                       std::array<Indices, 2>& out) {
  const bool coarse = bits.ReadFlag();
  const BandGroups groups(bands_, static_cast<int>(bits.Read(2)));
  Indices previous = {};
  for (int i = 0; i < groups.count; ++i) {
    int index = basis_[groups.borders[i]];
    if (kind_ == ParameterKind::kIpd) index &= kIpdSteps - 1;
    previous[i] = coarse ? ToCoarse(kind_, index) : index;
  }
  const std::array<Indices, 2> coded = ReadDataPair(
      bits,
      {kind_, coarse, count, groups.count, has_past ? &previous : nullptr});
  for (int set = 0; set < count; ++set) {
    coarse_[first + set] = coarse;
    out[set] = {};
    for (int i = 0; i < groups.count; ++i) {
      const int index = coarse ? ToFine(kind_, coded[set][i]) : coded[set][i];
      RETURN_IF_ERROR(CheckRange(kind_, index));
      std::fill(out[set].begin() + groups.borders[i],
                out[set].begin() + groups.borders[i + 1], index);
    }
  }
  return absl::OkStatus();
}

void ParameterReader::Interpolate(const ParameterSet& from, int from_slot,
                                  const ParameterSet& to,
                                  ParameterSet& set) const {
  for (int band = 0; band < bands_; ++band) {
    int start = (from.*values_)[band];
    int end = (to.*values_)[band];
    if (kind_ == ParameterKind::kIpd) {  // The shorter way round.
      if (end - start > kIpdSteps / 2) start += kIpdSteps;
      if (start - end > kIpdSteps / 2) end += kIpdSteps;
    }
    const int index =
        start + (set.slot - from_slot) * (end - start) / (to.slot - from_slot);
    (set.*values_)[band] =
        kind_ == ParameterKind::kIpd ? index % kIpdSteps : index;
  }
}

void ParameterReader::Clear(std::span<ParameterSet> sets) {
  latest_ = basis_ = {};
  for (ParameterSet& set : sets) set.*values_ = {};
}

Parser::Parser(const Setup& setup)
    : setup_(setup),
      cld_(ParameterKind::kCld, setup.bands),
      icc_(ParameterKind::kIcc, setup.bands),
      ipd_(ParameterKind::kIpd, setup.phase_bands) {
  frame_.all_sets[0].slot = setup.slots - 1;
}

absl::Status Parser::Parse(BitReader& bits, bool independent) {
  const ParameterSet previous = frame_.sets().back();
  RETURN_IF_ERROR(ParseFraming(bits));
  independent = independent || bits.ReadFlag();  // bsIndependencyFlag
  RETURN_IF_ERROR(cld_.Read(bits, independent, frame_.sets()));
  RETURN_IF_ERROR(icc_.Read(bits, independent, frame_.sets()));
  RETURN_IF_ERROR(ParsePhases(bits, independent));
  const ParameterSet* before = &previous;
  for (ParameterSet& set : frame_.sets()) {
    if (setup_.config.high_rate_mode) ParseSmoothing(bits, *before, set);
    before = &set;
  }
  if (before->slot != setup_.slots - 1) {
    ipd_.RepeatQuantization(frame_.set_count);
    ParameterSet& held = frame_.all_sets[frame_.set_count++] = *before;
    held.slot = setup_.slots - 1;
  }
  return ParseShaping(bits);
}

// FramingInfo().
absl::Status Parser::ParseFraming(BitReader& bits) {
  const bool high_rate = setup_.config.high_rate_mode;
  const bool variable = high_rate && bits.ReadFlag();
  const int count = high_rate ? static_cast<int>(bits.Read(3)) + 1 : 1;
  frame_.set_count = count;
  for (int i = 0, previous = -1; i < count; ++i) {
    const int slot = variable
                         ? static_cast<int>(bits.Read(BitsFor(setup_.slots)))
                         : (setup_.slots * (i + 1) - 1) / count;
    if (slot <= previous) {
      return absl::InvalidArgumentError(absl::StrCat(
          "a parameter set at slot ", slot, " follows one at ", previous));
    }
    previous = frame_.all_sets[i].slot = slot;
  }
  return absl::OkStatus();
}

absl::Status Parser::ParsePhases(BitReader& bits, bool independent) {
  frame_.has_phases = setup_.config.phase_coding && bits.ReadFlag();
  frame_.smooths_phases = frame_.has_phases && bits.ReadFlag();
  if (!frame_.has_phases) {
    ipd_.Clear(frame_.sets());
    return absl::OkStatus();
  }
  RETURN_IF_ERROR(ipd_.Read(bits, independent, frame_.sets()));
  for (int i = 0; i < frame_.set_count; ++i) {
    frame_.all_sets[i].coarse_ipd = ipd_.was_coarse(i);
  }
  return absl::OkStatus();
}

// SmgData(), for one set.
void Parser::ParseSmoothing(BitReader& bits, const ParameterSet& previous,
                            ParameterSet& set) const {
  enum Mode { kOff, kKeep, kAllBands, kSomeBands };
  const uint32_t mode = bits.Read(2);
  set.smoothed_bands = mode == kKeep ? previous.smoothed_bands : 0;
  set.smoothing_slots = previous.smoothing_slots;
  if (mode == kOff || mode == kKeep) return;
  set.smoothing_slots = 64 << bits.Read(2);
  if (mode == kAllBands) {
    set.smoothed_bands = ~0U;
    return;
  }
  const BandGroups groups(setup_.bands, static_cast<int>(bits.Read(2)));
  for (int i = 0; i < groups.count; ++i) {
    if (!bits.ReadFlag()) continue;
    set.smoothed_bands |=
        (1U << groups.borders[i + 1]) - (1U << groups.borders[i]);
  }
}

// TempShapeData().
absl::Status Parser::ParseShaping(BitReader& bits) {
  frame_.shaped = {};
  frame_.has_transients = false;
  if (setup_.shaping == TemporalShaping::kNone || !bits.ReadFlag()) {
    return absl::OkStatus();
  }
  if (setup_.shaping == TemporalShaping::kTransientSteering) {
    ParseTransients(bits);
    return absl::OkStatus();
  }
  for (bool& shaped : frame_.shaped) shaped = bits.ReadFlag();
  for (int channel = 0; channel < 2; ++channel) {
    if (setup_.shaping == TemporalShaping::kGuided && frame_.shaped[channel]) {
      RETURN_IF_ERROR(ParseEnvelope(bits, channel));
    }
  }
  return absl::OkStatus();
}

// EnvelopeReshapeHuff().
absl::Status Parser::ParseEnvelope(BitReader& bits, int channel) {
  const float octaves_per_step = setup_.config.env_quant_mode ? 1.0F / 3 : 0.5F;
  for (int slot = 0; slot < setup_.slots;) {
    const int symbol = ReadSymbol(kEnvelopeRunCode, bits);
    const int steps = symbol / 16;
    const int length = symbol % 16 + 1;
    if (slot + length > setup_.slots) {
      return absl::InvalidArgumentError(
          "a temporal envelope outlasts the frame");
    }
    std::fill_n(&frame_.envelope_ratios[channel][slot], length,
                std::exp2(static_cast<float>(steps) * octaves_per_step - 1));
    slot += length;
  }
  return absl::OkStatus();
}

// TsdData(). The slots are coded as the rank of their combination.
void Parser::ParseTransients(BitReader& bits) {
  frame_.has_transients = true;
  const std::span phases =
      std::span(frame_.transient_phases).first(setup_.slots);
  int left = static_cast<int>(bits.Read(BitsFor(setup_.slots / 2))) + 1;
  const int rank_bits = BitsFor(kBinomials[setup_.slots][left]);
  uint64_t rank = uint64_t{bits.Read(std::max(rank_bits - 32, 0))} << 32;
  rank |= bits.Read(std::min(rank_bits, 32));
  for (int slot = setup_.slots - 1; slot >= 0; --slot) {
    const bool transient = left > 0 && rank >= kBinomials[slot][left];
    if (transient) rank -= kBinomials[slot][left--];
    phases[slot] = transient ? 0 : Frame::kNoTransient;
  }
  for (int8_t& phase : phases) {
    if (phase != Frame::kNoTransient) phase = static_cast<int8_t>(bits.Read(3));
  }
}

}  // namespace loudmill::usac::mps
