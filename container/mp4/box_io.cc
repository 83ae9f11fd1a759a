#include "container/mp4/box_io.h"

#include "absl/strings/str_cat.h"

namespace loudmill::mp4 {

template <typename Io>
void BoxIoBase<Io>::FailOnVersion(int version) {
  Fail(absl::UnimplementedError(
      absl::StrCat("version ", version, " is not supported")));
}

template void BoxIoBase<BoxReader>::FailOnVersion(int version);
template void BoxIoBase<BoxWriter>::FailOnVersion(int version);

uint64_t BoxReader::Derived(absl::string_view name, int bits,
                            uint64_t /*value*/) {
  if (!ok()) return 0;
  const int high_bits = std::max(bits - 32, 0);
  const uint64_t high = bits_.Read(high_bits);
  const uint64_t low = bits_.Read(bits - high_bits);
  if (!bits_.overrun()) return high << 32 | low;
  Fail(absl::InvalidArgumentError(absl::StrCat("it ends inside ", name)));
  return 0;
}

void BoxReader::Reserved(int bits, uint64_t /*fill*/) {
  bits_.Skip(bits);
  Require(!bits_.overrun(), "it ends inside a reserved field");
}

bool BoxReader::HasRoomFor(absl::string_view count_name, uint64_t count) {
  if (count <= bits_.bits_left() + 1) return true;
  Fail(absl::InvalidArgumentError(
      absl::StrCat(count_name, " is ", count, ", but only ",
                   bits_.bits_left() / 8, " bytes are left")));
  return false;
}

uint64_t BoxWriter::Derived(absl::string_view name, int bits, uint64_t value) {
  if (bits < 64 && value >> bits != 0) {
    Fail(absl::InvalidArgumentError(
        absl::StrCat(name, " of ", value, " does not fit in ", bits, " bits")));
  }
  Reserved(bits, value);
  return value;
}

void BoxWriter::SignedField(absl::string_view name, int bits, int64_t value) {
  const int64_t sign_bits = value >> (bits - 1);
  if (sign_bits != 0 && sign_bits != -1) {
    Fail(absl::InvalidArgumentError(
        absl::StrCat(name, " of ", value, " does not fit in ", bits, " bits")));
  }
  Reserved(bits, static_cast<uint64_t>(value));
}

void BoxWriter::Reserved(int bits, uint64_t fill) {
  while (bits > 0) {
    const int step = (bits - 1) % 32 + 1;
    bits -= step;
    bits_.Write(bits < 64 ? static_cast<uint32_t>(fill >> bits) : 0, step);
  }
}

void BoxWriter::PadToByte(uint64_t fill) {
  Reserved(static_cast<int>((8 - bits_.position() % 8) % 8), fill);
}

void BoxWriter::CheckCount(absl::string_view name, uint64_t wanted,
                           uint64_t given) {
  if (wanted == given) return;
  Fail(absl::InvalidArgumentError(
      absl::StrCat(name, " is ", wanted, ", but ", given, " items are given")));
}

absl::StatusOr<Bytes> BoxWriter::Finish(FourCc type) {
  if (!ok()) {
    return At(absl::StrCat("writing a '", type.ToString(), "' box"), status());
  }
  const Bytes payload = bits_.Finish();
  return MakeBox(type, {payload});
}

}  // namespace loudmill::mp4
