#include "audio/utf8.h"

#include <iconv.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <functional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "audio/status.h"

namespace loudmill {
namespace {

constexpr absl::string_view kUtf8Mark = "\xef\xbb\xbf";

// Null unless the text is UTF-16 or UTF-32.
const char* WideEncoding(absl::string_view bytes) {
  if (absl::StartsWith(bytes, {"\xff\xfe\0\0", 4})) return "UTF-32LE";
  if (absl::StartsWith(bytes, {"\0\0\xfe\xff", 4})) return "UTF-32BE";
  if (absl::StartsWith(bytes, "\xff\xfe")) return "UTF-16LE";
  if (absl::StartsWith(bytes, "\xfe\xff")) return "UTF-16BE";
  // With no mark, the zero bytes of ASCII characters show width and order.
  size_t zeros[4] = {};
  for (size_t i = 0; i < bytes.size(); ++i) zeros[i % 4] += bytes[i] == '\0';
  const auto mostly_zero = [&](int place) {
    return zeros[place] > bytes.size() / 16;
  };
  if (mostly_zero(1) && mostly_zero(2)) {
    return zeros[3] > zeros[0] ? "UTF-32LE" : "UTF-32BE";
  }
  if (mostly_zero(1) && mostly_zero(3)) return "UTF-16LE";
  if (mostly_zero(0) && mostly_zero(2)) return "UTF-16BE";
  return nullptr;
}

absl::StatusOr<std::string> Convert(absl::string_view bytes,
                                    const std::string& encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<intptr_t>(converter) == -1) {
    return absl::InvalidArgumentError(
        absl::StrCat("unknown encoding \"", encoding,
                     "\"; `iconv -l` lists the known ones"));
  }
  std::string text(bytes.size() * 4, '\0');
  char* from = const_cast<char*>(bytes.data());  // iconv only reads it.
  char* to = text.data();
  size_t unread = bytes.size();
  size_t room = text.size();
  iconv(converter, &from, &unread, &to, &room);
  iconv(converter, nullptr, nullptr, &to, &room);
  iconv_close(converter);
  if (unread != 0) {
    return absl::InvalidArgumentError(absl::StrCat(
        "byte ", bytes.size() - unread, ": not text in ", encoding));
  }
  text.resize(text.size() - room);
  return text;
}

// UTF-8 with a stray byte is still UTF-8. In a code page, by contrast, valid
// sequences are the exception.
bool IsMostlyValid(absl::string_view bytes, absl::string_view escaped) {
  const auto high_bytes = [](absl::string_view text) {
    return std::count_if(text.begin(), text.end(),
                         std::not_fn(absl::ascii_isascii));
  };
  return high_bytes(escaped) * 4 >= high_bytes(bytes) * 3;
}

// Windows itself reads the five bytes that its code page leaves undefined.
std::string WithoutUndefinedBytes(absl::string_view bytes) {
  std::string defined(bytes);
  std::replace_if(
      defined.begin(), defined.end(),
      [](char byte) { return absl::StrContains("\x81\x8d\x8f\x90\x9d", byte); },
      '?');
  return defined;
}

}  // namespace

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

absl::StatusOr<DecodedText> DecodeText(absl::string_view bytes,
                                       const std::string& encoding) {
  DecodedText text;
  if (const char* wide = WideEncoding(bytes)) {
    ASSIGN_OR_RETURN(text.utf8, Convert(bytes, wide));
  } else if (!absl::ConsumePrefix(&bytes, kUtf8Mark) && !encoding.empty()) {
    ASSIGN_OR_RETURN(text.utf8, Convert(bytes, encoding));
  } else if (std::string utf8 = EscapeStrayBytes(bytes);
             IsMostlyValid(bytes, utf8)) {
    text.utf8 = std::move(utf8);
  } else {
    text.is_guessed = true;
    ASSIGN_OR_RETURN(text.utf8,
                     Convert(WithoutUndefinedBytes(bytes), "WINDOWS-1252"));
  }
  // Files that were joined have marks and DOS's end of file in their middle.
  absl::StrReplaceAll(
      {{kUtf8Mark, ""}, {"\x1a", ""}, {"\r\n", "\n"}, {"\r", "\n"}},
      &text.utf8);
  return text;
}

std::string WithPlainSpaces(absl::string_view text) {
  return absl::StrReplaceAll(
      text, {{"\u00a0", " "}, {"\u202f", " "}, {"\u200b", ""}});
}

}  // namespace loudmill
