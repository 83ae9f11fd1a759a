#include "container/tags/fields.h"

#include "absl/strings/strip.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "audio/utf8.h"

namespace loudmill::tags {
namespace {

constexpr char32_t kHighSurrogate = 0xd800;
constexpr char32_t kLowSurrogate = 0xdc00;
constexpr char32_t kFirstPair = 0x10000;

void AppendUtf8(char32_t code, std::string& text) {
  if (code < 0x80) return text.push_back(static_cast<char>(code));
  const int tail = code < 0x800 ? 1 : (code < kFirstPair ? 2 : 3);
  text.push_back(static_cast<char>(0xff80 >> tail | code >> 6 * tail));
  for (int i = tail - 1; i >= 0; --i)
    text.push_back(static_cast<char>(0x80 | (code >> 6 * i & 0x3f)));
}

}  // namespace

absl::string_view Cursor::TakeTerminated(size_t unit_bytes) {
  const absl::string_view zero("\0\0", unit_bytes);
  size_t length = 0;
  while (length < rest_.size() && rest_.substr(length, unit_bytes) != zero)
    length += unit_bytes;
  const absl::string_view taken = rest_.substr(0, length);
  rest_.remove_prefix(std::min(rest_.size(), length + unit_bytes));
  return taken;
}

uint64_t Cursor::Big(size_t count) {
  uint64_t value = 0;
  for (const uint8_t byte : BytesOf(Take(count))) value = value << 8 | byte;
  return value;
}

uint64_t Cursor::Little(size_t count) {
  const absl::string_view bytes = Take(count);
  return Cursor(std::string(bytes.rbegin(), bytes.rend())).Big(count);
}

std::string Little(uint64_t value, size_t count) {
  std::string bytes;
  for (; bytes.size() < count; value >>= 8) bytes += static_cast<char>(value);
  return bytes;
}

std::string Big(uint64_t value, size_t count) {
  const std::string bytes = Little(value, count);
  return {bytes.rbegin(), bytes.rend()};
}

absl::StatusOr<std::string> ReadText(ByteSource& source, uint64_t offset,
                                     uint64_t count) {
  ASSIGN_OR_RETURN(const uint64_t size, source.AwaitSize());
  count = std::min(count, size - std::min(size, offset));
  RETURN_IF_ERROR(CheckLimit(Limit::kHeaderBytes, count));
  std::string text(count, '\0');
  RETURN_IF_ERROR(source.ReadExactly(
      offset, {reinterpret_cast<uint8_t*>(text.data()), text.size()}));
  return text;
}

std::string FromUnmarked(absl::string_view bytes) {
  bytes = Cursor(bytes).TakeTerminated();
  if (IsUtf8(bytes)) return std::string(bytes);
  std::string text;
  for (const uint8_t byte : BytesOf(bytes)) AppendUtf8(byte, text);
  return text;
}

std::string FromUtf16(absl::string_view bytes) {
  const bool is_little = absl::ConsumePrefix(&bytes, "\xff\xfe");
  if (!is_little) absl::ConsumePrefix(&bytes, "\xfe\xff");
  Cursor cursor(bytes);
  const auto next = [&] {
    return is_little ? cursor.Little(2) : cursor.Big(2);
  };
  std::string text;
  while (cursor.rest().size() >= 2) {
    char32_t code = next();
    if (code == 0) break;
    if ((code & 0xf800) == kHighSurrogate) {
      const char32_t low = code < kLowSurrogate ? next() : 0;
      code = (low & 0xfc00) == kLowSurrogate
                 ? kFirstPair + ((code & 0x3ff) << 10 | (low & 0x3ff))
                 : kReplacementCharacter;
    }
    AppendUtf8(code, text);
  }
  return text;
}

std::string ToUtf16(absl::string_view utf8) {
  std::string bytes = "\xff\xfe";
  while (!utf8.empty()) {
    const Character character = FirstCharacter(utf8);
    utf8.remove_prefix(character.bytes);
    char32_t code = character.code;
    if (code >= kFirstPair) {
      bytes += Little(kHighSurrogate | (code - kFirstPair) >> 10, 2);
      code = kLowSurrogate | (code & 0x3ff);
    }
    bytes += Little(code, 2);
  }
  return bytes;
}

}  // namespace loudmill::tags
