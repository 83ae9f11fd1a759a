#ifndef SERVICE_HTTP_EMBEDDED_FILES_H_
#define SERVICE_HTTP_EMBEDDED_FILES_H_

#include <optional>

#include "absl/strings/string_view.h"

namespace loudmill {

// A file that the build put into the binary, by its name without folders.
std::optional<absl::string_view> EmbeddedFile(absl::string_view name);

}  // namespace loudmill

#endif  // SERVICE_HTTP_EMBEDDED_FILES_H_
