#ifndef CODEC_USAC_MPS_PARSER_H_
#define CODEC_USAC_MPS_PARSER_H_

#include "absl/status/status.h"
#include "audio/bit_reader.h"
#include "codec/usac/mps/bands.h"
#include "codec/usac/mps/frame.h"
#include "codec/usac/mps/parameter_reader.h"

namespace loudmill::usac::mps {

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
