#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>

#include "service/testing/folder.h"
#include "storage/output_file.h"
#include "storage/root.h"
#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

using enum absl::StatusCode;
using Names = std::vector<std::string>;

class FilesTest : public testing::Test {
 protected:
  FilesTest() {
    folder_.Write("secret", "outside");
    folder_.Write("root/sub/file", "inside");
    root_ = *Root::Beneath(folder_ / "root", "--root");
  }

  absl::StatusOr<std::string> Read(const std::string& path) {
    ASSIGN_OR_RETURN(const auto source, root_.OpenFile(path));
    ASSIGN_OR_RETURN(const auto bytes, source->ReadBytes(0, *source->size()));
    return std::string(bytes.begin(), bytes.end());
  }

  absl::Status Write(const std::string& path, IfExists if_exists) {
    ASSIGN_OR_RETURN(auto output, OutputFile::Create(path, if_exists, root_));
    RETURN_IF_ERROR(output->Append(AsBytes("new")));
    return output->Commit();
  }

  TestFolder folder_;
  Root root_ = Root::Anywhere();
};

TEST_F(FilesTest, PathsThatStayInsideAreRead) {
  folder_.Link("root/link", "sub/file");
  folder_.Link("root/sub/top", folder_ / "root");
  for (const std::string& path :
       Names{"sub/file", "./sub/../sub//file", "link", "sub/top/sub/top/link",
             folder_ / "root/link"}) {
    EXPECT_EQ(Read(path).value_or(path), "inside");
  }
}

TEST_F(FilesTest, NoPathLeadsOut) {
  folder_.Write("root2/file", "beside");
  folder_.Link("root/relative", "../secret");
  folder_.Link("root/absolute", folder_ / "secret");
  folder_.Link("root/up", "..");
  for (const std::string& path :
       Names{"../secret", "sub/../../secret", "../missing", "relative",
             "absolute", "up/secret", folder_ / "secret",
             folder_ / "root/../secret", folder_ / "root2/file"}) {
    EXPECT_TRUE(FailsWith(Read(path), kPermissionDenied, "out of --root"))
        << path;
    EXPECT_TRUE(FailsWith(Write(path, IfExists::kReplace), kPermissionDenied,
                          "out of --root"))
        << path;
  }
  EXPECT_EQ(folder_.Read("secret"), "outside");
}

TEST_F(FilesTest, OnlyRegularFilesAreOpened) {
  ASSERT_EQ(mkfifo((folder_ / "root/fifo").c_str(), 0600), 0);
  folder_.Link("root/loop", "loop");
  EXPECT_TRUE(FailsWith(Read("fifo"), kInvalidArgument, "not a regular file"));
  EXPECT_TRUE(FailsWith(Read("sub"), kInvalidArgument, "folder"));
  EXPECT_TRUE(FailsWith(Read("loop"), kInvalidArgument, "symbolic links"));
  EXPECT_TRUE(FailsWith(Read("missing"), kNotFound, "No such file"));
  EXPECT_TRUE(FailsWith(Read({"sub/file\0x", 10}), kInvalidArgument, "NUL"));
  EXPECT_TRUE(FailsWith(Root::Anywhere().OpenFile("/dev/zero"),
                        kInvalidArgument, "not a regular file"));
  for (const char* path : {"fifo", "sub", "sub/", "loop"}) {
    EXPECT_TRUE(
        FailsWith(Write(path, IfExists::kReplace), kInvalidArgument, ""))
        << path;
  }
}

TEST_F(FilesTest, WithoutARootNoPathIsTaken) {
  EXPECT_TRUE(FailsWith(Root::Nowhere("--root").OpenFile(folder_ / "secret"),
                        kFailedPrecondition, "no --root"));
  EXPECT_TRUE(FailsWith(Root::Beneath(folder_ / "missing", "--root"), kNotFound,
                        "--root"));
}

TEST_F(FilesTest, ReadsEndAtTheLengthThatTheFileHadWhenOpened) {
  ASSERT_OK_AND_ASSIGN(const auto source, root_.OpenFile("sub/file"));
  std::vector<uint8_t> buffer(16);
  folder_.Write("root/sub/file", "grown much longer");
  EXPECT_EQ(*source->ReadAt(2, buffer), 4U);
  EXPECT_EQ(*source->ReadAt(~uint64_t{0}, buffer), 0U);
  folder_.Write("root/sub/file", "cut");
  EXPECT_EQ(*source->ReadAt(0, buffer), 3U);
}

TEST_F(FilesTest, OutputAppearsOnlyOnCommit) {
  ASSERT_OK_AND_ASSIGN(
      auto output, OutputFile::Create("sub/file", IfExists::kReplace, root_));
  ASSERT_OK(output->Append(AsBytes("....body")));
  ASSERT_OK(output->WriteAt(0, AsBytes("head")));
  EXPECT_EQ(folder_.Read("root/sub/file"), "inside");
  ASSERT_OK(output->Commit());
  EXPECT_EQ(folder_.Read("root/sub/file"), "headbody");
  EXPECT_EQ(folder_.List("root/sub"), Names{"file"});
}

TEST_F(FilesTest, OutputNeverOverwritesUnasked) {
  EXPECT_TRUE(
      FailsWith(Write("sub/file", IfExists::kRefuse), kAlreadyExists, ""));
  ASSERT_OK_AND_ASSIGN(
      auto output, OutputFile::Create("sub/late", IfExists::kRefuse, root_));
  folder_.Write("root/sub/late", "theirs");
  EXPECT_TRUE(FailsWith(output->Commit(), kAlreadyExists, ""));
  output.reset();
  EXPECT_EQ(folder_.Read("root/sub/late"), "theirs");
  EXPECT_EQ(folder_.List("root/sub"), (Names{"file", "late"}));
}

TEST_F(FilesTest, ReplacingKeepsPermissionsAndLinks) {
  const std::string file = folder_ / "root/sub/file";
  ASSERT_EQ(chmod(file.c_str(), 0640), 0);
  folder_.Link("root/link", "sub/file");
  ASSERT_OK(Write("link", IfExists::kReplace));
  EXPECT_EQ(folder_.Read("root/sub/file"), "new");
  struct stat facts = {};
  ASSERT_EQ(stat(file.c_str(), &facts), 0);
  EXPECT_EQ(facts.st_mode & 0777, 0640U);
}

TEST_F(FilesTest, AFullDiskLeavesTheOriginalAndNothingElse) {
  rlimit usual = {};
  ASSERT_EQ(getrlimit(RLIMIT_FSIZE, &usual), 0);
  const rlimit tiny = {2, usual.rlim_max};
  std::signal(SIGXFSZ, SIG_IGN);
  ASSERT_EQ(setrlimit(RLIMIT_FSIZE, &tiny), 0);
  const absl::Status status = Write("sub/file", IfExists::kReplace);
  ASSERT_EQ(setrlimit(RLIMIT_FSIZE, &usual), 0);
  EXPECT_TRUE(FailsWith(status, kResourceExhausted, "cannot write"));
  EXPECT_EQ(folder_.Read("root/sub/file"), "inside");
  EXPECT_EQ(folder_.List("root/sub"), Names{"file"});
}

}  // namespace
}  // namespace loudmill
