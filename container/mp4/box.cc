#include "container/mp4/box.h"

#include <algorithm>
#include <array>
#include <limits>
#include <span>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "audio/bit_reader.h"
#include "audio/bit_writer.h"
#include "audio/limits.h"
#include "audio/status.h"

namespace loudmill::mp4 {
namespace {

// In the size field: a 64-bit size follows the type.
constexpr uint32_t kLongSizeMark = 1;

// Far above any real file. A parsed box takes many times its least size.
constexpr size_t kMaxSiblings = 65536;

std::string Characters(FourCc type) {
  return {static_cast<char>(type.code >> 24),
          static_cast<char>(type.code >> 16), static_cast<char>(type.code >> 8),
          static_cast<char>(type.code)};
}

}  // namespace

bool FourCc::IsOneOf(std::initializer_list<FourCc> codes) const {
  return std::find(codes.begin(), codes.end(), *this) != codes.end();
}

bool FourCc::IsPrintable() const {
  const std::string text = Characters(*this);
  return std::all_of(text.begin(), text.end(), absl::ascii_isprint);
}

std::string FourCc::ToString() const {
  return absl::CHexEscape(Characters(*this));
}

std::string BoxHeader::Place() const {
  return absl::StrCat("'", type.ToString(), "' box at byte ", offset);
}

absl::StatusOr<BoxHeader> ParseBoxHeader(std::span<const uint8_t> bytes,
                                         uint64_t offset) {
  BitReader bits(bytes);
  BoxHeader header;
  header.offset = offset;
  header.size = bits.Read(32);
  header.type = FourCc(bits.Read(32));
  const bool runs_to_end = header.size == 0;
  if (header.size == kLongSizeMark) {
    header.header_bytes = kLongHeaderBytes;
    header.size = uint64_t{bits.Read(32)} << 32;
    header.size |= bits.Read(32);
  }
  if (bits.overrun()) {
    return absl::DataLossError(absl::StrCat("box header at byte ", offset,
                                            ": cut short at byte ",
                                            offset + bytes.size()));
  }
  constexpr uint64_t kLastOffset = std::numeric_limits<int64_t>::max();
  if (!runs_to_end && (header.size < header.header_bytes ||
                       header.size > kLastOffset - offset)) {
    return absl::InvalidArgumentError(
        absl::StrCat(header.Place(), ": impossible size ", header.size));
  }
  return header;
}

absl::StatusOr<Box> FirstBox(std::span<const uint8_t> bytes, uint64_t offset) {
  ASSIGN_OR_RETURN(BoxHeader header, ParseBoxHeader(bytes, offset));
  if (header.size == 0) header.size = bytes.size();
  if (header.size > bytes.size()) {
    return absl::InvalidArgumentError(absl::StrCat(
        header.Place(), ": its size is ", header.size,
        " bytes, but its parent has only ", bytes.size(), " left"));
  }
  return Box{header, bytes.first(header.size)};
}

absl::StatusOr<BoxList> BoxList::Split(std::span<const uint8_t> bytes,
                                       uint64_t offset) {
  BoxList list;
  while (bytes.size() >= kShortHeaderBytes) {
    ASSIGN_OR_RETURN(const Box box, FirstBox(bytes, offset));
    if (list.boxes_.size() == kMaxSiblings) {
      return absl::OutOfRangeError(absl::StrCat(
          box.Place(), ": its parent has more than ", kMaxSiblings, " boxes"));
    }
    list.boxes_.push_back(box);
    bytes = bytes.subspan(box.size);
    offset = box.end();
  }
  return list;
}

absl::StatusOr<BoxList> BoxList::In(const Box& parent, size_t field_bytes) {
  if (field_bytes > parent.payload().size()) {
    return absl::InvalidArgumentError(
        absl::StrCat(parent.Place(), ": too short for its fields"));
  }
  const size_t skipped = parent.header_bytes + field_bytes;
  ASSIGN_OR_RETURN(BoxList list, Split(parent.bytes.subspan(skipped),
                                       parent.offset + skipped));
  list.parent_ = static_cast<const BoxHeader&>(parent);
  return list;
}

const Box* BoxList::Find(FourCc type) const {
  for (const Box& box : boxes_) {
    if (box.type == type) return &box;
  }
  return nullptr;
}

absl::StatusOr<Box> BoxList::Require(FourCc type) const {
  if (const Box* box = Find(type)) return *box;
  const absl::Status missing = absl::InvalidArgumentError(
      absl::StrCat("no '", type.ToString(), "' box"));
  return parent_.size == 0 ? missing : At(parent_.Place(), missing);
}

absl::StatusOr<BoxList> BoxList::Enter(
    std::initializer_list<FourCc> path) const {
  BoxList list = *this;
  for (const FourCc type : path) {
    ASSIGN_OR_RETURN(const Box box, list.Require(type));
    ASSIGN_OR_RETURN(list, In(box));
  }
  return list;
}

Bytes MakeBoxHeader(FourCc type, uint64_t payload_bytes, bool long_form) {
  long_form |=
      payload_bytes + kShortHeaderBytes > std::numeric_limits<uint32_t>::max();
  const uint64_t size =
      payload_bytes + (long_form ? kLongHeaderBytes : kShortHeaderBytes);
  BitWriter bits;
  bits.Write(long_form ? kLongSizeMark : static_cast<uint32_t>(size), 32);
  bits.Write(type.code, 32);
  if (long_form) {
    bits.Write(static_cast<uint32_t>(size >> 32), 32);
    bits.Write(static_cast<uint32_t>(size), 32);
  }
  return bits.Finish();
}

Bytes MakeBox(FourCc type,
              std::initializer_list<std::span<const uint8_t>> parts) {
  uint64_t payload_bytes = 0;
  for (const auto part : parts) payload_bytes += part.size();
  Bytes box = MakeBoxHeader(type, payload_bytes);
  for (const auto part : parts) Append(part, box);
  return box;
}

absl::StatusOr<std::optional<BoxHeader>> FileBoxes::Next() {
  if (previous_ && previous_->size == 0) return std::nullopt;
  std::array<uint8_t, kLongHeaderBytes> head;
  ASSIGN_OR_RETURN(const size_t count, source_.ReadAt(next_offset_, head));
  if (count == 0) {
    if (previous_) {
      RETURN_IF_ERROR(
          At(previous_->Place(),
             source_.ReadExactly(next_offset_ - 1, std::span(head).first(1))));
    }
    return std::nullopt;
  }
  ASSIGN_OR_RETURN(previous_,
                   ParseBoxHeader(std::span(head).first(count), next_offset_));
  next_offset_ = previous_->end();
  return previous_;
}

absl::StatusOr<Box> FileBoxes::Load(const BoxHeader& header) {
  uint64_t size = header.size;
  if (size == 0) {
    ASSIGN_OR_RETURN(const uint64_t file_size, source_.AwaitSize());
    size = file_size - header.offset;
  }
  RETURN_IF_ERROR(At(header.Place(), CheckLimit(Limit::kHeaderBytes, size)));
  absl::StatusOr<Bytes> bytes = source_.ReadBytes(header.offset, size);
  RETURN_IF_ERROR(At(header.Place(), bytes.status()));
  loaded_ = *std::move(bytes);
  return FirstBox(loaded_, header.offset);
}

}  // namespace loudmill::mp4
