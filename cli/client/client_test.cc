#include <unistd.h>

#include <atomic>
#include <string>
#include <thread>
#include <vector>

#include "absl/strings/str_cat.h"
#include "audio/reason.h"
#include "cli/client/batch.h"
#include "cli/client/upload.h"
#include "gtest/gtest.h"
#include "tests/support/files.h"
#include "tests/support/status_matchers.h"

namespace loudmill::cli {
namespace {

using Lines = std::vector<std::string>;

// What a batch shows, when the work on each input is as its path says.
Lines Shown(const std::vector<Input>& inputs, ExitCode expected) {
  Lines shown;
  std::atomic<size_t> finished = 0;
  const auto work = [&](const Input& input) -> absl::StatusOr<ShowResult> {
    while (input.path == "slow" && finished + 1 < inputs.size()) {
      std::this_thread::yield();
    }
    ++finished;
    if (input.path == "text") {
      return WithReason(Reason::kNotMedia,
                        absl::InvalidArgumentError("not a media file"));
    }
    if (input.path == "not a media file") {
      return absl::InvalidArgumentError("not a media file: broken");
    }
    if (input.path == "cut") return absl::DataLossError("cut: cut short");
    return [&] {
      shown.push_back(input.path);
      return input.path == "loud" ? ExitCode::kFailedProfile : ExitCode::kFine;
    };
  };
  EXPECT_EQ(RunBatch(inputs, 3, work,
                     [&](const std::string&, const absl::Status& error) {
                       shown.emplace_back(error.message());
                     }),
            expected);
  return shown;
}

TEST(Batch, ResultsComeInOrderHoweverTheyFinish) {
  EXPECT_EQ(Shown({{"slow"}, {"loud"}, {"a"}, {"b"}}, ExitCode::kFailedProfile),
            (Lines{"slow", "loud", "a", "b"}));
}

TEST(Batch, AnErrorOutranksAFailureAndStopsNothing) {
  EXPECT_EQ(Shown({{"cut"}, {"text"}, {"loud"}}, ExitCode::kNotProcessed),
            (Lines{"cut: cut short", "text: not a media file", "loud"}));
}

TEST(Batch, OnlyStrayFilesInFoldersArePassedOver) {
  EXPECT_EQ(Shown({{"text", "in"}, {"a", "in"}}, ExitCode::kFine), Lines{"a"});
  EXPECT_EQ(
      Shown({{"not a media file", "in"}, {"a", "in"}}, ExitCode::kNotProcessed),
      (Lines{"not a media file: broken", "a"}));
  EXPECT_EQ(
      Shown({{"cut", "in", 0}, {"text", "docs", 1}}, ExitCode::kNotProcessed),
      (Lines{"cut: cut short", "docs: the folder holds no media files"}));
}

std::string ReadAll(Upload& upload) {
  std::string all;
  std::string piece;
  do {
    EXPECT_OK(upload.Read(piece, false));
    all += piece;
  } while (!piece.empty());
  return all;
}

TEST(Upload, AFileCanBeSentAgain) {
  const std::vector<uint8_t> bytes(600'000, 'x');
  Upload upload(WriteTemporaryFile("upload", bytes), true, true);
  EXPECT_EQ(ReadAll(upload).size(), bytes.size());
  ASSERT_TRUE(upload.Rewind());
  EXPECT_EQ(ReadAll(upload).size(), bytes.size());
}

TEST(Upload, APipeResumesAfterWhatWasKept) {
  int ends[2];
  ASSERT_EQ(pipe(ends), 0);
  Upload upload(absl::StrCat("/dev/fd/", ends[0]), false, true);
  std::string piece;
  EXPECT_TRUE(absl::IsCancelled(upload.Read(piece, /*stop=*/true)));
  ASSERT_EQ(write(ends[1], "one ", 4), 4);
  ASSERT_OK(upload.Read(piece, false));
  ASSERT_EQ(write(ends[1], "two", 3), 3);
  close(ends[1]);
  ASSERT_TRUE(upload.Rewind());
  EXPECT_EQ(ReadAll(upload), "one two");
  close(ends[0]);
}

}  // namespace
}  // namespace loudmill::cli
