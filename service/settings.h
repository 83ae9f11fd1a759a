#ifndef SERVICE_SETTINGS_H_
#define SERVICE_SETTINGS_H_

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <string>

namespace loudmill {

// How a daemon runs. `loudmill serve --help` explains each.
struct Settings {
  std::string listen = "127.0.0.1:50051";  // If empty, there is no socket.
  std::string media_root = {};
  std::string output_root = {};
  std::string state_folder = {};
  bool any_path = false;  // Lifts the roots, for the user's own process.
  size_t threads = 0;     // 0 is DefaultThreadCount().
  size_t max_queued = 256;
  uint64_t max_upload_bytes = uint64_t{256} << 30;
  uint64_t max_spool_bytes = uint64_t{64} << 30;
  std::chrono::milliseconds idle_timeout = std::chrono::seconds(60);
};

}  // namespace loudmill

#endif  // SERVICE_SETTINGS_H_
