#include "audio/byte_source.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "audio/status.h"

namespace loudmill {
namespace {

absl::Status CutShort(uint64_t end, uint64_t wanted_end) {
  return absl::DataLossError(absl::StrCat("cut short: the input ends at byte ",
                                          end, ", but data should reach byte ",
                                          wanted_end));
}

}  // namespace

absl::Status ByteSource::ReadExactly(uint64_t offset,
                                     std::span<uint8_t> buffer) {
  ASSIGN_OR_RETURN(const size_t count, ReadAt(offset, buffer));
  if (count == buffer.size()) return absl::OkStatus();
  return CutShort(size().value_or(offset + count), offset + buffer.size());
}

absl::StatusOr<std::vector<uint8_t>> ByteSource::ReadBytes(uint64_t offset,
                                                           uint64_t count) {
  if (const auto end = size(); end && count > *end - std::min(*end, offset)) {
    return CutShort(*end, offset + count);
  }
  constexpr uint64_t kStepBytes = 1 << 20;
  std::vector<uint8_t> bytes;
  while (bytes.size() < count) {
    const size_t done = bytes.size();
    bytes.resize(done + std::min(kStepBytes, count - done));
    RETURN_IF_ERROR(ReadExactly(offset + done, std::span(bytes).subspan(done)));
  }
  return bytes;
}

absl::StatusOr<size_t> MemorySource::ReadAt(uint64_t offset,
                                            std::span<uint8_t> buffer) {
  if (offset >= bytes_.size()) return 0;
  const size_t count = std::min(buffer.size(), bytes_.size() - offset);
  std::copy_n(bytes_.data() + offset, count, buffer.data());
  return count;
}

absl::Status MemorySink::WriteAt(uint64_t offset,
                                 std::span<const uint8_t> bytes) {
  bytes_.resize(std::max(bytes_.size(), offset + bytes.size()));
  std::copy(bytes.begin(), bytes.end(), bytes_.data() + offset);
  return absl::OkStatus();
}

}  // namespace loudmill
