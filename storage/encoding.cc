#include "storage/encoding.h"

#include <iconv.h>

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "audio/status.h"
#include "audio/utf8.h"
#include "storage/descriptor.h"

namespace loudmill {
namespace {

constexpr absl::string_view kUtf8Mark = "\xef\xbb\xbf";
constexpr absl::string_view kEndOfDosFile = "\x1a";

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

// The number of the first line whose meaning depends on the encoding.
std::optional<int> FirstLineBeyondAscii(absl::string_view text,
                                        Comments comments) {
  int number = 0;
  for (absl::string_view line : absl::StrSplit(text, '\n')) {
    ++number;
    line = absl::StripLeadingAsciiWhitespace(line);
    if (comments == Comments::kHashLines && absl::StartsWith(line, "#"))
      continue;
    if (!std::all_of(line.begin(), line.end(), absl::ascii_isascii))
      return number;
  }
  return std::nullopt;
}

}  // namespace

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
  if (absl::StartsWith(text.utf8, kUtf8Mark))
    text.utf8.erase(0, kUtf8Mark.size());
  return text;
}

absl::StatusOr<std::string> ReadUnicodeFile(const std::string& path,
                                            Comments comments) {
  ASSIGN_OR_RETURN(const std::string bytes, ReadTextFile(path));
  const absl::StatusOr<DecodedText> text = DecodeText(bytes);
  RETURN_IF_ERROR(At(path, text.status()));
  std::string lines =
      absl::StrReplaceAll(absl::StripSuffix(text->utf8, kEndOfDosFile),
                          {{"\r\n", "\n"}, {"\r", "\n"}});
  if (!text->is_guessed) return lines;
  const std::optional<int> unclear = FirstLineBeyondAscii(lines, comments);
  if (!unclear) return lines;
  return absl::InvalidArgumentError(absl::StrCat(
      path, ": line ", *unclear, " is not Unicode; save it as UTF-8"));
}

}  // namespace loudmill
