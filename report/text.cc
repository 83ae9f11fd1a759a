#include "report/text.h"

#include <algorithm>
#include <clocale>
#include <cstdint>
#include <cwchar>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "audio/utf8.h"

namespace loudmill {
namespace {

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

std::string AsUtf8(absl::string_view bytes) { return EscapeStrayBytes(bytes); }

std::string Printable(absl::string_view bytes) {
  std::string text;
  while (!bytes.empty()) {
    const Character next = FirstCharacter(bytes);
    const uint32_t code = next.code;
    if (!next.is_stray_byte() && !IsControl(code)) {
      text.append(bytes.data(), next.bytes);
    } else if (code == '\n' || code == '\t') {
      text += code == '\n' ? "\\n" : "\\t";
    } else if (next.bytes == 1) {
      absl::StrAppendFormat(&text, "\\x%02x", static_cast<uint8_t>(bytes[0]));
    } else {
      absl::StrAppendFormat(&text, "\\u%04x", code);
    }
    bytes.remove_prefix(next.bytes);
  }
  return text;
}

std::string Html(absl::string_view bytes) {
  return absl::StrReplaceAll(Printable(bytes), {{"&", "&amp;"},
                                                {"<", "&lt;"},
                                                {">", "&gt;"},
                                                {"\"", "&quot;"},
                                                {"'", "&#39;"}});
}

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

}  // namespace loudmill
