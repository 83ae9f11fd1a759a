#include "cli/client/inputs.h"

#include <dirent.h>
#include <sys/stat.h>

#include <algorithm>
#include <set>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "audio/url.h"
#include "cli/client/playlist_files.h"
#include "cli/flags/arguments.h"
#include "storage/descriptor.h"
#include "storage/remote/remote_storage.h"

namespace loudmill::cli {
namespace {

using FileId = std::pair<dev_t, ino_t>;

absl::StatusOr<std::vector<std::string>> SortedNames(const std::string& path) {
  DIR* folder = opendir(path.c_str());
  if (folder == nullptr) return At(path, ErrnoError("cannot read the folder"));
  std::vector<std::string> names;
  while (const dirent* entry = readdir(folder)) {
    if (entry->d_name[0] != '.') names.emplace_back(entry->d_name);
  }
  closedir(folder);
  std::sort(names.begin(), names.end());
  return names;
}

// Symbolic links are followed, except back up to one of `ancestors`.
void Walk(const std::string& path, std::vector<FileId>& ancestors,
          std::vector<Input>& inputs) {
  struct stat info = {};
  // A broken link may have been media, so it gets its error later.
  if (stat(path.c_str(), &info) != 0 || S_ISREG(info.st_mode)) {
    inputs.push_back({.path = path});
    return;
  }
  const FileId id = {info.st_dev, info.st_ino};
  if (!S_ISDIR(info.st_mode) ||
      std::count(ancestors.begin(), ancestors.end(), id) != 0) {
    return;
  }
  const absl::StatusOr<std::vector<std::string>> names = SortedNames(path);
  if (!names.ok()) {
    inputs.push_back({.path = path, .problem = names.status()});
    return;
  }
  const std::string prefix = absl::EndsWith(path, "/") ? path : path + "/";
  ancestors.push_back(id);
  for (const std::string& name : *names) Walk(prefix + name, ancestors, inputs);
  ancestors.pop_back();
}

// Keys that end in a slash only stand for folders.
void ListObjects(const std::string& url, std::vector<Input>& inputs) {
  const std::string folder = absl::EndsWith(url, "/") ? url : url + "/";
  const auto objects = RemoteStorage().List(folder);
  if (!objects.ok()) {
    inputs.push_back({.path = url, .problem = At(url, objects.status())});
    return;
  }
  for (const std::string& object : *objects) {
    if (!absl::EndsWith(object, "/") &&
        !absl::StrContains(absl::ClippedSubstr(object, folder.size() - 1),
                           "/.")) {
      inputs.push_back({.path = object});
    }
  }
}

// A playlist stands for the files that it names, among those from `first` on.
void LeaveOutSegments(std::vector<Input>& inputs, size_t first) {
  const auto id_of = [](const std::string& path) {
    struct stat info = {};
    return stat(path.c_str(), &info) == 0 ? FileId(info.st_dev, info.st_ino)
                                          : FileId();
  };
  std::set<FileId> named;
  for (const Input& input : std::span(inputs).subspan(first)) {
    // So of two playlists that name each other, one stays.
    if (!named.empty() && named.contains(id_of(input.path))) continue;
    for (const std::string& file :
         PlaylistFiles(input.path, playlist::Scope::kAll)) {
      if (id_of(file) != id_of(input.path)) named.insert(id_of(file));
    }
  }
  if (named.empty()) return;
  inputs.erase(std::remove_if(inputs.begin() + static_cast<ptrdiff_t>(first),
                              inputs.end(),
                              [&](const Input& input) {
                                return named.contains(id_of(input.path));
                              }),
               inputs.end());
}

}  // namespace

absl::StatusOr<std::vector<Input>> ListInputs(
    std::span<const std::string> operands) {
  if (std::count(operands.begin(), operands.end(), "-") > 1) {
    return UsageError("standard input can be read only once");
  }
  std::vector<Input> inputs;
  for (size_t index = 0; index < operands.size(); ++index) {
    const std::string& operand = operands[index];
    const bool is_listable =
        !IsUrl(operand) || absl::StartsWithIgnoreCase(operand, "s3:");
    if (!IsFolder(operand) || !is_listable) {
      inputs.push_back({.path = operand, .operand_index = index});
      continue;
    }
    const size_t first = inputs.size();
    std::vector<FileId> ancestors;
    if (IsUrl(operand)) {
      ListObjects(operand, inputs);
    } else {
      Walk(operand, ancestors, inputs);
      LeaveOutSegments(inputs, first);
    }
    if (inputs.size() == first) {
      inputs.push_back({.path = operand, .problem = NoMediaError(operand)});
    }
    for (Input& found : std::span(inputs).subspan(first)) {
      found.folder = operand;
      found.operand_index = index;
    }
  }
  return inputs;
}

bool IsFolder(const std::string& path) {
  if (const absl::StatusOr<Url> url = ParseUrl(path); url.ok()) {
    return absl::EndsWith(url->path, "/") && url->query.empty();
  }
  struct stat info = {};
  return path != "-" && stat(path.c_str(), &info) == 0 && S_ISDIR(info.st_mode);
}

absl::Status NoMediaError(const std::string& folder) {
  return absl::NotFoundError(
      absl::StrCat(folder, ": the folder holds no media files"));
}

}  // namespace loudmill::cli
