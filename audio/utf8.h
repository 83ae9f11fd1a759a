#ifndef AUDIO_UTF8_H_
#define AUDIO_UTF8_H_

#include <cstddef>
#include <string>

#include "absl/status/statusor.h"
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

struct DecodedText {
  std::string utf8;  // Lines end in \n, and there is no byte-order mark.
  // Nothing marked the encoding, and it was taken to be Windows-1252.
  bool is_guessed = false;
};

// The one reader of users' text, as editors and spreadsheets save it. UTF-8,
// UTF-16 and UTF-32 are recognised with or without a byte-order mark. Any other
// text is read in `encoding`, a name that iconv knows, or else in Windows-1252.
absl::StatusOr<DecodedText> DecodeText(absl::string_view bytes,
                                       const std::string& encoding = "");

// For text that was typed or pasted: no-break spaces become spaces, and those
// of no width go.
std::string WithPlainSpaces(absl::string_view text);

}  // namespace loudmill

#endif  // AUDIO_UTF8_H_
