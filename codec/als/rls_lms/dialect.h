#ifndef CODEC_ALS_RLS_LMS_DIALECT_H_
#define CODEC_ALS_RLS_LMS_DIALECT_H_

namespace loudmill::als {

// The reference software moves its filters' histories with an expression whose
// meaning depends on the compiler, so two kinds of RLS-LMS stream exist. No
// field tells them apart.
enum class Dialect {
  // A history moves by one place for each input.
  kStandard,
  // From GCC before C++17: it moves by two, and takes in the next stage's
  // oldest
  // value ahead of each input.
  kDoubleStep,
};

}  // namespace loudmill::als

#endif  // CODEC_ALS_RLS_LMS_DIALECT_H_
