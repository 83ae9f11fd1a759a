// Stands in for HWY_BEFORE_NAMESPACE() in kernels that scan bits. Every CPU
// with AVX2 also has LZCNT and MOVBE, but Highway does not ask for them.
// Include it after highway.h; like that header, it is read once for each
// target.

#undef LOUDMILL_BEFORE_BIT_SCAN_NAMESPACE
#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_AVX3
#define LOUDMILL_BEFORE_BIT_SCAN_NAMESPACE()         \
  HWY_PUSH_ATTRIBUTES(HWY_TARGET_STR ",lzcnt,movbe") \
  static_assert(true)
#else
#define LOUDMILL_BEFORE_BIT_SCAN_NAMESPACE() HWY_BEFORE_NAMESPACE()
#endif
