#include "service/report/utf8.h"

#include <bit>
#include <cstdint>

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

std::string ShortValidText(absl::string_view text) {
  constexpr size_t kEndBytes = 1000;
  std::string valid;
  while (!text.empty()) {
    if (valid.size() >= kEndBytes && valid.size() < kEndBytes + 4 &&
        text.size() > kEndBytes) {
      valid += " [...] ";
      text.remove_prefix(text.size() - kEndBytes);
    }
    const auto [code, bytes] = FirstCharacter(text);
    const bool is_stray = code == kReplacementCharacter && bytes == 1;
    valid.append(is_stray ? "?" : text.data(), bytes);
    text.remove_prefix(bytes);
  }
  return valid;
}

}  // namespace loudmill
