#include "media/read/in_step.h"

#include <cstdlib>

#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

constexpr size_t kInputBytes = (9 << 20) + 123;

// Each byte is its offset modulo 251.
class CountedInput final : public ByteSource {
 public:
  explicit CountedInput(uint64_t& count) : count_(count) {}

  absl::StatusOr<size_t> ReadAt(uint64_t offset,
                                std::span<uint8_t> buffer) override {
    size_t done = 0;
    for (; done < buffer.size() && offset + done < kInputBytes; ++done) {
      buffer[done] = (offset + done) % 251;
    }
    count_ += done;
    return done;
  }
  std::optional<uint64_t> size() const override { return kInputBytes; }
  absl::StatusOr<uint64_t> AwaitSize() override { return kInputBytes; }

 private:
  uint64_t& count_;
};

class CountingContext final : public JobContext {
 public:
  absl::StatusOr<std::unique_ptr<ByteSource>> OpenInput(
      const MediaInput& /*input*/) override {
    return std::make_unique<CountedInput>(bytes_read);
  }
  absl::StatusOr<std::unique_ptr<JobOutput>> CreateOutput(
      const Destination& /*destination*/,
      const MediaInput& /*input*/) override {
    return absl::UnimplementedError("no output");
  }
  std::unique_ptr<ScratchFile> CreateScratch() override { return nullptr; }
  void ReportProgress(absl::string_view /*stage*/,
                      std::optional<double> /*fraction*/) override {}
  absl::Status CheckWanted() override { return absl::OkStatus(); }
  IdleThreads& idle_threads() override { std::abort(); }

  uint64_t bytes_read = 0;
};

TEST(InStepTest, ReadersOfAnyPaceShareOneRead) {
  CountingContext context;
  const MediaInput input = {.path = "air.ts"};
  std::vector<uint64_t> ends(7);
  RunInStep(context, {&input, 1}, ends.size(),
            [&](size_t index, JobContext& its) {
              const auto source = *its.OpenInput(input);
              std::vector<uint8_t> buffer(1000 + 400'000 * index);
              // One gives up early.
              while (index != 3 || ends[index] == 0) {
                const size_t count = *source->ReadAt(ends[index], buffer);
                if (count == 0) break;
                ends[index] += count;
                ASSERT_EQ(buffer[count - 1], (ends[index] - 1) % 251);
              }
            });
  ends[3] = kInputBytes;
  EXPECT_EQ(ends, std::vector<uint64_t>(7, kInputBytes));
  EXPECT_EQ(context.bytes_read, kInputBytes);
}

}  // namespace
}  // namespace loudmill
