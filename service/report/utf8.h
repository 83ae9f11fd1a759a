#ifndef SERVICE_REPORT_UTF8_H_
#define SERVICE_REPORT_UTF8_H_

#include <cstddef>
#include <string>

#include "absl/strings/string_view.h"

namespace loudmill {

inline constexpr char32_t kReplacementCharacter = 0xfffd;

struct Character {
  char32_t code = kReplacementCharacter;
  size_t bytes = 1;
};

// The first character of text that is not empty, or the replacement character
// for a byte that starts none.
Character FirstCharacter(absl::string_view text);

// `text` as valid UTF-8, which Protobuf demands of a string, and without its
// middle if it is past 2,000 bytes. An error names the input first and the
// cause last, so both stay.
std::string ShortValidText(absl::string_view text);

}  // namespace loudmill

#endif  // SERVICE_REPORT_UTF8_H_
