// audblk() of AC-3, from bits to coefficients: ATSC A/52, 5.3.3, 7.1, 7.4
// and 7.5.

#ifndef CODEC_AC3_BLOCK_READER_H_
#define CODEC_AC3_BLOCK_READER_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "audio/bit_reader.h"
#include "codec/ac3/bit_allocation.h"
#include "codec/ac3/mantissas.h"
#include "codec/ac3/syncframe.h"

namespace loudmill::ac3 {

struct Spectrum {
  bool is_split = false;  // blksw: two short transforms, interleaved.
  alignas(64) Bins<float> coefficients = {};
};

// Reads the blocks of one frame, each of which may reuse what those before
// said. It applies no dynamic range control.
class BlockReader {
 public:
  // kMostMantissaBytes must be readable after `frame`.
  BlockReader(const Syncframe& header, std::span<const uint8_t> frame);

  // False if the block is malformed, or changes the mask of the coupling
  // channel, where decoders differ on how to count the bands.
  bool ReadNext();

  // In the stream's order, with the LFE last.
  const Spectrum& spectrum(size_t channel) const {
    return channels_[channel].spectrum;
  }

 private:
  static constexpr size_t kCouplingSubbands = 18;

  struct Coded {
    Lines lines;
    uint32_t strategy = 0;  // Of this block's exponents; 0 reuses them.
    std::optional<std::array<size_t, 2>> exponent_bins;  // Those that have one.
    std::optional<AllocationInput> allocated_for;
  };
  struct Channel : Coded {
    bool is_dithered = false;
    bool is_coupled = false;
    bool has_coordinates = false;
    std::array<float, kCouplingSubbands> coordinates = {};  // By band.
    Bins<float> coupling_gains = {};                        // By bin.
    Spectrum spectrum;
  };

  std::span<Channel> full() { return std::span(channels_).first(full_count_); }
  std::span<Channel> all() {
    return std::span(channels_).first(full_count_ + (header_.has_lfe ? 1 : 0));
  }
  // The coupling channel comes first, if it is in use.
  template <typename Visit>
  bool ForEachCoded(const Visit& visit);
  // Reads the flag that says whether something is sent anew.
  bool IsSent(bool is_required);

  bool ReadCouplingStrategy();
  void ReadCoordinates();
  void ReadRematrixing();
  bool ReadBandwidths();
  bool ReadExponents(Coded& coded);
  void ReadAllocationInputs();
  bool ReadDeltas();
  void Allocate();
  bool ReadAllMantissas();
  void MakeSpectra();

  const Syncframe& header_;
  const size_t full_count_;
  BitReader bits_;
  uint32_t dither_seed_;
  bool is_first_ = true;
  bool lacks_something_ = false;

  std::array<Channel, kMostChannels> channels_;
  bool has_coupling_ = false;
  Coded coupling_;
  bool has_phases_ = false;
  size_t coupling_bands_ = 0;
  std::array<uint8_t, kCouplingSubbands> band_of_subband_ = {};
  std::array<bool, kCouplingSubbands> is_inverted_ = {};
  bool has_coupling_offsets_ = false;
  bool has_coupling_leaks_ = false;
  std::array<bool, 4> is_rematrixed_ = {};
  MaskingModel model_;
  MaskingModel allocated_model_;
};

}  // namespace loudmill::ac3

#endif  // CODEC_AC3_BLOCK_READER_H_
