#include "container/mp4/stream_descriptor.h"

#include <algorithm>
#include <optional>
#include <span>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "container/mp4/box_io.h"

namespace loudmill::mp4 {
namespace {

enum class Tag : uint8_t {
  kStream = 3,
  kDecoderConfig = 4,
  kSpecificInfo = 5,
};

// A length is up to four bytes of seven bits, the top bit set if more follow.
constexpr int kLengthBytes = 4;
constexpr int kLengthBitsPerByte = 7;

// The body of the first descriptor with `tag`. A length that overshoots is cut
// to what is there, because writers miscount the outer ones.
std::optional<std::span<const uint8_t>> FindDescriptor(
    std::span<const uint8_t> bytes, Tag tag) {
  BitReader bits(bytes);
  while (bits.bits_left() > 0) {
    const auto found = static_cast<Tag>(bits.Read(8));
    size_t length = 0;
    bool more = true;
    for (int i = 0; i < kLengthBytes && more; ++i) {
      more = bits.ReadFlag();
      length = length << kLengthBitsPerByte | bits.Read(kLengthBitsPerByte);
    }
    if (bits.overrun()) break;
    length = std::min(length, bits.bits_left() / 8);
    if (found == tag) return bytes.subspan(bits.position() / 8, length);
    bits.Skip(length * 8);
  }
  return std::nullopt;
}

// The fields of an ES_Descriptor, none of which matter in a file.
void SkipStreamFields(BoxReader& io) {
  io.Reserved(16);  // ES_ID
  const bool depends = io.Derived("streamDependenceFlag", 1, 0) != 0;
  const bool has_url = io.Derived("URL_Flag", 1, 0) != 0;
  const bool has_clock = io.Derived("OCRstreamFlag", 1, 0) != 0;
  io.Reserved(5);  // streamPriority
  if (depends) io.Reserved(16);
  if (has_url) io.Reserved(8 * static_cast<int>(io.Derived("URLlength", 8, 0)));
  if (has_clock) io.Reserved(16);
}

// Goes on from the fields that `io` has read to the descriptor nested there.
absl::StatusOr<BoxReader> Enter(const BoxReader& io, Tag tag,
                                absl::string_view name) {
  RETURN_IF_ERROR(io.status());
  if (const auto body = FindDescriptor(io.unread(), tag)) {
    return BoxReader(*body);
  }
  return absl::InvalidArgumentError(absl::StrCat("no ", name));
}

absl::StatusOr<StreamDescriptor> ParsePayload(BoxReader io) {
  io.FullBox();
  ASSIGN_OR_RETURN(io, Enter(io, Tag::kStream, "ES_Descriptor"));
  SkipStreamFields(io);
  ASSIGN_OR_RETURN(io,
                   Enter(io, Tag::kDecoderConfig, "DecoderConfigDescriptor"));
  StreamDescriptor stream;
  io.Field("objectTypeIndication", 8, stream.object_type);
  io.Reserved(8 + 24 + 32 + 32);  // The stream's type, buffer and bit rates.
  RETURN_IF_ERROR(io.status());
  if (const auto info = FindDescriptor(io.unread(), Tag::kSpecificInfo)) {
    Append(*info, stream.specific_info);
  }
  return stream;
}

}  // namespace

absl::StatusOr<StreamDescriptor> ParseStreamDescriptor(const Box& esds) {
  auto stream = ParsePayload(BoxReader(esds.payload()));
  RETURN_IF_ERROR(At(esds.Place(), stream.status()));
  return stream;
}

}  // namespace loudmill::mp4
