#ifndef STORAGE_ENCODING_H_
#define STORAGE_ENCODING_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace loudmill {

struct DecodedText {
  std::string utf8;  // Without a byte-order mark.
  // Nothing marked the encoding, and it was taken to be Windows-1252.
  bool is_guessed = false;
};

// A text file as editors and spreadsheets save it. UTF-8, UTF-16 and UTF-32 are
// recognised with or without a byte-order mark. Any other text is read in
// `encoding`, a name that iconv knows, or else in Windows-1252.
absl::StatusOr<DecodedText> DecodeText(absl::string_view bytes,
                                       const std::string& encoding = "");

enum class Comments { kNone, kHashLines };

// A file of settings or paths in any form of Unicode, as UTF-8 with \n at the
// ends of lines. A code page is refused, unless only comments use it: a wrong
// guess would name other files. An error starts with `path`.
absl::StatusOr<std::string> ReadUnicodeFile(
    const std::string& path, Comments comments = Comments::kNone);

}  // namespace loudmill

#endif  // STORAGE_ENCODING_H_
