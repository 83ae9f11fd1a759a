#include "service/testing/folder.h"

#include <dirent.h>
#include <fcntl.h>
#include <unistd.h>

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "storage/descriptor.h"
#include "storage/unique_id.h"
#include "tests/support/status_matchers.h"

namespace loudmill {

TestFolder::TestFolder() : path_(testing::TempDir() + NewUniqueId()) {
  EXPECT_OK(MakeFolders(path_));
}

std::string TestFolder::operator/(absl::string_view name) const {
  return absl::StrCat(path_, "/", name);
}

void TestFolder::Write(absl::string_view name, absl::string_view text) const {
  const std::string path = *this / name;
  EXPECT_OK(MakeFolders(path.substr(0, path.rfind('/'))));
  const Descriptor file(open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0644));
  EXPECT_OK(file.WriteAt(0, AsBytes(text)));
}

void TestFolder::Link(absl::string_view name, const std::string& target) const {
  EXPECT_EQ(symlink(target.c_str(), (*this / name).c_str()), 0);
}

std::string TestFolder::Read(absl::string_view name) const {
  const absl::StatusOr<std::string> text = ReadTextFile(*this / name);
  return text.ok() ? *text : std::string(text.status().message());
}

std::vector<std::string> TestFolder::List(absl::string_view subfolder) const {
  std::vector<std::string> names;
  DIR* folder = opendir((*this / subfolder).c_str());
  if (folder == nullptr) return names;
  while (const dirent* entry = readdir(folder)) {
    const std::string name = entry->d_name;
    if (name != "." && name != "..") names.push_back(name);
  }
  closedir(folder);
  std::sort(names.begin(), names.end());
  return names;
}

}  // namespace loudmill
