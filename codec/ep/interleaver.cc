#include "codec/ep/interleaver.h"

#include <algorithm>
#include <cstdint>
#include <utility>

namespace loudmill::ep {
namespace {

// The first columns are one longer, if the bits do not divide evenly.
size_t ColumnStart(size_t column, size_t columns, size_t total) {
  return column * (total / columns) + std::min(column, total % columns);
}

template <typename Position>
Bits Extract(size_t count, const Position& position, Bits& frame) {
  constexpr uint8_t kTaken = 2;
  if (count == frame.size())
    return std::exchange(frame, {});  // It is sent as it is.
  Bits part(count);
  for (size_t i = 0; i < count; ++i)
    part[i] = std::exchange(frame[position(i)], kTaken);
  std::erase(frame, kTaken);
  return part;
}

}  // namespace

Bits ExtractBits(size_t count, size_t columns, Bits& frame) {
  const size_t total = frame.size();
  return Extract(
      count,
      [=](size_t i) {
        return ColumnStart(i % columns, columns, total) + i / columns;
      },
      frame);
}

Bits ExtractBytes(size_t data_bits, size_t parity_bits, Bits& frame) {
  // The data's last byte is padded for the matrix, but the padding is not sent.
  const size_t padding = (8 - data_bits % 8) % 8;
  const size_t columns = (data_bits + padding + parity_bits) / 8;
  const size_t total = frame.size() + padding;
  return Extract(
      data_bits + parity_bits,
      [=](size_t i) {
        const size_t skipped = i < data_bits ? 0 : padding;
        return ColumnStart((i + skipped) / 8, columns, total) +
               (i + skipped) % 8 - skipped;
      },
      frame);
}

}  // namespace loudmill::ep
