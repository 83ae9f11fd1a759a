#ifndef TESTS_SUPPORT_SIMD_TARGETS_H_
#define TESTS_SUPPORT_SIMD_TARGETS_H_

#include <cstdint>

#include "gtest/gtest.h"
#include "hwy/targets.h"

namespace loudmill {

// Runs `body` once with each instruction set that this CPU has, so that every
// compiled copy of a kernel is tested through its plain header.
template <typename Body>
void ForEachSimdTarget(const Body& body) {
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    body();
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace loudmill

#endif  // TESTS_SUPPORT_SIMD_TARGETS_H_
