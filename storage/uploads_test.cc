#include "storage/uploads.h"

#include <algorithm>
#include <random>

#include "service/testing/folder.h"
#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

using enum absl::StatusCode;

constexpr size_t kChunkBytes = 100'000;

class UploadsTest : public testing::Test {
 protected:
  // Queues a file of random bytes and returns them.
  std::string Queue(uint32_t index, size_t size,
                    size_t chunk_bytes = kChunkBytes) {
    std::string bytes(size, 0);
    for (char& byte : bytes) byte = static_cast<char>(random_());
    for (size_t at = 0; at < size; at += chunk_bytes) {
      chunks_.push_back({index, bytes.substr(at, chunk_bytes)});
    }
    return bytes;
  }

  absl::StatusOr<std::optional<UploadChunk>> Receive() {
    if (received_ < chunks_.size()) return chunks_[received_++];
    RETURN_IF_ERROR(ending_);
    return std::nullopt;
  }

  static absl::StatusOr<std::string> Read(ByteSource& source, uint64_t offset,
                                          size_t count) {
    std::vector<uint8_t> bytes(count);
    ASSIGN_OR_RETURN(count, source.ReadAt(offset, bytes));
    return std::string(reinterpret_cast<char*>(bytes.data()), count);
  }

  std::mt19937 random_{7};
  std::vector<UploadChunk> chunks_;
  size_t received_ = 0;
  absl::Status ending_;
  TestFolder folder_;
  Spool spool_{folder_.path(), 15 * kChunkBytes};
  std::unique_ptr<Uploads> uploads_ =
      std::make_unique<Uploads>([this] { return Receive(); }, spool_,
                                UploadLimits{.max_bytes = 30 * kChunkBytes,
                                             .memory_bytes = 3 * kChunkBytes});
};

TEST_F(UploadsTest, AReaderThatReleasesTakesWhatItNeedsAndNoSpool) {
  const std::string bytes = Queue(0, 25 * kChunkBytes);
  const auto source = *uploads_->Open(0, std::nullopt);
  for (size_t at = 0; at < bytes.size(); at += kChunkBytes / 2) {
    ASSERT_EQ(*Read(*source, at, 1000), bytes.substr(at, 1000));
    ASSERT_EQ(received_, at / kChunkBytes + 1);
    ASSERT_EQ(spool_.used_bytes(), 0U);
    source->ReleaseBefore(at);
  }
  EXPECT_EQ(source->size(), std::nullopt);
  EXPECT_EQ(*source->AwaitSize(), bytes.size());
  EXPECT_TRUE(FailsWith(Read(*source, 0, 1), kFailedPrecondition, "release"));
}

TEST_F(UploadsTest, AReaderThatSeeksIsServedFromANamelessSpool) {
  const std::string bytes = Queue(0, 12 * kChunkBytes);
  auto source = *uploads_->Open(0, std::nullopt);
  EXPECT_EQ(*Read(*source, bytes.size() - 5, 10),
            bytes.substr(bytes.size() - 5));
  EXPECT_EQ(spool_.used_bytes(), 9 * kChunkBytes);
  EXPECT_TRUE(folder_.List().empty());
  EXPECT_TRUE(*Read(*source, 0, bytes.size()) == bytes);
  EXPECT_EQ(*Read(*source, ~uint64_t{0} - 3, 10), "");
  source.reset();
  uploads_.reset();
  EXPECT_EQ(spool_.used_bytes(), 0U);
}

TEST_F(UploadsTest, AnyOrderOfReadsOfSeveralFilesGivesTheirBytes) {
  const std::string files[] = {Queue(0, 450'000, 7), Queue(1, 0),
                               Queue(2, 700'001, 150'000), Queue(3, 99, 10)};
  size_t released[4] = {};
  for (int step = 0; step < 2000; ++step) {
    const uint32_t index = random_() % 4;
    const std::string& bytes = files[index];
    const auto source = *uploads_->Open(index, std::nullopt);
    size_t& first = released[index];
    const size_t offset = first + random_() % (bytes.size() - first + 1);
    const size_t count = random_() % 90'000;
    ASSERT_TRUE(*Read(*source, offset, count) == bytes.substr(offset, count));
    first = std::min(bytes.size(), first + random_() % 1500);
    source->ReleaseBefore(first);
  }
}

TEST_F(UploadsTest, AStatedSizeIsKnownAtOnceAndMustBeKept) {
  Queue(0, 100);
  Queue(1, 100);
  Queue(2, 100);
  const auto right = *uploads_->Open(0, 100);
  EXPECT_EQ(*right->AwaitSize(), 100U);
  EXPECT_EQ(*Read(*right, 100, 5), "");
  EXPECT_EQ(received_, 0U);
  EXPECT_EQ(Read(*right, 0, 200)->size(), 100U);
  EXPECT_TRUE(FailsWith(Read(**uploads_->Open(1, 99), 0, 99), kInvalidArgument,
                        "longer than the 99 bytes"));
  EXPECT_TRUE(FailsWith(Read(**uploads_->Open(2, 101), 0, 101), kDataLoss,
                        "ends at byte 100"));
}

TEST_F(UploadsTest, ABrokenUploadIsNeverTakenForAShortOne) {
  Queue(0, 100);
  ending_ = absl::CancelledError("gone");
  const auto source = *uploads_->Open(0, std::nullopt);
  EXPECT_TRUE(FailsWith(Read(*source, 0, 200), kCancelled, "gone"));
  ending_ = absl::OkStatus();
  EXPECT_TRUE(FailsWith(source->AwaitSize(), kCancelled, "gone"));
}

TEST_F(UploadsTest, ChunksMustComeInOrder) {
  Queue(1, 10);
  Queue(0, 10);
  EXPECT_TRUE(FailsWith((*uploads_->Open(1, std::nullopt))->AwaitSize(),
                        kInvalidArgument, "came after"));
}

TEST_F(UploadsTest, TheSpoolHasALimit) {
  Queue(0, 20 * kChunkBytes);
  EXPECT_TRUE(FailsWith((*uploads_->Open(0, std::nullopt))->AwaitSize(),
                        kResourceExhausted, "--max-spool"));
}

TEST_F(UploadsTest, TheUploadHasLimits) {
  EXPECT_TRUE(FailsWith(uploads_->Open(0, 31 * kChunkBytes), kOutOfRange,
                        "--max-upload"));
  EXPECT_TRUE(FailsWith(uploads_->Open(~0U, 1), kOutOfRange, "files"));
  Queue(0, 31 * kChunkBytes);
  const auto source = *uploads_->Open(0, std::nullopt);
  source->ReleaseBefore(31 * kChunkBytes);
  EXPECT_TRUE(FailsWith(source->AwaitSize(), kOutOfRange, "--max-upload"));
}

}  // namespace
}  // namespace loudmill
