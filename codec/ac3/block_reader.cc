#include "codec/ac3/block_reader.h"

#include <algorithm>
#include <utility>

#include "codec/crc16.h"

namespace loudmill::ac3 {
namespace {

constexpr size_t kFirstCouplingBin = 37;
constexpr size_t kSubbandBins = 12;
constexpr size_t kLfeBins = 7;
constexpr uint32_t kMostExponent = 24;
constexpr int kStereo = 2;  // acmod

// The three differences of each group of exponents.
constexpr auto kDifferences = [] {
  std::array<std::array<int8_t, 4>, 128> groups = {};
  for (int code = 0; code < 128; ++code) {
    groups[code] = {static_cast<int8_t>(code / 25 - 2),
                    static_cast<int8_t>(code / 5 % 5 - 2),
                    static_cast<int8_t>(code % 5 - 2)};
  }
  return groups;
}();

}  // namespace

// The noise depends on the frame alone, so frames can be read in any order, and
// not on its first bytes, so a new dialnorm leaves it as it was.
BlockReader::BlockReader(const Syncframe& header,
                         std::span<const uint8_t> frame)
    : header_(header),
      full_count_(header.full_channels()),
      bits_(frame),
      dither_seed_(uint32_t{Crc16(frame.subspan(16, 96))} << 16),
      model_{.fscod = uint32_t{frame[4]} >> 6} {
  bits_.Seek(header.bsi_end_bit);
  if (header.has_lfe) channels_[full_count_].lines.input.end_bin = kLfeBins;
}

template <typename Visit>
bool BlockReader::ForEachCoded(const Visit& visit) {
  return (!has_coupling_ || visit(coupling_)) &&
         std::ranges::all_of(all(), visit);
}

bool BlockReader::IsSent(bool is_required) {
  const bool is_sent = bits_.ReadFlag();
  lacks_something_ |= is_required && !is_sent;
  return is_sent;
}

bool BlockReader::ReadNext() {
  for (Channel& channel : full()) channel.spectrum.is_split = bits_.ReadFlag();
  for (Channel& channel : full()) channel.is_dithered = bits_.ReadFlag();
  for (int i = 0; i < (header_.acmod == 0 ? 2 : 1); ++i)
    bits_.Skip(bits_.ReadFlag() ? 8 : 0);  // dynrng
  if (IsSent(is_first_) && !ReadCouplingStrategy()) return false;
  if (has_coupling_) ReadCoordinates();
  if (header_.acmod == kStereo && IsSent(is_first_)) ReadRematrixing();
  if (!ReadBandwidths() ||
      !ForEachCoded([&](Coded& coded) { return ReadExponents(coded); })) {
    return false;
  }
  ReadAllocationInputs();
  if (bits_.ReadFlag() && !ReadDeltas()) return false;
  if (bits_.ReadFlag()) bits_.Skip(size_t{8} * bits_.Read(9));  // skipfld
  if (lacks_something_) return false;
  Allocate();
  if (!ReadAllMantissas()) return false;
  MakeSpectra();
  is_first_ = false;
  return true;
}

bool BlockReader::ReadCouplingStrategy() {
  has_coupling_ = bits_.ReadFlag();
  bool is_used = false;
  for (Channel& channel : full()) {
    channel.is_coupled = has_coupling_ && bits_.ReadFlag();
    channel.has_coordinates &= channel.is_coupled;
    is_used |= channel.is_coupled;
  }
  if (!has_coupling_) return true;
  has_phases_ = header_.acmod == kStereo && bits_.ReadFlag();
  const size_t first = bits_.Read(4);
  const size_t end = bits_.Read(4) + 3;
  if (!is_used || header_.acmod < kStereo || first >= end) return false;
  coupling_.lines.input.start_bin = kFirstCouplingBin + kSubbandBins * first;
  coupling_.lines.input.end_bin = kFirstCouplingBin + kSubbandBins * end;
  coupling_bands_ = 1;
  for (size_t subband = 1; subband < end - first; ++subband) {
    if (!bits_.ReadFlag()) ++coupling_bands_;  // cplbndstrc
    band_of_subband_[subband] = coupling_bands_ - 1;
  }
  return true;
}

void BlockReader::ReadCoordinates() {
  bool has_news = false;
  for (Channel& channel : full()) {
    if (!channel.is_coupled || !IsSent(!channel.has_coordinates)) continue;
    has_news = channel.has_coordinates = true;
    const uint32_t master = 3 * bits_.Read(2);
    for (float& coordinate :
         std::span(channel.coordinates).first(coupling_bands_)) {
      const uint32_t exponent = bits_.Read(4);
      const uint32_t mantissa = bits_.Read(4);
      // 7.4.3, with the factor of 8 that decoupling has.
      coordinate =
          static_cast<float>(exponent == 15 ? 2 * mantissa : mantissa + 16) /
          static_cast<float>(4U << (exponent + master));
    }
  }
  for (size_t band = 0; has_news && band < coupling_bands_; ++band)
    is_inverted_[band] = has_phases_ && bits_.ReadFlag();
  const AllocationInput& input = coupling_.lines.input;
  const size_t subbands = (input.end_bin - input.start_bin) / kSubbandBins;
  for (Channel& channel : full()) {
    for (size_t i = 0; channel.is_coupled && i < subbands; ++i) {
      const size_t band = band_of_subband_[i];
      const bool inverts = is_inverted_[band] && &channel == &channels_[1];
      std::fill_n(&channel.coupling_gains[input.start_bin + i * kSubbandBins],
                  kSubbandBins,
                  (inverts ? -1.0F : 1.0F) * channel.coordinates[band]);
    }
  }
}

void BlockReader::ReadRematrixing() {
  const size_t start =
      has_coupling_ ? coupling_.lines.input.start_bin : SIZE_MAX;
  const size_t bands = start == kFirstCouplingBin ? 2 : start <= 61 ? 3 : 4;
  for (size_t band = 0; band < is_rematrixed_.size(); ++band)
    is_rematrixed_[band] = band < bands && bits_.ReadFlag();
}

// The exponent strategies, and chbwcod.
bool BlockReader::ReadBandwidths() {
  ForEachCoded([&](Coded& coded) {
    coded.strategy = bits_.Read(&coded == &channels_[full_count_] ? 1 : 2);
    return true;
  });
  for (Channel& channel : full()) {
    size_t& end_bin = channel.lines.input.end_bin;
    if (channel.is_coupled) {
      end_bin = coupling_.lines.input.start_bin;
    } else if (channel.strategy != 0) {
      const uint32_t code = bits_.Read(6);
      if (code > 60) return false;
      end_bin = 73 + 3 * code;
    }
  }
  return true;
}

bool BlockReader::ReadExponents(Coded& coded) {
  const AllocationInput& input = coded.lines.input;
  const std::array bins = {input.start_bin, input.end_bin};
  if (coded.strategy == 0) return coded.exponent_bins == bins;
  coded.exponent_bins = bins;
  coded.allocated_for.reset();
  const bool is_coupling = &coded == &coupling_;
  BitReader bits = bits_;
  uint32_t exponent = bits.Read(4) << (is_coupling ? 1 : 0);
  uint8_t* next = &coded.lines.exponents[input.start_bin];
  if (!is_coupling) *next++ = exponent;
  const size_t width = size_t{1} << (coded.strategy - 1);
  bool is_valid = true;
  for (const uint8_t* end = &coded.lines.exponents[input.end_bin];
       next < end;) {
    const uint32_t code = bits.Read(7);
    is_valid &= code < 125;
    for (size_t i = 0; i < 3; ++i, next += width) {
      exponent += kDifferences[code][i];
      is_valid &= exponent <= kMostExponent;
      std::fill_n(next, 4, exponent);
    }
  }
  if (!is_coupling && &coded != &channels_[full_count_])
    bits.Skip(2);  // gainrng
  bits_ = bits;
  return is_valid;
}

void BlockReader::ReadAllocationInputs() {
  if (IsSent(is_first_)) {
    for (uint32_t* code : {&model_.sdcycod, &model_.fdcycod, &model_.sgaincod,
                           &model_.dbpbcod}) {
      *code = bits_.Read(2);
    }
    model_.floorcod = bits_.Read(3);
  }
  if (IsSent(is_first_ || (has_coupling_ && !has_coupling_offsets_))) {
    has_coupling_offsets_ = has_coupling_;
    const uint32_t coarse = bits_.Read(6);
    model_.has_no_bits = true;
    ForEachCoded([&](Coded& coded) {
      coded.lines.input.snroffst = coarse << 4 | bits_.Read(4);
      coded.lines.input.fgaincod = bits_.Read(3);
      model_.has_no_bits &= coded.lines.input.snroffst == 0;
      return true;
    });
  }
  if (has_coupling_ && IsSent(!has_coupling_leaks_)) {
    has_coupling_leaks_ = true;
    coupling_.lines.input.cplfleak = bits_.Read(3);
    coupling_.lines.input.cplsleak = bits_.Read(3);
  }
}

bool BlockReader::ReadDeltas() {
  enum Mode : uint32_t { kReuse, kNew, kNone, kReserved };
  if (has_coupling_ && bits_.Read(2) % 2 != 0) return false;
  std::array<uint32_t, kMostChannels> modes = {};
  for (size_t i = 0; i < full_count_; ++i) modes[i] = bits_.Read(2);
  for (size_t i = 0; i < full_count_; ++i) {
    if (modes[i] == kReserved) return false;
    auto& deltas = channels_[i].lines.input.deltas;
    if (modes[i] != kReuse) deltas = {};
    const uint32_t segments = modes[i] == kNew ? bits_.Read(3) + 1 : 0;
    for (size_t segment = 0, band = 0; segment < segments; ++segment) {
      band += bits_.Read(5);
      const size_t end = band + bits_.Read(4);
      const auto code = static_cast<int>(bits_.Read(3));
      if (end > kBands) return false;
      for (; band < end; ++band)
        deltas[band] = static_cast<int8_t>(code - (code >= 4 ? 3 : 4));
    }
  }
  return true;
}

void BlockReader::Allocate() {
  if (allocated_model_ != model_) {
    allocated_model_ = model_;
    coupling_.allocated_for.reset();
    for (Channel& channel : all()) channel.allocated_for.reset();
  }
  ForEachCoded([&](Coded& coded) {
    Lines& lines = coded.lines;
    if (coded.allocated_for != lines.input) {
      AllocateBits(model_, lines.input, lines.exponents, lines.baps);
      SortMantissas(lines);
      coded.allocated_for = lines.input;
    }
    return true;
  });
}

// Those of the coupling channel follow those of the first channel that uses it.
bool BlockReader::ReadAllMantissas() {
  OpenGroups groups;
  const auto read = [&](Lines& lines) {
    if (bits_.overrun()) return;
    bits_.Seek(
        ReadMantissas(bits_.bytes().data(), bits_.position(), groups, lines));
  };
  bool has_read_coupling = false;
  for (Channel& channel : all()) {
    read(channel.lines);
    if (channel.is_coupled && !std::exchange(has_read_coupling, true))
      read(coupling_.lines);
  }
  return !bits_.overrun();
}

void BlockReader::MakeSpectra() {
  for (Channel& channel : all()) {
    Bins<float>& coefficients = channel.spectrum.coefficients;
    const Dither dither = {channel.is_dithered, dither_seed_ += kBlockFrames};
    Dequantize(channel.lines, nullptr, dither, coefficients);
    if (channel.is_coupled) {
      Dequantize(coupling_.lines, channel.coupling_gains.data(), dither,
                 coefficients);
    }
    const Lines& last = channel.is_coupled ? coupling_.lines : channel.lines;
    std::fill(&coefficients[last.input.end_bin], &coefficients[kBlockFrames],
              0.0F);
  }
  constexpr std::array<size_t, 5> kEdges = {13, 25, 37, 61, 253};
  const size_t end = std::min(channels_[0].lines.input.end_bin,
                              channels_[1].lines.input.end_bin);
  Bins<float>& left = channels_[0].spectrum.coefficients;
  Bins<float>& right = channels_[1].spectrum.coefficients;
  for (size_t band = 0; band < is_rematrixed_.size(); ++band) {
    if (!is_rematrixed_[band]) continue;
    for (size_t bin = kEdges[band]; bin < std::min(kEdges[band + 1], end);
         ++bin) {
      const float sum = left[bin] + right[bin];
      right[bin] = left[bin] - right[bin];
      left[bin] = sum;
    }
  }
}

}  // namespace loudmill::ac3
