#include "container/rewrite/transport_stream.h"

#include <algorithm>
#include <array>
#include <deque>
#include <span>

#include "absl/functional/function_ref.h"
#include "audio/status.h"

namespace loudmill {
namespace {

using Bytes = std::vector<uint8_t>;
using View = std::span<const uint8_t>;

constexpr size_t kPacketBytes = 188;
constexpr size_t kHeaderBytes = 4;
constexpr size_t kBodyBytes = kPacketBytes - kHeaderBytes;
constexpr uint8_t kSyncByte = 0x47;
constexpr uint32_t kNullPid = 0x1fff;
constexpr size_t kBufferBytes = 256 << 10;

// In the header's second byte, and in its fourth.
constexpr uint8_t kStartsUnit = 0x40;
constexpr uint8_t kHasAdaptation = 0x20;
constexpr uint8_t kHasPayload = 0x10;
constexpr uint8_t kCounterMask = 0x0f;

// How far new audio may fall behind the packets that held the old. Half the
// 3584 bytes that a decoder buffers (2.4.2.3), so that it does not run dry.
constexpr size_t kMostLateBytes = 1792;

void Append(Bytes& to, View bytes) {
  to.insert(to.end(), bytes.begin(), bytes.end());
}

uint32_t Pid(View packet) { return (packet[1] & 0x1f) << 8 | packet[2]; }
bool StartsUnit(View packet) { return (packet[1] & kStartsUnit) != 0; }

View Payload(View packet) {
  if ((packet[3] & kHasPayload) == 0) return {};
  const size_t start =
      kHeaderBytes + ((packet[3] & kHasAdaptation) != 0 ? 1 + packet[4] : 0);
  return packet.first(kPacketBytes).subspan(std::min(start, kPacketBytes));
}

// The flags of the adaptation field and what they announce, without stuffing.
View Adaptation(View packet) {
  if ((packet[3] & kHasAdaptation) == 0 || packet[4] == 0 || packet[5] == 0)
    return {};
  const View field =
      packet.subspan(5, std::min<size_t>(packet[4], kBodyBytes - 1));
  const auto has = [&](uint8_t flag) { return (field[0] & flag) != 0; };
  size_t size =
      1 + (has(0x10) ? 6 : 0) + (has(0x08) ? 6 : 0) + (has(0x04) ? 1 : 0);
  for (const uint8_t flag : {0x02, 0x01}) {  // Private data, and the extension.
    if (has(flag) && size < field.size()) size += 1 + field[size];
  }
  return field.first(std::min(size, field.size()));
}

// 0 unless `payload` starts with a whole PES header.
size_t PesHeaderBytes(View payload) {
  constexpr size_t kFixedBytes = 9;
  if (payload.size() < kFixedBytes || payload[0] != 0 || payload[1] != 0 ||
      payload[2] != 1 || kFixedBytes + payload[8] > payload.size()) {
    return 0;
  }
  return kFixedBytes + payload[8];
}

// The distance between the packets that start `bytes`; 0 if none do. M2TS adds
// a timestamp to each, and DVB may add parity.
size_t FindStride(View bytes) {
  if (bytes.size() < kPacketBytes || bytes[0] != kSyncByte) return 0;
  for (const size_t stride : {188, 192, 204}) {
    const auto is_packet = [&](size_t at) {
      return at >= bytes.size() || bytes[at] == kSyncByte;
    };
    if (is_packet(stride) && is_packet(2 * stride)) return stride;
  }
  return 0;
}

// Shows `visit` all of `stream`: each packet with the bytes up to the next, and
// singly the bytes that belong to none.
absl::Status ForEachPacket(ByteSource& stream,
                           absl::FunctionRef<absl::Status(View)> visit) {
  constexpr size_t kLookAheadBytes = 1024;
  Bytes buffer(kBufferBytes);
  size_t stride = 0;
  for (uint64_t offset = 0;;) {
    ASSIGN_OR_RETURN(const size_t count, stream.ReadAt(offset, buffer));
    const bool is_last = count < buffer.size();
    View rest(buffer.data(), count);
    while (rest.size() > (is_last ? 0 : kLookAheadBytes)) {
      if (stride == 0 || rest[0] != kSyncByte) stride = FindStride(rest);
      const size_t size = std::clamp<size_t>(stride, 1, rest.size());
      RETURN_IF_ERROR(visit(rest.first(size)));
      rest = rest.subspan(size);
      offset += size;
    }
    if (is_last) return absl::OkStatus();
  }
}

// Tells the packets that carry one PID's PES packets from all others.
class PidFilter {
 public:
  enum class Kind { kOther, kEmpty, kDuplicate, kStart, kMore };

  explicit PidFilter(uint32_t pid) : pid_(pid) {}

  Kind Classify(View packet) {
    if (packet.size() < kPacketBytes || Pid(packet) != pid_)
      return Kind::kOther;
    const View payload = Payload(packet);
    if (payload.empty()) return Kind::kEmpty;
    if (is_in_unit_ && packet[3] == latest_[3] &&
        std::ranges::equal(payload, Payload(latest_))) {
      return Kind::kDuplicate;
    }
    std::copy_n(packet.begin(), kPacketBytes, latest_.begin());
    if (StartsUnit(packet)) is_in_unit_ = PesHeaderBytes(payload) != 0;
    if (!is_in_unit_) return Kind::kOther;
    return StartsUnit(packet) ? Kind::kStart : Kind::kMore;
  }

 private:
  uint32_t pid_;
  bool is_in_unit_ = false;
  std::array<uint8_t, kPacketBytes> latest_ = {};
};

// Pours the new PES packets into the places of the old.
class Refiller {
 public:
  Refiller(const PidPayload& old, ReplacedBytes& payload, ByteSink& sink)
      : old_(old), payload_(payload), sink_(sink), filter_(old.pid) {}

  absl::Status Take(View packet);
  absl::StatusOr<uint64_t> Finish();

 private:
  absl::Status Queue(View first_payload);
  // The bytes that wait although their own packets have gone by.
  size_t LateBytes() const {
    return waiting_bytes_ - std::min(waiting_bytes_, old_bytes_left_);
  }
  // A packet like `old`, whose counter it follows, with what payload fits.
  void Fill(View old, View adaptation);
  // One more packet of the PID, with what follows `like` on the line.
  void Add(View like);
  View Put(View packet);

  const PidPayload& old_;
  ReplacedBytes& payload_;
  ByteSink& sink_;
  PidFilter filter_;
  Bytes output_;

  size_t unit_count_ = 0;
  std::deque<Bytes> waiting_;
  size_t sent_of_first_ = 0;
  size_t waiting_bytes_ = 0;
  size_t old_bytes_left_ = 0;  // Of the latest old PES packet.
  bool keeps_layout_ = false;  // That one is refilled byte for byte.
  Bytes latest_;               // The latest packet that was made with payload.
  uint8_t counter_ = 0;        // Of the PID's latest packet in the output.
  uint8_t counter_shift_ = 0;
  uint64_t added_count_ = 0;
};

absl::Status Refiller::Take(View packet) {
  using enum PidFilter::Kind;
  if (output_.size() >= kBufferBytes) {
    RETURN_IF_ERROR(sink_.Append(output_));
    output_.clear();
  }
  const PidFilter::Kind kind = filter_.Classify(packet);
  if (kind == kOther) {
    const bool is_null =
        packet.size() >= kPacketBytes && Pid(packet) == kNullPid;
    const bool is_over =
        unit_count_ + 1 == old_.bounds.size() && old_bytes_left_ == 0;
    if (is_null && LateBytes() > (is_over ? 0 : kMostLateBytes / 2)) {
      Add(packet);
    } else {
      Append(output_, packet);
    }
  } else if (kind == kDuplicate && !latest_.empty() &&
             (latest_[3] & kCounterMask) == counter_) {
    Append(output_, View(latest_).first(kPacketBytes));
    Append(output_, packet.subspan(kPacketBytes));
  } else if (kind == kEmpty || kind == kDuplicate) {
    Put(packet);
  } else {
    if (kind == kStart) RETURN_IF_ERROR(Queue(Payload(packet)));
    old_bytes_left_ -= std::min(old_bytes_left_, Payload(packet).size());
    Fill(packet, Adaptation(packet));
    for (; LateBytes() > kMostLateBytes; ++added_count_) Add(packet);
  }
  return absl::OkStatus();
}

absl::StatusOr<uint64_t> Refiller::Finish() {
  for (; waiting_bytes_ > 0; ++added_count_) Add(Bytes(latest_));
  RETURN_IF_ERROR(sink_.Append(output_));
  return added_count_;
}

absl::Status Refiller::Queue(View first_payload) {
  if (++unit_count_ >= old_.bounds.size()) {
    return absl::AbortedError("the file changed while it was being read");
  }
  const uint64_t old_start = old_.bounds[unit_count_ - 1];
  const uint64_t old_end = old_.bounds[unit_count_];
  const uint64_t start = payload_.Map(old_start);
  const size_t header_bytes = PesHeaderBytes(first_payload);
  Bytes unit(first_payload.data(), first_payload.data() + header_bytes);
  unit.resize(header_bytes + payload_.Map(old_end) - start);
  RETURN_IF_ERROR(
      payload_.ReadExactly(start, std::span(unit).subspan(header_bytes)));
  old_bytes_left_ = header_bytes + old_end - old_start;
  // PES_packet_length is 0 where it is not stated.
  if (size_t length = unit[4] << 8 | unit[5]; length != 0) {
    length += unit.size() - old_bytes_left_;
    if (length > UINT16_MAX) length = 0;
    unit[4] = length >> 8;
    unit[5] = length & 0xff;
  }
  keeps_layout_ = waiting_.empty() && unit.size() == old_bytes_left_;
  waiting_bytes_ += unit.size();
  waiting_.push_back(std::move(unit));
  return absl::OkStatus();
}

void Refiller::Fill(View old, View adaptation) {
  Bytes packet(old.begin(), old.end());
  const View rest = waiting_.empty()
                        ? View()
                        : View(waiting_.front()).subspan(sent_of_first_);
  const size_t room =
      keeps_layout_
          ? Payload(old).size()
          : kBodyBytes - (adaptation.empty() ? 0 : 1 + adaptation.size());
  const size_t count = std::min(room, rest.size());
  if (!keeps_layout_) {
    packet[1] &= ~kStartsUnit;
    if (count > 0 && sent_of_first_ == 0) packet[1] |= kStartsUnit;
    packet[3] &= ~(kHasAdaptation | kHasPayload);
    packet[3] |= (count < kBodyBytes ? kHasAdaptation : 0) |
                 (count > 0 ? kHasPayload : 0);
    std::fill_n(&packet[kHeaderBytes], kBodyBytes, 0xff);
    packet[4] = kBodyBytes - 1 - count;
    packet[5] = 0;
    std::ranges::copy(adaptation, &packet[5]);
  }
  std::copy_n(rest.begin(), count, packet.data() + kPacketBytes - count);
  // A packet without payload does not count.
  if (count == 0) --counter_shift_;
  const View put = Put(packet);
  if (count == 0) return;
  latest_.assign(put.begin(), put.end());
  waiting_bytes_ -= count;
  sent_of_first_ += count;
  if (count == rest.size()) {
    waiting_.pop_front();
    sent_of_first_ = 0;
  }
}

void Refiller::Add(View like) {
  Bytes packet(like.begin(), like.end());
  packet[1] = old_.pid >> 8;
  packet[2] = old_.pid & 0xff;
  packet[3] = (counter_ - counter_shift_++) & kCounterMask;
  Fill(packet, {});
}

View Refiller::Put(View packet) {
  Append(output_, packet);
  const std::span put = std::span(output_).last(packet.size());
  counter_ = (put[3] + counter_shift_) & kCounterMask;
  put[3] = (put[3] & ~kCounterMask) | counter_;
  return put;
}

}  // namespace

absl::StatusOr<PidPayload> ExtractPayload(ByteSource& stream, uint32_t pid,
                                          ByteSink& payload) {
  PidPayload found = {pid};
  PidFilter filter(pid);
  Bytes pending;
  RETURN_IF_ERROR(ForEachPacket(stream, [&](View packet) -> absl::Status {
    const PidFilter::Kind kind = filter.Classify(packet);
    if (kind == PidFilter::Kind::kStart) {
      found.bounds.push_back(payload.size() + pending.size());
      Append(pending, Payload(packet).subspan(PesHeaderBytes(Payload(packet))));
    } else if (kind == PidFilter::Kind::kMore) {
      Append(pending, Payload(packet));
    }
    if (pending.size() < kBufferBytes) return absl::OkStatus();
    return payload.Append(std::exchange(pending, {}));
  }));
  RETURN_IF_ERROR(payload.Append(pending));
  found.bounds.push_back(payload.size());
  return found;
}

absl::StatusOr<uint64_t> ReplacePayload(ByteSource& stream,
                                        const PidPayload& old,
                                        ReplacedBytes& payload,
                                        ByteSink& sink) {
  Refiller refiller(old, payload, sink);
  RETURN_IF_ERROR(ForEachPacket(
      stream, [&](View packet) { return refiller.Take(packet); }));
  return refiller.Finish();
}

}  // namespace loudmill
