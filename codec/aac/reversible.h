// Reversible variable-length coding (RVLC) of scale factors. Its codewords are
// palindromes, so that a decoder can conceal an error by reading from both
// ends. We read forwards, and use what the other direction needs as a check.

#ifndef CODEC_AAC_REVERSIBLE_H_
#define CODEC_AAC_REVERSIBLE_H_

#include <cstddef>
#include <optional>

#include "absl/status/status.h"
#include "audio/bit_reader.h"

namespace loudmill::aac {

class ReversibleSteps {
 public:
  // Reads the fields that scale_factor_data() has in place of the codewords.
  ReversibleSteps(BitReader& bits, bool short_windows, bool has_noise);

  // Takes the codewords and their escapes out of `bits`.
  void Start(BitReader& bits);

  int Next();
  int FirstNoiseEnergy() const { return first_noise_energy_; }

  // After the last band. `last_scale_factor` is absent if no band had one.
  absl::Status Finish(bool has_intensity, std::optional<int> last_scale_factor);

 private:
  int reverse_gain_;  // rev_global_gain
  int code_bits_;
  int escape_bits_ = 0;
  int first_noise_energy_ = 0;
  BitReader codes_;
  BitReader escapes_;
  size_t codes_end_ = 0;
  bool met_forbidden_ = false;
};

}  // namespace loudmill::aac

#endif  // CODEC_AAC_REVERSIBLE_H_
