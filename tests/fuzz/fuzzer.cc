// libFuzzer's entry points, for the target that $LOUDMILL_FUZZ_TARGET names.
// Without it, the fuzzer prints each target's name and seeds instead.

#include <cstdio>
#include <cstdlib>
#include <string>

#include "tests/fuzz/targets.h"

namespace {

absl::Status (*run_target)(std::span<const uint8_t>) = nullptr;

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  const char* wanted = std::getenv("LOUDMILL_FUZZ_TARGET");
  for (const loudmill::fuzz::Target& target : loudmill::fuzz::AllTargets()) {
    if (wanted == nullptr) {
      std::string line = target.name;
      for (const std::string& seed : target.Seeds()) line += " " + seed;
      std::puts(line.c_str());
    } else if (std::string(wanted) == target.name) {
      run_target = target.run;
    }
  }
  if (run_target == nullptr) std::exit(wanted == nullptr ? 0 : 2);
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  run_target({data, size}).IgnoreError();
  return 0;
}
