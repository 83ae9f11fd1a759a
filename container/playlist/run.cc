#include "container/playlist/run.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "audio/status.h"
#include "container/mp4/box.h"
#include "container/mp4/demuxer.h"
#include "container/playlist/dash_cues.h"
#include "container/tags/later_tags.h"
#include "container/transport/id3.h"

namespace loudmill::playlist {
namespace {

constexpr size_t kTsPacketBytes = 188;
constexpr uint8_t kTsSync = 0x47;
constexpr uint64_t kMostHeldBytes = 4 * kMostSegmentBytes;

bool IsTransportStream(const Bytes& bytes) {
  return bytes.size() >= kTsPacketBytes && bytes[0] == kTsSync &&
         (bytes.size() == kTsPacketBytes || bytes[kTsPacketBytes] == kTsSync);
}

// RFC 8216, 3.4: each segment of packed audio starts with an ID3 tag.
void RemoveLeadingTags(Bytes& bytes) {
  size_t start = 0;
  while (bytes.size() - start > transport::kTagHeadBytes &&
         bytes[start] == 'I') {
    const uint64_t size = transport::TagBytes(std::span(bytes).subspan(start));
    if (size == 0 || size > bytes.size() - start) break;
    start += size;
  }
  bytes.erase(bytes.begin(), bytes.begin() + static_cast<ptrdiff_t>(start));
}

std::set<std::string> NamesOfTags(const Bytes& bytes) {
  std::set<std::string> names;
  MemorySource source(bytes);
  const auto note = [&](const tags::Tag& tag) { names.insert(tag.name); };
  // A tag past the limit on headers is no reason to refuse the audio.
  if (!tags::VisitTagsBetweenFrames(source, 0, note).ok())
    names.insert("an oversized tag");
  return names;
}

}  // namespace

Run::Run(FetchedSegment first, SegmentQueue* queue)
    : queue_(queue),
      framing_(FramingOf(first)),
      whole_file_(std::move(first.whole_file)) {
  if (stands_alone()) queue_ = nullptr;
  if (first.init != nullptr) {
    buffers_.push_back({0, *first.init});
    if (framing_ == Framing::kTransport) ContinueCounters(buffers_[0].bytes);
    size_ = first.init->size();
  }
  Append(std::move(first));
  parts_[0].offset = 0;
}

Run::Framing Run::FramingOf(const FetchedSegment& fetched) {
  if (IsTransportStream(fetched.bytes)) return Framing::kTransport;
  if (fetched.whole_file != nullptr || fetched.init != nullptr ||
      mp4::Recognize(fetched.bytes))
    return Framing::kOwn;
  // A whole WAV, FLAC, Ogg or Matroska file, or a page that reports an error.
  for (const absl::string_view magic :
       {"RIFF", "fLaC", "OggS", "\x1a\x45\xdf\xa3", "<!", "<?", "<h"}) {
    if (fetched.bytes.size() >= magic.size() &&
        std::memcmp(fetched.bytes.data(), magic.data(), magic.size()) == 0) {
      return Framing::kOwn;
    }
  }
  return Framing::kPacked;
}

void Run::Append(FetchedSegment fetched) {
  Bytes& bytes = fetched.bytes;
  Part part = {std::move(fetched.segment), size_};
  if (framing_ == Framing::kTransport) {
    part.is_cut_short = bytes.size() % kTsPacketBytes != 0;
    bytes.resize(bytes.size() - bytes.size() % kTsPacketBytes);
    ContinueCounters(bytes);
  } else if (framing_ == Framing::kPacked) {
    part.tag_names = NamesOfTags(bytes);
    RemoveLeadingTags(bytes);
  } else {
    part.inner_cues = CuesInSegment(bytes);
    const absl::StatusOr<mp4::BoxList> boxes = mp4::BoxList::Split(bytes);
    part.has_whole_boxes =
        boxes.ok() && !boxes->empty() && (boxes->end() - 1)->type != "moof";
  }
  parts_.push_back(std::move(part));
  const uint64_t offset = std::exchange(size_, size_ + bytes.size());
  buffers_.push_back({offset, std::move(bytes)});
}

// Many packagers count from 0 in each segment, which would look like loss.
// Steps within a segment are kept, and a gap between two still shows in their
// times.
void Run::ContinueCounters(Bytes& packets) {
  std::map<int, int> shifts;
  for (size_t at = 0; at + kTsPacketBytes <= packets.size();
       at += kTsPacketBytes) {
    if (packets[at] != kTsSync) return;
    const int pid = (packets[at + 1] & 0x1f) << 8 | packets[at + 2];
    uint8_t& flags = packets[at + 3];
    const int step = (flags & 0x10) != 0 ? 1 : 0;  // Only a payload counts.
    const auto earlier = counters_.find(pid);
    const int shift =
        shifts
            .try_emplace(pid, earlier == counters_.end()
                                  ? 0
                                  : earlier->second + step - flags)
            .first->second;
    flags = (flags & 0xf0) | ((flags + shift) & 0x0f);
    counters_[pid] = flags & 0x0f;
  }
}

absl::Status Run::ExtendTo(uint64_t end) {
  while (queue_ != nullptr && size_ < end && failure_.ok()) {
    const absl::StatusOr<FetchedSegment*> next = queue_->Peek();
    if (!next.ok()) {
      failure_ = next.status();
    } else if (*next == nullptr || !(*next)->status.ok() ||
               (*next)->segment.discontinuity ||
               FramingOf(**next) != framing_) {
      queue_ = nullptr;
    } else if (!buffers_.empty() &&
               size_ - buffers_[0].offset > kMostHeldBytes) {
      failure_ = PastLimit("bytes of segments in memory", kMostHeldBytes);
    } else {
      Append(queue_->Take());
    }
  }
  return failure_;
}

absl::StatusOr<size_t> Run::ReadAt(uint64_t offset, std::span<uint8_t> buffer) {
  if (whole_file_ != nullptr) return whole_file_->ReadAt(offset, buffer);
  RETURN_IF_ERROR(ExtendTo(offset + buffer.size()));
  if (offset < (buffers_.empty() ? size_ : buffers_[0].offset))
    return absl::InternalError("a segment is read after it was given up");
  size_t count = 0;
  for (auto held = std::ranges::partition_point(
           buffers_,
           [&](const Buffer& one) {
             return one.offset + one.bytes.size() <= offset;
           });
       held != buffers_.end() && count < buffer.size(); ++held) {
    const auto rest =
        std::span(held->bytes).subspan(offset + count - held->offset);
    const size_t taken = std::min(rest.size(), buffer.size() - count);
    std::ranges::copy(rest.first(taken), buffer.subspan(count).begin());
    count += taken;
  }
  return count;
}

std::optional<uint64_t> Run::size() const {
  if (whole_file_ != nullptr) return whole_file_->size();
  return queue_ == nullptr ? std::optional(size_) : std::nullopt;
}

absl::StatusOr<uint64_t> Run::AwaitSize() {
  if (whole_file_ != nullptr) return whole_file_->AwaitSize();
  RETURN_IF_ERROR(ExtendTo(UINT64_MAX));
  return size_;
}

void Run::ReleaseBefore(uint64_t offset) {
  while (may_release_ && !buffers_.empty() &&
         buffers_[0].offset + buffers_[0].bytes.size() <= offset)
    buffers_.pop_front();
}

}  // namespace loudmill::playlist
