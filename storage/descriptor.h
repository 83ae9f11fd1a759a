#ifndef STORAGE_DESCRIPTOR_H_
#define STORAGE_DESCRIPTOR_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace loudmill {

// "<action>: <what errno means>", with the nearest canonical code.
absl::Status ErrnoError(absl::string_view action);

// Owns a file descriptor.
class Descriptor {
 public:
  Descriptor() = default;
  explicit Descriptor(int number) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept
      : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  bool is_open() const { return number_ >= 0; }
  int number() const { return number_; }

  // The count is short only at the end of the file.
  absl::StatusOr<size_t> ReadAt(uint64_t offset,
                                std::span<uint8_t> buffer) const;
  absl::Status WriteAt(uint64_t offset, std::span<const uint8_t> bytes) const;

 private:
  int number_ = -1;
};

// Where the symbolic link `name` in the open `folder` points, if it is one.
std::optional<std::string> LinkTarget(int folder, const std::string& name);

// How many links one path may lead through.
inline constexpr int kMaxLinks = 16;
absl::Status TooManyLinksError();

// All of a small file that the operator named, such as a key or settings.
absl::StatusOr<std::string> ReadTextFile(const std::string& path);

// `path` from the top, with no links. An error starts with `place`.
absl::StatusOr<std::string> RealPath(const std::string& path,
                                     absl::string_view place);

// Makes `path` and its missing parents.
absl::Status MakeFolders(const std::string& path);

inline std::span<const uint8_t> AsBytes(absl::string_view text) {
  return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}

}  // namespace loudmill

#endif  // STORAGE_DESCRIPTOR_H_
