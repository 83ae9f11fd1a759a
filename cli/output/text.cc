#include "cli/output/text.h"

#include <algorithm>
#include <clocale>
#include <cstdint>
#include <cwchar>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"

namespace loudmill::cli {
namespace {

struct Character {
  char32_t code;  // The first byte, if not valid.
  size_t bytes;
  bool valid;
};

// RFC 3629: overlong forms, surrogates and codes past U+10FFFF are invalid.
Character FirstCharacter(absl::string_view text) {
  const uint8_t lead = text[0];
  if (lead < 0x80) return {lead, 1, true};
  const Character invalid = {lead, 1, false};
  const size_t bytes = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
  if (lead < 0xc0 || lead > 0xf4 || text.size() < bytes) return invalid;
  char32_t code = lead & (0x7f >> bytes);
  for (size_t i = 1; i < bytes; ++i) {
    if ((text[i] & 0xc0) != 0x80) return invalid;
    code = code << 6 | (text[i] & 0x3f);
  }
  constexpr char32_t kLeast[] = {0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xd800 && code <= 0xdfff;
  if (code < kLeast[bytes] || code > 0x10ffff || surrogate) return invalid;
  return {code, bytes, true};
}

bool IsControl(char32_t code) {
  return code < 0x20 || (code >= 0x7f && code < 0xa0) ||
         (code >= 0x2028 && code <= 0x202e) ||  // Separators and overrides.
         (code >= 0x2066 && code <= 0x2069);    // Directional isolates.
}

std::string Escape(absl::string_view bytes, bool controls_too) {
  std::string text;
  while (!bytes.empty()) {
    const Character next = FirstCharacter(bytes);
    const uint32_t code = next.code;
    if (next.valid && !(controls_too && IsControl(code))) {
      text.append(bytes.data(), next.bytes);
    } else if (code == '\n' || code == '\t') {
      text += code == '\n' ? "\\n" : "\\t";
    } else if (next.bytes == 1) {
      absl::StrAppendFormat(&text, "\\x%02x", code);
    } else {
      absl::StrAppendFormat(&text, "\\u%04x", code);
    }
    bytes.remove_prefix(next.bytes);
  }
  return text;
}

size_t Cells(char32_t code) {
  if (code < 0x300) return 1;
  // Output is UTF-8 whatever the user's locale says.
  static const locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  const locale_t previous = uselocale(utf8);
  const int cells = wcwidth(static_cast<wchar_t>(code));
  uselocale(previous);
  return cells < 0 ? 1 : cells;
}

std::string Padding(absl::string_view text, size_t width) {
  return std::string(width - std::min(width, DisplayWidth(text)), ' ');
}

}  // namespace

std::string AsUtf8(absl::string_view bytes) { return Escape(bytes, false); }

std::string Printable(absl::string_view bytes) { return Escape(bytes, true); }

size_t DisplayWidth(absl::string_view text) {
  size_t width = 0;
  while (!text.empty()) {
    const Character next = FirstCharacter(text);
    width += Cells(next.code);
    text.remove_prefix(next.bytes);
  }
  return width;
}

std::string KeepEnd(absl::string_view text, size_t width) {
  constexpr absl::string_view kCut = "...";
  size_t left = DisplayWidth(text);
  if (left <= width) return std::string(text);
  while (!text.empty() && left + kCut.size() > width) {
    const Character next = FirstCharacter(text);
    left -= Cells(next.code);
    text.remove_prefix(next.bytes);
  }
  return absl::StrCat(kCut.substr(0, width), text);
}

std::string AlignLeft(absl::string_view text, size_t width) {
  return absl::StrCat(text, Padding(text, width));
}

std::string AlignRight(absl::string_view text, size_t width) {
  return absl::StrCat(Padding(text, width), text);
}

std::string Wrap(absl::string_view text, size_t indent) {
  constexpr size_t kLineCells = 80;
  std::string lines;
  size_t column = indent;
  for (absl::string_view word : absl::StrSplit(text, ' ', absl::SkipEmpty())) {
    const size_t width = DisplayWidth(word);
    if (column > indent && column + 1 + width > kLineCells) {
      absl::StrAppend(&lines, "\n", std::string(indent, ' '));
      column = indent;
    } else if (column > indent) {
      lines += ' ';
      ++column;
    }
    absl::StrAppend(&lines, word);
    column += width;
  }
  return lines;
}

}  // namespace loudmill::cli
