#include "codec/als/byte_run.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"

namespace loudmill::als {

void ByteRun::Fill(size_t size) {
  if (window().size() >= size || ended_) return;
  buffer_.erase(buffer_.begin(),
                buffer_.begin() + static_cast<ptrdiff_t>(begin_));
  begin_ = 0;
  // Taking more of a packet than was asked for makes that move a rare one.
  const size_t ample_size = size + std::min<size_t>(3 * size, 1 << 20);
  while (buffer_.size() < size && !ended_) {
    if (unread_.empty()) {
      PullPacket();
      continue;
    }
    const std::span<const uint8_t> piece =
        unread_.first(std::min(unread_.size(), ample_size - buffer_.size()));
    buffer_.insert(buffer_.end(), piece.begin(), piece.end());
    unread_ = unread_.subspan(piece.size());
  }
}

void ByteRun::PullPacket() {
  const absl::StatusOr<std::optional<Packet>> next = packets_.Next();
  if (!next.ok() || !next->has_value()) {
    fault_ = next.status();
    ended_ = true;
    return;
  }
  const Packet& packet = **next;
  if (packet.damaged) {
    fault_ = absl::DataLossError(absl::StrCat(
        "the packet at byte ", packet.offset_bytes, " is damaged"));
    ended_ = true;
    return;
  }
  if (packet.new_config != nullptr) {
    next_config_ = *packet.new_config;
    ended_ = true;
  }
  unread_ = packet.bytes;
  if (!unread_.empty()) {
    starts_.push_back({position_ + window().size(), packet.offset_bytes});
  }
}

void ByteRun::Consume(size_t size) {
  begin_ += size;
  position_ += size;
  while (starts_.size() > 1 && starts_[1].position <= position_) {
    starts_.pop_front();
  }
}

uint64_t ByteRun::file_offset_bytes() const {
  if (starts_.empty()) return 0;
  return starts_[0].file_offset_bytes + (position_ - starts_[0].position);
}

std::optional<size_t> ByteRun::NextCut(size_t offset, size_t limit) {
  for (;; Fill(window().size() + 1)) {
    const auto next = std::partition_point(
        starts_.begin(), starts_.end(), [&](const PacketStart& start) {
          return start.position <= position_ + offset;
        });
    if (next != starts_.end()) return next->position - position_;
    if (ended_) return window().size();
    if (window().size() + unread_.size() > limit) return std::nullopt;
  }
}

CodecConfig ByteRun::StartNextRun() {
  Consume(window().size());
  ended_ = false;
  return std::exchange(next_config_, std::nullopt).value_or(CodecConfig());
}

}  // namespace loudmill::als
