#include "cli/client/playlist_files.h"

#include <memory>

#include "audio/url.h"
#include "container/playlist/demuxer.h"
#include "storage/root.h"

namespace loudmill::cli {

std::vector<std::string> PlaylistFiles(const std::string& path,
                                       playlist::Scope scope) {
  const auto open = [](const std::string& location)
      -> absl::StatusOr<std::unique_ptr<ByteSource>> {
    if (IsUrl(location))
      return absl::NotFoundError("it is the service's to fetch");
    return Root::Anywhere().OpenFile(location);
  };
  const auto source = open(path);
  if (!source.ok() || !playlist::Recognizes(**source).value_or(false))
    return {};
  std::vector<std::string> files =
      playlist::ListNamedFiles(**source, path, {open}, scope)
          .value_or(std::vector<std::string>());
  std::erase_if(files,
                [&](const std::string& file) { return !open(file).ok(); });
  return files;
}

}  // namespace loudmill::cli
