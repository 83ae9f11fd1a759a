#ifndef REPORT_TEXT_H_
#define REPORT_TEXT_H_

#include <cstddef>
#include <string>

#include "absl/strings/string_view.h"

namespace loudmill {

// `bytes` as valid UTF-8, which Protobuf and JSON demand. A byte that is part
// of no character is written as \xNN.
std::string AsUtf8(absl::string_view bytes);

// AsUtf8(), with the characters that would steer a terminal or reorder the line
// spelled out too, as \n, \x1b or \u202e.
std::string Printable(absl::string_view bytes);

// Printable(), as the text of an element or of a quoted attribute.
std::string Html(absl::string_view bytes);

// The terminal cells that printable text takes.
size_t DisplayWidth(absl::string_view text);

// Printable text, cut at its start to fit `width` cells.
std::string KeepEnd(absl::string_view text, size_t width);

// Text padded with spaces to at least `width` cells.
std::string AlignLeft(absl::string_view text, size_t width);
std::string AlignRight(absl::string_view text, size_t width);

// `text` broken into lines of 80 cells. The first line continues one that is
// `indent` cells long already, and the others are indented as far.
std::string Wrap(absl::string_view text, size_t indent);

}  // namespace loudmill

#endif  // REPORT_TEXT_H_
