#include "audio/utf8.h"

#include <bit>
#include <cstdint>

#include "absl/strings/str_cat.h"

namespace loudmill {

Character FirstCharacter(absl::string_view text) {
  const auto first = static_cast<uint8_t>(text[0]);
  const size_t bytes = std::countl_one(first);
  if (bytes == 0) return {first, 1};
  if (bytes < 2 || bytes > 4 || bytes > text.size()) return {};
  char32_t code = first & (0x7f >> bytes);
  for (const char byte : text.substr(1, bytes - 1)) {
    if ((byte & 0xc0) != 0x80) return {};
    code = code << 6 | (byte & 0x3f);
  }
  constexpr char32_t kLeast[] = {0, 0, 0x80, 0x800, 0x10000};
  const bool is_surrogate = code >= 0xd800 && code < 0xe000;
  if (code < kLeast[bytes] || code > 0x10ffff || is_surrogate) return {};
  return {code, bytes};
}

bool IsControl(char32_t code) {
  return code < 0x20 || (code >= 0x7f && code < 0xa0) ||
         (code >= 0x2028 && code <= 0x202e) ||  // Separators and overrides.
         (code >= 0x2066 && code <= 0x2069);    // Directional isolates.
}

bool IsUtf8(absl::string_view bytes) {
  while (!bytes.empty()) {
    const Character next = FirstCharacter(bytes);
    if (next.is_stray_byte()) return false;
    bytes.remove_prefix(next.bytes);
  }
  return true;
}

std::string EscapeStrayBytes(absl::string_view bytes) {
  std::string text;
  while (!bytes.empty()) {
    const Character next = FirstCharacter(bytes);
    if (next.is_stray_byte()) {
      absl::StrAppend(&text, "\\x", absl::Hex(static_cast<uint8_t>(bytes[0])));
    } else {
      text.append(bytes.data(), next.bytes);
    }
    bytes.remove_prefix(next.bytes);
  }
  return text;
}

std::string ShortValidText(absl::string_view text) {
  constexpr size_t kEndBytes = 1000;
  std::string valid;
  while (!text.empty()) {
    if (valid.size() >= kEndBytes && valid.size() < kEndBytes + 4 &&
        text.size() > kEndBytes) {
      valid += " [...] ";
      text.remove_prefix(text.size() - kEndBytes);
    }
    const Character next = FirstCharacter(text);
    valid.append(next.is_stray_byte() ? "?" : text.data(), next.bytes);
    text.remove_prefix(next.bytes);
  }
  return valid;
}

}  // namespace loudmill
