// A box is described once, for reading and for writing:
//
//   template <BoxIo Io>
//   void Describe(Io& io, BoxRef<Io, SyncSamples> box) {
//     io.FullBox();
//     io.List("entry_count", 32, box.numbers,
//             [&](auto& number) { io.Field("sample_number", 32, number); });
//   }
//
// BoxReader and BoxWriter have the same methods. Each keeps its first error,
// with the field's name, so a description needs no checks of its own.

#ifndef CONTAINER_MP4_BOX_IO_H_
#define CONTAINER_MP4_BOX_IO_H_

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "audio/bit_reader.h"
#include "audio/bit_writer.h"
#include "audio/status.h"
#include "container/mp4/box.h"

namespace loudmill::mp4 {

// What reading and writing share. `Io` is the class that derives from it.
template <typename Io>
class BoxIoBase {
 public:
  // The head of a FullBox whose flags mean nothing.
  void FullBox(auto& version, int last_version) {
    Version(version, last_version);
    io().Reserved(24);
  }
  // The same, for a box that has only version 0.
  void FullBox() {
    uint8_t version = 0;
    FullBox(version, 0);
  }
  void Version(auto& version, int last_version) {
    io().Field("version", 8, version);
    if (version > last_version) FailOnVersion(version);
  }

  // A count of `bits` bits, and then that many items.
  void List(absl::string_view count_name, int bits, auto& items,
            const auto& describe_item) {
    io().Items(count_name, io().Derived(count_name, bits, items.size()), items,
               describe_item);
  }

  // A flag that says whether `value` is there. The caller describes `*value`.
  bool Present(absl::string_view flag_name, auto& value) {
    return io().Engage(io().Derived(flag_name, 1, value.has_value()) != 0,
                       value);
  }

  void FieldIfPresent(absl::string_view name, int bits, auto& value) {
    if (value.has_value()) io().Field(name, bits, *value);
  }

  // For a rule that the fields' widths do not express.
  void Require(bool holds, absl::string_view otherwise) {
    if (!holds) status_.Update(absl::InvalidArgumentError(otherwise));
  }

  bool ok() const { return status_.ok(); }
  const absl::Status& status() const { return status_; }

 protected:
  void Fail(const absl::Status& status) { status_.Update(status); }

 private:
  Io& io() { return static_cast<Io&>(*this); }
  void FailOnVersion(int version);

  absl::Status status_;
};

class BoxReader : public BoxIoBase<BoxReader> {
 public:
  template <typename T>
  using Ref = T&;

  explicit BoxReader(std::span<const uint8_t> payload) : bits_(payload) {}

  // An integer, bool or enumerator of 0 to 64 bits. A signed type is in two's
  // complement. After an error every field reads as 0.
  template <typename T>
  void Field(absl::string_view name, int bits, T& value) {
    const uint64_t raw = Derived(name, bits, 0);
    if constexpr (std::is_signed_v<T>) {
      value = static_cast<T>(static_cast<int64_t>(raw << (64 - bits)) >>
                             (64 - bits));
    } else {
      value = static_cast<T>(raw);
    }
  }
  // A field that is no member, such as a count: the writer is told its value,
  // and both return it.
  uint64_t Derived(absl::string_view name, int bits, uint64_t /*value*/);
  // Ignored here; the writer writes `fill`.
  void Reserved(int bits, uint64_t fill = 0);
  void PadToByte(uint64_t /*fill*/ = 0) { bits_.AlignToByte(); }
  // All the bytes that are left.
  void Rest(Bytes& bytes) { bytes = bits_.ReadBytes(bits_.bits_left() / 8); }

  // `count` items, of which all but one take at least a bit. Memory follows the
  // bytes that are there, whatever the count claims.
  template <typename T>
  void Items(absl::string_view count_name, uint64_t count,
             std::vector<T>& items, const auto& describe_item) {
    items.clear();
    if (!HasRoomFor(count_name, count)) return;
    items.reserve(std::min(count, bits_.bits_left() / 8 / sizeof(T)));
    while (items.size() < count && ok()) describe_item(items.emplace_back());
  }

  // For a few items that the caller describes by index.
  void Resize(size_t count, auto& items) { items.resize(count); }

  // Present(), for a value that the caller knows to be there or not.
  template <typename T>
  bool Engage(bool present, std::optional<T>& value) {
    value = present ? std::optional<T>(T{}) : std::nullopt;
    return present;
  }

  // What follows the fields so far, if they end on a byte.
  std::span<const uint8_t> unread() const {
    return bits_.bytes().last(bits_.bits_left() / 8);
  }

 private:
  bool HasRoomFor(absl::string_view count_name, uint64_t count);

  BitReader bits_;
};

class BoxWriter : public BoxIoBase<BoxWriter> {
 public:
  template <typename T>
  using Ref = const T&;

  // A value that does not fit its bits is an error.
  template <typename T>
  void Field(absl::string_view name, int bits, const T& value) {
    if constexpr (std::is_signed_v<T>) {
      SignedField(name, bits, value);
    } else if constexpr (std::is_same_v<T, FourCc>) {
      Derived(name, bits, value.code);
    } else {
      Derived(name, bits, static_cast<uint64_t>(value));
    }
  }
  uint64_t Derived(absl::string_view name, int bits, uint64_t value);
  void Reserved(int bits, uint64_t fill = 0);
  void PadToByte(uint64_t fill = 0);
  void Rest(const Bytes& bytes) { bits_.WriteBytes(bytes); }

  template <typename T>
  void Items(absl::string_view count_name, uint64_t count,
             const std::vector<T>& items, const auto& describe_item) {
    CheckCount(count_name, count, items.size());
    for (const T& item : items) describe_item(item);
  }

  void Resize(size_t count, const auto& items) {
    CheckCount("a count", count, items.size());
  }

  template <typename T>
  bool Engage(bool present, const std::optional<T>& value) {
    Require(present == value.has_value(),
            "an optional field disagrees with the fields before it");
    return present && value.has_value();
  }

  // The whole box, with its size filled in.
  absl::StatusOr<Bytes> Finish(FourCc type);

 private:
  void SignedField(absl::string_view name, int bits, int64_t value);
  void CheckCount(absl::string_view name, uint64_t wanted, uint64_t given);

  BitWriter bits_;
};

template <typename Io>
concept BoxIo = std::same_as<Io, BoxReader> || std::same_as<Io, BoxWriter>;

// T& when reading, const T& when writing.
template <BoxIo Io, typename T>
using BoxRef = typename Io::template Ref<T>;

// Reads `box` by the Describe() of T. `value` brings what the description needs
// from outside the box. Bytes past the last field are ignored.
template <typename T>
absl::StatusOr<T> ParseBox(const Box& box, T value = {}) {
  BoxReader reader(box.payload());
  Describe(reader, value);
  if (!reader.ok()) return At(box.Place(), reader.status());
  return value;
}

// ParseBox() of the child that must be among `boxes`.
template <typename T>
absl::StatusOr<T> ParseChild(const BoxList& boxes, FourCc type) {
  ASSIGN_OR_RETURN(const Box box, boxes.Require(type));
  return ParseBox<T>(box);
}

// ParseBox() of every child of that type.
template <typename T>
absl::StatusOr<std::vector<T>> ParseChildren(const BoxList& boxes,
                                             FourCc type) {
  std::vector<T> values;
  for (const Box& box : boxes) {
    if (box.type != type) continue;
    ASSIGN_OR_RETURN(values.emplace_back(), ParseBox<T>(box));
  }
  return values;
}

template <typename T>
absl::StatusOr<Bytes> WriteBox(FourCc type, const T& value) {
  BoxWriter writer;
  Describe(writer, value);
  return writer.Finish(type);
}

// WriteBox(), onto the end of `bytes`.
template <typename T>
absl::Status AppendBox(FourCc type, const T& value, Bytes& bytes) {
  ASSIGN_OR_RETURN(const Bytes box, WriteBox(type, value));
  Append(box, bytes);
  return absl::OkStatus();
}

template <typename T>
absl::Status AppendBoxes(FourCc type, const std::vector<T>& values,
                         Bytes& bytes) {
  for (const T& value : values) RETURN_IF_ERROR(AppendBox(type, value, bytes));
  return absl::OkStatus();
}

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_BOX_IO_H_
