#include "codec/usac/mps/parameter_reader.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdlib>
#include <span>

#include "absl/strings/str_cat.h"
#include "audio/status.h"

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

}  // namespace loudmill::usac::mps
