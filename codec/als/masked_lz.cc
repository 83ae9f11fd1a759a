#include "codec/als/masked_lz.h"

#include <optional>

#include "audio/status.h"

namespace loudmill::als {
namespace {

constexpr size_t kFlushCode = 256;
constexpr size_t kFreezeCode = 257;
constexpr size_t kFirstStringCode = 258;
constexpr size_t kLastCode = 0x7FFF;  // Flushes, as codes can widen no more.
constexpr int kFirstCodeBits = 9;

absl::Status Malformed(const char* cause) {
  return At("masked Lempel-Ziv", absl::InvalidArgumentError(cause));
}

}  // namespace

void MaskedLz::Flush() {
  for (size_t code = entries_.size(); code < kFirstStringCode; ++code) {
    const auto byte = static_cast<uint8_t>(code);
    entries_.push_back({.prefix = 0, .length = 1, .first = byte, .last = byte});
  }
  entries_.resize(kFirstStringCode);
  code_bits_ = kFirstCodeBits;
  is_frozen_ = false;
}

absl::Status MaskedLz::Add(size_t prefix, uint8_t last) {
  if (entries_.size() > kLastCode) return Malformed("the dictionary overflows");
  entries_.push_back(
      {.prefix = static_cast<uint16_t>(prefix),
       .length = static_cast<uint16_t>(entries_[prefix].length + 1),
       .first = entries_[prefix].first,
       .last = last});
  return absl::OkStatus();
}

absl::Status MaskedLz::Read(BitReader& bits, std::span<uint8_t> bytes) {
  std::optional<size_t> previous;
  while (!bytes.empty()) {
    const size_t code = bits.Read(code_bits_);
    if (code == kFlushCode || code == kLastCode) {
      Flush();
      previous.reset();
      continue;
    }
    if (code == kFreezeCode) {
      is_frozen_ = true;
      continue;
    }
    if (code + 1 == size_t{1} << code_bits_) {
      ++code_bits_;
      continue;
    }

    if (previous && !is_frozen_ && code <= entries_.size()) {
      // A code may name the very string that it adds.
      const size_t known = code == entries_.size() ? *previous : code;
      RETURN_IF_ERROR(Add(*previous, entries_[known].first));
    }
    if (code >= entries_.size()) return Malformed("a code is not yet defined");
    const size_t length = entries_[code].length;
    if (length > bytes.size()) return Malformed("a string runs past the end");
    for (size_t i = length, link = code; i-- > 0;
         link = entries_[link].prefix) {
      bytes[i] = entries_[link].last;
    }
    bytes = bytes.subspan(length);
    previous = code;
  }
  return absl::OkStatus();
}

}  // namespace loudmill::als
