#ifndef CLI_CLIENT_PLAYLIST_FILES_H_
#define CLI_CLIENT_PLAYLIST_FILES_H_

#include <string>
#include <vector>

#include "container/playlist/presentation.h"

namespace loudmill::cli {

// The files on this machine that the playlist or manifest at `path` leads to.
// None if it is no playlist, or is one that the service will refuse.
std::vector<std::string> PlaylistFiles(const std::string& path,
                                       playlist::Scope scope);

}  // namespace loudmill::cli

#endif  // CLI_CLIENT_PLAYLIST_FILES_H_
