// Runs every seed, and seeded mutations of it, through its target.

#include <algorithm>
#include <random>

#include "tests/fuzz/targets.h"
#include "tests/support/files.h"
#include "tests/support/status_matchers.h"

namespace loudmill::fuzz {
namespace {

constexpr int kMutationsOfASeed = 24;
constexpr size_t kHeadBytes = 800;  // Where the configurations are.

std::vector<uint8_t> Mutate(std::vector<uint8_t> bytes, std::mt19937& random) {
  if (random() % 8 == 0) bytes.resize(1 + random() % bytes.size());
  const size_t reach =
      random() % 2 == 0 ? std::min(kHeadBytes, bytes.size()) : bytes.size();
  for (int changes = 1 << random() % 4; changes > 0; --changes) {
    bytes[random() % reach] = random() % 4 == 0 ? 0xFF : random();
  }
  return bytes;
}

TEST(ReplayTest, EveryTargetAnswersEveryInput) {
  for (const Target& target : AllTargets()) {
    int accepted = 0;
    for (const std::string& path : target.Seeds()) {
      SCOPED_TRACE(path);
      const std::vector<uint8_t> seed = ReadFile(path);
      accepted += target.run(seed).ok() ? 1 : 0;
      std::mt19937 random(seed.size());
      for (int i = 0; i < kMutationsOfASeed; ++i) {
        const absl::Status status = target.run(Mutate(seed, random));
        EXPECT_FALSE(absl::IsInternal(status) || absl::IsUnknown(status))
            << status;
        EXPECT_EQ(status.ok(), status.message().empty());
      }
    }
    EXPECT_GT(accepted, 0) << target.name
                           << " has no seed that reaches its end";
  }
}

}  // namespace
}  // namespace loudmill::fuzz
