// Debian's libhwy calls this as it loads, and its own version measures the
// clock for 4 ms: a quarter of our start-up. Only its benchmarks need the
// result, so the dynamic linker is given this one.

#include "hwy/nanobenchmark.h"

uint64_t hwy::platform::TimerResolution() { return 1; }
