#include "codec/aac/reversible.h"

#include <algorithm>

#include "codec/sbr/delta_codes.h"

namespace loudmill::aac {
namespace {

constexpr int kEscapeStep = 7;
constexpr int kForbidden = 8;  // The words that are no palindromes.

constexpr sbr::DeltaCode kSteps({0, 8, -6, -5, -7, -4, -3, -2, -1, 8, 8, 5,
                                 8, 7, 8,  3,  8,  8,  8,  6,  4,  2, 1},
                                {1, 9, 9, 8, 7, 6, 5, 4, 3, 7, 8, 8,
                                 7, 7, 6, 6, 6, 8, 9, 9, 7, 5, 3});
constexpr sbr::DeltaCode kEscapes(
    {1,  3,  11, 10, 7,  13, 15, 17, 23, 25, 49, 50, 51, 52, 53, 27, 28, 29,
     30, 31, 32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47,
     48, 26, 24, 22, 19, 9,  6,  0,  2,  4,  12, 14, 16, 18, 20, 21, 8,  5},
    {2,  3,  6,  6,  5,  7,  8,  9,  12, 13, 19, 19, 19, 19, 19, 20, 20, 20,
     20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20,
     20, 15, 14, 11, 10, 6,  5,  2,  3,  4,  7,  8,  9,  10, 11, 11, 6,  5});

}  // namespace

ReversibleSteps::ReversibleSteps(BitReader& bits, bool short_windows,
                                 bool has_noise) {
  bits.Skip(1);  // sf_concealment
  reverse_gain_ = static_cast<int>(bits.Read(8));
  code_bits_ = static_cast<int>(bits.Read(short_windows ? 11 : 9));
  if (has_noise) {
    first_noise_energy_ = static_cast<int>(bits.Read(9));
    code_bits_ -= 9;  // length_of_rvlc_sf counts that field too.
  }
  if (bits.ReadFlag()) escape_bits_ = static_cast<int>(bits.Read(8));
  if (has_noise) bits.Skip(9);  // dpcm_noise_last_position
}

void ReversibleSteps::Start(BitReader& bits) {
  codes_ = bits;
  bits.Skip(std::max(code_bits_, 0));
  codes_end_ = bits.position();
  escapes_ = bits;
  bits.Skip(escape_bits_);
}

int ReversibleSteps::Next() {
  const int step = kSteps.Read(codes_);
  met_forbidden_ |= step == kForbidden;
  if (step == kEscapeStep) return step + kEscapes.Read(escapes_);
  if (step == -kEscapeStep) return step - kEscapes.Read(escapes_);
  return step;
}

absl::Status ReversibleSteps::Finish(bool has_intensity,
                                     std::optional<int> last_scale_factor) {
  if (has_intensity) Next();  // dpcm_is_last_position
  if (met_forbidden_ || codes_.position() != codes_end_ ||
      escapes_.position() > codes_end_ + escape_bits_ ||
      last_scale_factor.value_or(reverse_gain_) != reverse_gain_) {
    return absl::InvalidArgumentError(
        "the reversible scale factors do not end as stated");
  }
  return absl::OkStatus();
}

}  // namespace loudmill::aac
