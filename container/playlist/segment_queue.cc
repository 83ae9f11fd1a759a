#include "container/playlist/segment_queue.h"

#include <algorithm>
#include <chrono>
#include <thread>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "audio/url.h"

namespace loudmill::playlist {
namespace {

// After so many, the fault is not in the segments.
constexpr int kMostMissingInARow = 50;
constexpr int kMostFailedReloads = 5;

bool MeansMissing(const absl::Status& status) {
  return absl::IsNotFound(status) || absl::IsUnavailable(status) ||
         absl::IsDataLoss(status) || absl::IsDeadlineExceeded(status);
}

absl::StatusOr<Bytes> Read(const Resource& resource, const Access& access) {
  ASSIGN_OR_RETURN(const auto source, access.open(resource.location));
  ByteRange range = resource.range.value_or(ByteRange());
  if (!resource.range) {
    // A server may not say, and then must not send without end.
    uint8_t byte = 0;
    if (!source->size() &&
        source->ReadAt(kMostSegmentBytes, {&byte, 1}).value_or(0) != 0)
      return PastLimit("bytes in a segment", kMostSegmentBytes);
    ASSIGN_OR_RETURN(range.size, source->AwaitSize());
  }
  if (range.size > kMostSegmentBytes)
    return PastLimit("bytes in a segment", kMostSegmentBytes);
  RETURN_IF_ERROR(CheckLimit(Limit::kInputBytes, range.offset));
  if (range.size == 0) return absl::DataLossError("it is empty");
  source->Prefetch(range.offset, range.size);
  return source->ReadBytes(range.offset, range.size);
}

FetchedSegment Fetch(MediaSegment segment, const Access& access,
                     const InputLimits* limits) {
  const LimitScope scope(limits);
  FetchedSegment fetched = {std::move(segment)};
  const Resource& media = fetched.segment.media;
  if (media.location.empty()) {
    fetched.status = absl::NotFoundError("the playlist has no audio there");
  } else if (fetched.segment.is_whole_file) {
    auto source = access.open(media.location);
    fetched.status = source.status();
    if (source.ok()) fetched.whole_file = *std::move(source);
  } else {
    absl::StatusOr<Bytes> bytes = Read(media, access);
    fetched.status = bytes.status();
    if (bytes.ok()) fetched.bytes = *std::move(bytes);
  }
  return fetched;
}

}  // namespace

std::string NameOf(const MediaSegment& segment) {
  const Resource& media = segment.media;
  if (media.location.empty()) return "a gap";
  return absl::StrCat(
      "segment ", FileNameOf(media.location),
      media.range ? absl::StrCat(" at byte ", media.range->offset) : "");
}

SegmentQueue::SegmentQueue(std::span<const MediaSegment> segments,
                           const Access& access, size_t at_once, Reload reload)
    : access_(access),
      at_once_(at_once),
      unfetched_(segments),
      reload_(std::move(reload)) {
  if (!segments.empty()) next_sequence_ = segments.back().sequence + 1;
}

void SegmentQueue::FetchAhead() {
  for (; !unfetched_.empty() && under_way_.size() < at_once_;
       unfetched_ = unfetched_.subspan(1)) {
    // A file is read when its turn comes, and so is a URL if no thread starts.
    const bool is_far = at_once_ > 1 && IsUrl(unfetched_[0].media.location);
    under_way_.push_back(std::async(
        is_far ? std::launch::async | std::launch::deferred
               : std::launch::deferred,
        Fetch, unfetched_[0], std::cref(access_), LimitScope::current()));
  }
}

absl::StatusOr<FetchedSegment*> SegmentQueue::Peek() {
  if (!front_.empty()) return &front_.front();
  if (under_way_.empty()) RETURN_IF_ERROR(AwaitMore());
  FetchAhead();
  if (under_way_.empty()) return nullptr;
  FetchedSegment fetched = under_way_.front().get();
  under_way_.pop_front();
  if (fetched.status.ok()) fetched.status = AddInit(fetched);
  RETURN_IF_ERROR(access_.check_wanted());
  const bool is_admitted = fetched.segment.media.location.empty();
  missing_in_a_row_ =
      fetched.status.ok() || is_admitted ? 0 : missing_in_a_row_ + 1;
  if (!fetched.status.ok() && !MeansMissing(fetched.status))
    return At(NameOf(fetched.segment), fetched.status);
  if (missing_in_a_row_ == kMostMissingInARow) {
    return At(absl::StrCat(kMostMissingInARow, " in a row are missing, up to ",
                           NameOf(fetched.segment)),
              fetched.status);
  }
  return &front_.emplace_back(std::move(fetched));
}

FetchedSegment SegmentQueue::Take() {
  FetchedSegment fetched = std::move(front_.front());
  front_.pop_front();
  return fetched;
}

absl::Status SegmentQueue::AddInit(FetchedSegment& fetched) {
  const Resource* place = fetched.segment.init.get();
  if (place == nullptr) return absl::OkStatus();
  if (init_ == nullptr || *place != init_place_) {
    absl::StatusOr<Bytes> bytes = Read(*place, access_);
    RETURN_IF_ERROR(At(FileNameOf(place->location), bytes.status()));
    init_ = std::make_shared<const Bytes>(*std::move(bytes));
    init_place_ = *place;
  }
  fetched.init = init_;
  return absl::OkStatus();
}

absl::Status SegmentQueue::AwaitMore() {
  for (int failures = 0; unfetched_.empty() && reload_;) {
    RETURN_IF_ERROR(Wait(pause_seconds_));
    absl::StatusOr<Rendition> playlist = reload_();
    pause_seconds_ = 1;
    if (!playlist.ok()) {
      // It may have been caught half written.
      if (++failures == kMostFailedReloads) return playlist.status();
      continue;
    }
    failures = 0;
    RETURN_IF_ERROR(playlist->status);
    // RFC 8216, 6.3.4.
    pause_seconds_ = std::clamp(playlist->target_seconds / 2, 0.25, 10.0);
    if (playlist->has_end) reload_ = nullptr;
    TakeNew(*std::move(playlist));
  }
  return absl::OkStatus();
}

void SegmentQueue::TakeNew(Rendition playlist) {
  reloaded_ = std::move(playlist.segments);
  if (reloaded_.empty()) return;
  const uint64_t first = reloaded_.front().sequence;
  const uint64_t end = reloaded_.back().sequence + 1;
  // A cache may serve a playlist that is a little stale, but one that is far
  // off comes from an encoder that has started anew.
  constexpr uint64_t kMostStale = 3;
  constexpr uint64_t kMostPassed = 1000;
  if (end + kMostStale < next_sequence_ ||
      first > next_sequence_ + kMostPassed) {
    reloaded_.front().discontinuity = true;
    next_sequence_ = first;
  }
  if (first > next_sequence_) {
    const double passed = static_cast<double>(first - next_sequence_) *
                          reloaded_.front().duration_seconds;
    reloaded_.insert(reloaded_.begin(),
                     {.sequence = first - 1, .duration_seconds = passed});
  }
  std::erase_if(reloaded_, [&](const MediaSegment& one) {
    return one.sequence < next_sequence_;
  });
  unfetched_ = reloaded_;
  next_sequence_ = std::max(next_sequence_, end);
}

absl::Status SegmentQueue::Wait(double seconds) const {
  constexpr std::chrono::milliseconds kStep(50);
  for (std::chrono::duration<double> left(seconds); left.count() > 0;
       left -= kStep) {
    RETURN_IF_ERROR(access_.check_wanted());
    std::this_thread::sleep_for(kStep);
  }
  return access_.check_wanted();
}

}  // namespace loudmill::playlist
