#ifndef STORAGE_ENCODING_H_
#define STORAGE_ENCODING_H_

#include <string>

#include "absl/status/statusor.h"

namespace loudmill {

enum class Comments { kNone, kHashLines };

// DecodeText() for a file of settings or paths. A code page is refused, unless
// only comments use it: a wrong guess would name other files. An error starts
// with `path`.
absl::StatusOr<std::string> ReadUnicodeFile(
    const std::string& path, Comments comments = Comments::kNone);

}  // namespace loudmill

#endif  // STORAGE_ENCODING_H_
