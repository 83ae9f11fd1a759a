#ifndef ANALYSIS_FLUSH_DENORMALS_H_
#define ANALYSIS_FLUSH_DENORMALS_H_

#include <cstdint>

namespace loudmill {

// While one lives, this thread treats denormal numbers as zero. A filter that
// rings out into silence is full of them, and some CPUs take a hundred times as
// long over each.
class FlushDenormals {
 public:
  FlushDenormals() : saved_(Mode()) { SetMode(saved_ | kFlushBits); }
  ~FlushDenormals() { SetMode(saved_); }
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

 private:
#if defined(__x86_64__)
  static constexpr uint64_t kFlushBits = 0x8040;  // MXCSR: FTZ and DAZ.
  static uint64_t Mode() { return __builtin_ia32_stmxcsr(); }
  static void SetMode(uint64_t mode) {
    __builtin_ia32_ldmxcsr(static_cast<uint32_t>(mode));
  }
#elif defined(__aarch64__)
  static constexpr uint64_t kFlushBits = 1 << 24;  // FPCR: FZ.
  static uint64_t Mode() { return __builtin_arm_rsr64("fpcr"); }
  static void SetMode(uint64_t mode) { __builtin_arm_wsr64("fpcr", mode); }
#else
  static constexpr uint64_t kFlushBits = 0;
  static uint64_t Mode() { return 0; }
  static void SetMode(uint64_t /*mode*/) {}
#endif

  uint64_t saved_;
};

}  // namespace loudmill

#endif  // ANALYSIS_FLUSH_DENORMALS_H_
