#include "container/libav/backlog.h"

#include <utility>

namespace loudmill::libav {
namespace {

// Seven seconds of a mono track of 24 bits.
constexpr size_t kMostStreamBytes = 1 << 20;
constexpr size_t kMostFollowedStreams = 32;

size_t CostOf(const AVPacket& packet) { return packet.size + sizeof packet; }

}  // namespace

Backlog::Backlog(std::shared_ptr<Input> input)
    : input_(std::move(input)), streams_(input_->streams().size()) {
  size_t followed = 0;
  for (AVStream* stream : input_->streams()) {
    if (stream->codecpar->codec_type == AVMEDIA_TYPE_AUDIO &&
        ++followed <= kMostFollowedStreams) {
      streams_[stream->index].is_followed = true;
    } else {
      stream->discard = AVDISCARD_ALL;
    }
  }
}

bool Backlog::Claim(size_t stream) {
  return Follows(stream) && !std::exchange(streams_[stream].is_claimed, true);
}

bool Backlog::Keep(AVPacket& packet) {
  if (!Follows(packet.stream_index)) return false;
  Stream& stream = streams_[packet.stream_index];
  stream.bytes += CostOf(packet);
  if (stream.bytes > kMostStreamBytes) {
    stream.is_followed = false;
    stream.packets.clear();
    return false;
  }
  std::swap(*stream.packets.emplace_back(NewPacket()), packet);
  return true;
}

bool Backlog::Take(size_t stream, AVPacket& packet) {
  std::deque<Owned<AVPacket>>& packets = streams_[stream].packets;
  if (packets.empty()) return false;
  streams_[stream].bytes -= CostOf(*packets.front());
  std::swap(*packets.front(), packet);
  packets.pop_front();
  return true;
}

}  // namespace loudmill::libav
