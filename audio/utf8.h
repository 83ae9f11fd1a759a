#ifndef AUDIO_UTF8_H_
#define AUDIO_UTF8_H_

#include <cstddef>
#include <string>

#include "absl/strings/string_view.h"

namespace loudmill {

inline constexpr char32_t kReplacementCharacter = 0xfffd;

struct Character {
  char32_t code = kReplacementCharacter;
  size_t bytes = 1;

  bool is_stray_byte() const {
    return code == kReplacementCharacter && bytes == 1;
  }
};

// The first character of text that is not empty, or the replacement character
// for a byte that starts none.
Character FirstCharacter(absl::string_view text);

// Controls, line separators and changes of writing direction.
bool IsControl(char32_t code);

bool IsUtf8(absl::string_view bytes);

// `bytes` as valid UTF-8, which Protobuf and JSON demand. A byte that is part
// of no character is written as \xNN.
std::string EscapeStrayBytes(absl::string_view bytes);

// `text` as valid UTF-8, and without its middle if it is past 2,000 bytes. An
// error names the input first and the cause last, so both stay.
std::string ShortValidText(absl::string_view text);

}  // namespace loudmill

#endif  // AUDIO_UTF8_H_
