#ifndef CODEC_USAC_MPS_PARSER_H_
#define CODEC_USAC_MPS_PARSER_H_

#include <array>
#include <cstddef>
#include <span>

#include "absl/status/status.h"
#include "audio/bit_reader.h"
#include "codec/usac/mps/bands.h"
#include "codec/usac/mps/entropy.h"
#include "codec/usac/mps/frame.h"

namespace loudmill::usac::mps {

// Parameter bands in groups of nearly equal width, the narrower ones first.
struct BandGroups {
  // `stride_index` is bsFreqResStride.
  BandGroups(int bands, int stride_index);

  int count;
  std::array<int, kMaxParameterBands + 1> borders = {};
};

// EcData(): one kind of parameter, for all sets of a frame.
class ParameterReader {
 public:
  ParameterReader(ParameterKind kind, int bands);

  // The sets' slots are known.
  absl::Status Read(BitReader& bits, bool independent,
                    std::span<ParameterSet> sets);

  // For a frame that leaves the parameter out.
  void Clear(std::span<ParameterSet> sets);

  // bsQuantCoarseXXX of the nth set sent, in the latest frame that had so many.
  // The reference decoder takes it for that of the frame's nth set.
  bool was_coarse(size_t n) const { return coarse_[n]; }
  // For a set that is added at the end of a frame.
  void RepeatQuantization(size_t n) { coarse_[n] = coarse_[n - 1]; }

 private:
  absl::Status ReadSets(BitReader& bits, bool has_past, size_t first, int count,
                        std::array<Indices, 2>& out);
  void Interpolate(const ParameterSet& from, int from_slot,
                   const ParameterSet& to, ParameterSet& set) const;

  ParameterKind kind_;
  Indices ParameterSet::*values_;
  int bands_;
  Indices latest_ = {};
  // What differences in time build on. It is `latest_`, unless a default set
  // came between the two sets of a pair.
  Indices basis_ = {};
  std::array<bool, kMaxParameterSets> coarse_ = {};
};

// Reads Mps212Data().
class Parser {
 public:
  explicit Parser(const Setup& setup);

  absl::Status Parse(BitReader& bits, bool independent);

  // The latest frame, whose last set lies at its last slot.
  const Frame& frame() const { return frame_; }

 private:
  absl::Status ParseFraming(BitReader& bits);
  absl::Status ParsePhases(BitReader& bits, bool independent);
  void ParseSmoothing(BitReader& bits, const ParameterSet& previous,
                      ParameterSet& set) const;
  absl::Status ParseShaping(BitReader& bits);
  absl::Status ParseEnvelope(BitReader& bits, int channel);
  void ParseTransients(BitReader& bits);

  Setup setup_;
  ParameterReader cld_;
  ParameterReader icc_;
  ParameterReader ipd_;
  Frame frame_;
};

}  // namespace loudmill::usac::mps

#endif  // CODEC_USAC_MPS_PARSER_H_
