#ifndef SERVICE_TESTING_FOLDER_H_
#define SERVICE_TESTING_FOLDER_H_

#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace loudmill {

// A new, empty folder in the test's temporary folder.
class TestFolder {
 public:
  TestFolder();

  const std::string& path() const { return path_; }
  std::string operator/(absl::string_view name) const;

  // Makes the folders on the way too.
  void Write(absl::string_view name, absl::string_view text) const;
  void Link(absl::string_view name, const std::string& target) const;

  // The error's message if it cannot be read.
  std::string Read(absl::string_view name) const;

  // Sorted, hidden files included.
  std::vector<std::string> List(absl::string_view subfolder = "") const;

 private:
  std::string path_;
};

}  // namespace loudmill

#endif  // SERVICE_TESTING_FOLDER_H_
