#include "storage/remote/download.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <map>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "audio/status.h"
#include "storage/io_wait.h"
#include "storage/remote/s3.h"
#include "storage/uploads.h"

namespace loudmill {
namespace {

constexpr uint64_t kFirstFetchBytes = 64 << 10;
constexpr uint64_t kLeastFetchBytes = 4 << 10;
constexpr uint64_t kMostFetchBytes = 2 << 20;
constexpr uint64_t kMostAheadBytes = 8 << 20;
constexpr uint64_t kKeptBytes = 6 << 20;  // Of what has been read.
// A gap that is cheaper to fetch than to start another request for.
constexpr uint64_t kBridgedBytes = 4 << 10;
constexpr size_t kMostTransfers = 8;
constexpr size_t kMostExtentsAhead = 64;

struct ContentRange {
  uint64_t first = 0;
  uint64_t last = 0;
  uint64_t size = 0;  // Of the object.
};

// "bytes FIRST-LAST/SIZE" (RFC 9110, 14.4).
std::optional<ContentRange> RangeOf(const HttpResponse& response) {
  const std::vector<std::string> words =
      absl::StrSplit(response.Header("content-range"), absl::ByAnyChar(" -/"));
  ContentRange range;
  if (response.status != 206 || words.size() != 4 ||
      !absl::SimpleAtoi(words[1], &range.first) ||
      !absl::SimpleAtoi(words[2], &range.last) ||
      !absl::SimpleAtoi(words[3], &range.size) || range.first > range.last ||
      range.last >= range.size || range.size > INT64_MAX) {
    return std::nullopt;
  }
  return range;
}

// Empty if the server gives no way to tell one version from the next.
std::string ValidatorOf(const HttpResponse& response) {
  const std::string tag = response.Header("etag");
  return tag.empty() ? response.Header("last-modified") : tag;
}

// No range of an empty object can be served: that is status 416.
std::string VersionOf(const HttpResponse& response) {
  const std::optional<ContentRange> range = RangeOf(response);
  const std::string size =
      range ? absl::StrCat(range->size) : response.Header("content-length");
  return response.status == 416
             ? "0"
             : absl::StrCat(size, " ", ValidatorOf(response));
}

// Empty unless a redirect was followed.
std::string LocationOf(const HttpRequest& request,
                       const HttpResponse& response) {
  const std::string url = response.url.ToString();
  return url == request.url.ToString() ? "" : url;
}

HttpRequest ForRange(HttpRequest request, uint64_t offset, uint64_t count) {
  request.headers.push_back(
      absl::StrCat("Range: bytes=", offset, "-", offset + count - 1));
  request.keeps_partial_body = true;
  return request;
}

// Waits until a body begins, after which there are no more retries.
absl::Status AwaitBody(HttpClient& client, HttpTransfer& transfer) {
  const HttpResponse& response = transfer.response();
  const auto has_body = [&] {
    return response.is_success() && !response.body.empty();
  };
  RETURN_IF_ERROR(
      client.Await([&] { return transfer.is_done() || has_body(); }));
  if (has_body()) return absl::OkStatus();
  RETURN_IF_ERROR(transfer.status());
  return response.status == 416 ? absl::OkStatus()
                                : StatusOfS3Response(response);
}

// Holds extents of the object: those that were read lately, those that a reader
// has announced, and for one that reads straight on, a window ahead of it.
class RangeSource final : public ByteSource {
 public:
  RangeSource(std::unique_ptr<HttpClient> client, HttpRequest request,
              std::unique_ptr<HttpTransfer> first, uint64_t size)
      : client_(std::move(client)),
        request_(std::move(request)),
        version_(VersionOf(first->response())),
        location_(LocationOf(request_, first->response())),
        size_(size) {
    extents_[0] = {.size = std::min(size, kFirstFetchBytes),
                   .transfer = std::move(first)};
  }

  absl::StatusOr<size_t> ReadAt(uint64_t offset,
                                std::span<uint8_t> buffer) override {
    if (offset >= size_ || buffer.empty()) return 0;
    buffer = buffer.first(std::min(buffer.size(), size_ - offset));
    const std::unique_lock lock = Lock();
    RETURN_IF_ERROR(failure_);
    ++reads_;
    const auto first = Find(offset);
    const bool is_announced =
        first != extents_.end() && first->second.is_announced;
    const uint64_t ahead =
        is_announced ? 0 : BytesToReadAhead(offset, buffer.size());
    for (size_t done = 0; done < buffer.size();) {
      Plan(offset + done, std::min(buffer.size() - done, kMostAheadBytes),
           ahead);
      const absl::StatusOr<size_t> count =
          ReadFromExtent(offset + done, buffer.subspan(done));
      // A demuxer that tries again must not wait through the retries again.
      failure_ = count.status();
      RETURN_IF_ERROR(failure_);
      done += *count;
      Evict();
    }
    return buffer.size();
  }

  bool Prefetch(uint64_t offset, uint64_t count) override {
    if (count == 0 || offset >= size_) return true;
    const std::unique_lock lock = Lock();
    const uint64_t end =
        offset + std::min({count, size_ - offset, kMostFetchBytes});
    for (auto held = Find(offset); held != extents_.end();
         held = Find(offset)) {
      offset = EndOf(*held);
    }
    if (offset >= end) return true;
    const auto next = extents_.upper_bound(offset);
    const uint64_t stop =
        next == extents_.end() ? end : std::min(end, next->first);
    if (next != extents_.begin()) {
      auto& last = *std::prev(next);
      if (last.second.is_planned() && offset - EndOf(last) <= kBridgedBytes &&
          stop - last.first <= kMostFetchBytes) {
        last.second.size = stop - last.first;
        return true;
      }
    }
    if (!HasRoomAhead()) return false;
    extents_[offset] = {
        .size = stop - offset, .last_read = reads_, .is_announced = true};
    return true;
  }

  std::optional<uint64_t> size() const override { return size_; }
  absl::StatusOr<uint64_t> AwaitSize() override { return size_; }
  std::string location() const override { return location_; }

 private:
  struct Extent {
    uint64_t size = 0;
    std::unique_ptr<HttpTransfer> transfer = nullptr;
    std::string bytes = {};  // Once the transfer has been checked.
    uint64_t last_read = 0;  // Or when it was planned, counted in reads.
    bool is_announced = false;
    bool has_been_read = false;

    bool is_planned() const { return transfer == nullptr && bytes.empty(); }
  };
  using Extents = std::map<uint64_t, Extent>;  // By offset. None overlap.

  // Reads that follow on from one another.
  struct Run {
    uint64_t start = 0;
    uint64_t end = 0;
  };

  static uint64_t EndOf(const Extents::value_type& extent) {
    return extent.first + extent.second.size;
  }

  // Its holder may be waiting for the server.
  std::unique_lock<std::timed_mutex> Lock() {
    std::unique_lock lock(mutex_, std::try_to_lock);
    if (!lock) {
      // By the system's clock, as ThreadSanitizer knows no other timed lock.
      AwaitIo([&](std::chrono::milliseconds timeout) {
        return lock.try_lock_until(std::chrono::system_clock::now() + timeout);
      });
    }
    return lock;
  }

  Extents::iterator Find(uint64_t offset) {
    const auto next = extents_.upper_bound(offset);
    if (next == extents_.begin() || EndOf(*std::prev(next)) <= offset)
      return extents_.end();
    return std::prev(next);
  }

  // Half as much as the run has read so far, so little is fetched in vain.
  uint64_t BytesToReadAhead(uint64_t offset, uint64_t count) {
    auto* run = std::find_if(runs_.begin(), runs_.end(), [&](const Run& it) {
      return offset >= it.start && offset <= it.end + kBridgedBytes;
    });
    if (run == runs_.end()) *--run = {offset, offset};
    run->end = std::max(run->end, offset + count);
    const uint64_t ahead = std::min((offset - run->start) / 2, kMostAheadBytes);
    std::rotate(runs_.begin(), run, run + 1);  // The stalest is last.
    return ahead;
  }

  bool HasRoomAhead() const {
    uint64_t bytes = 0;
    size_t count = 0;
    for (const auto& [offset, extent] : extents_) {
      if (extent.has_been_read) continue;
      bytes += extent.size;
      ++count;
    }
    return bytes < kMostAheadBytes && count < kMostExtentsAhead;
  }

  // Covers `count` bytes with extents, and `ahead` more if there is room.
  void Plan(uint64_t offset, uint64_t count, uint64_t ahead) {
    const uint64_t needed_end = offset + count;
    const uint64_t end = std::min(size_, needed_end + ahead);
    while (offset < end) {
      if (const auto held = Find(offset); held != extents_.end()) {
        offset = EndOf(*held);
        continue;
      }
      const bool is_needed = offset < needed_end;
      if (!is_needed && !HasRoomAhead()) return;
      const auto next = extents_.upper_bound(offset);
      const uint64_t wanted =
          std::clamp(std::max(is_needed ? needed_end - offset : 0, ahead / 2),
                     kLeastFetchBytes, kMostFetchBytes);
      const uint64_t room =
          (next == extents_.end() ? size_ : next->first) - offset;
      extents_[offset] = {.size = std::min(wanted, room), .last_read = reads_};
    }
  }

  // `needed` at once, and those after it as far as there are connections. The
  // last that was announced waits, as it may still grow.
  void StartTransfers(Extents::iterator needed) {
    size_t running =
        std::count_if(extents_.begin(), extents_.end(), [](const auto& it) {
          return it.second.transfer != nullptr &&
                 !it.second.transfer->is_done();
        });
    for (auto it = needed; it != extents_.end(); ++it) {
      Extent& extent = it->second;
      const bool may_grow =
          extent.is_announced && std::next(it) == extents_.end();
      if (it != needed && (running >= kMostTransfers || may_grow)) return;
      if (!extent.is_planned()) continue;
      HttpRequest request = ForRange(request_, it->first, extent.size);
      request.max_body_bytes = extent.size;
      extent.transfer = client_->Start(std::move(request));
      ++running;
    }
  }

  // 0 if the server sent less than was asked for, and the rest must be planned.
  absl::StatusOr<size_t> ReadFromExtent(uint64_t offset,
                                        std::span<uint8_t> buffer) {
    const auto found = Find(offset);
    Extent& extent = found->second;
    RETURN_IF_ERROR(client_->Await([&] {
      StartTransfers(found);
      return extent.transfer == nullptr || extent.transfer->is_done();
    }));
    if (extent.transfer != nullptr) {
      RETURN_IF_ERROR(At(absl::StrCat("byte ", found->first),
                         Accept(found->first, extent)));
    }
    extent.last_read = reads_;
    extent.has_been_read = true;
    if (offset >= EndOf(*found)) return 0;
    const size_t count = std::min(buffer.size(), EndOf(*found) - offset);
    std::memcpy(buffer.data(), &extent.bytes[offset - found->first], count);
    return count;
  }

  absl::Status Accept(uint64_t offset, Extent& extent) {
    const std::unique_ptr<HttpTransfer> transfer = std::move(extent.transfer);
    HttpResponse& response = transfer->response();
    if (!response.is_success() || response.body.empty())
      RETURN_IF_ERROR(transfer->status());
    if (response.status == 404 || response.status == 416)
      return InputChangedError();
    RETURN_IF_ERROR(StatusOfS3Response(response));
    if (VersionOf(response) != version_) return InputChangedError();
    const std::optional<ContentRange> range = RangeOf(response);
    if (!range || range->first != offset || response.body.empty() ||
        response.body.size() > range->last - offset + 1) {
      return absl::DataLossError(
          "the server sent other bytes than were asked for");
    }
    extent.bytes = std::move(response.body);
    extent.size = std::min(extent.size, extent.bytes.size());
    return absl::OkStatus();
  }

  // Drops what was read longest ago, and what its reader never came for.
  void Evict() {
    constexpr uint64_t kStaleReads = 8192;
    constexpr size_t kKeptExtents = 32;
    std::vector<std::pair<uint64_t, uint64_t>> by_age;  // Last read, offset.
    std::erase_if(extents_, [&](const auto& it) {
      if (it.second.has_been_read)
        by_age.emplace_back(it.second.last_read, it.first);
      return !it.second.has_been_read &&
             reads_ - it.second.last_read > kStaleReads;
    });
    std::sort(by_age.rbegin(), by_age.rend());
    uint64_t bytes = 0;
    for (size_t i = 0; i < by_age.size(); ++i) {
      bytes += extents_[by_age[i].second].size;
      if (bytes > kKeptBytes || i >= kKeptExtents)
        extents_.erase(by_age[i].second);
    }
  }

  const std::unique_ptr<HttpClient> client_;
  const HttpRequest request_;
  const std::string version_;
  const std::string location_;
  const uint64_t size_;

  std::timed_mutex mutex_;
  Extents extents_;
  std::array<Run, 8> runs_;
  uint64_t reads_ = 0;
  absl::Status failure_;
};

// The one answer of a server that has no ranges.
class StreamSource final : public ByteSource {
 public:
  StreamSource(std::unique_ptr<HttpClient> client, HttpRequest request,
               std::unique_ptr<HttpTransfer> transfer, Spool& spool)
      : client_(std::move(client)),
        request_(std::move(request)),
        version_(VersionOf(transfer->response())),
        location_(LocationOf(request_, transfer->response())),
        transfer_(std::move(transfer)),
        received_([this] { return Receive(); }, spool, {}) {}

  absl::Status Open() {
    std::optional<uint64_t> size;
    if (uint64_t stated = 0; absl::SimpleAtoi(
            transfer_->response().Header("content-length"), &stated)) {
      size = stated;
    }
    ASSIGN_OR_RETURN(bytes_, received_.Open(0, size));
    return absl::OkStatus();
  }

  absl::StatusOr<size_t> ReadAt(uint64_t offset,
                                std::span<uint8_t> buffer) override {
    return bytes_->ReadAt(offset, buffer);
  }
  std::optional<uint64_t> size() const override { return bytes_->size(); }
  absl::StatusOr<uint64_t> AwaitSize() override { return bytes_->AwaitSize(); }
  void ReleaseBefore(uint64_t offset) override {
    bytes_->ReleaseBefore(offset);
  }
  std::string location() const override { return location_; }

 private:
  absl::StatusOr<std::optional<UploadChunk>> Receive() {
    std::string& body = transfer_->response().body;
    RETURN_IF_ERROR(
        client_->Await([&] { return transfer_->is_done() || !body.empty(); }));
    if (body.empty() && transfer_->status().ok()) return std::nullopt;
    if (body.empty()) {
      RETURN_IF_ERROR(Restart());
      return UploadChunk();
    }
    UploadChunk chunk = {.data = std::exchange(body, "")};
    const uint64_t known =
        std::min<uint64_t>(total_bytes_ - position_, chunk.data.size());
    position_ += chunk.data.size();
    total_bytes_ = std::max(total_bytes_, position_);
    chunk.data.erase(0, known);
    return chunk;
  }

  // A stream that may not be the same again, as a live one, cannot be resumed.
  absl::Status Restart() {
    if (!absl::IsUnavailable(transfer_->status()) ||
        ++restarts_ > request_.max_retries ||
        ValidatorOf(transfer_->response()).empty()) {
      return At(absl::StrCat("byte ", total_bytes_), transfer_->status());
    }
    transfer_ = client_->Start(request_);
    position_ = 0;
    RETURN_IF_ERROR(AwaitBody(*client_, *transfer_));
    return VersionOf(transfer_->response()) == version_ ? absl::OkStatus()
                                                        : InputChangedError();
  }

  const std::unique_ptr<HttpClient> client_;
  const HttpRequest request_;
  const std::string version_;
  const std::string location_;
  std::unique_ptr<HttpTransfer> transfer_;
  uint64_t position_ = 0;  // Of this transfer.
  uint64_t total_bytes_ = 0;
  int restarts_ = 0;
  Uploads received_;
  std::unique_ptr<ByteSource> bytes_;
};

}  // namespace

// No HEAD: a presigned URL is good for one method only.
absl::StatusOr<VersionedSource> OpenDownload(std::unique_ptr<HttpClient> given,
                                             HttpRequest request,
                                             Spool& spool) {
  std::unique_ptr<HttpClient> client = std::move(given);  // Outlives `first`.
  std::unique_ptr<HttpTransfer> first =
      client->Start(ForRange(request, 0, kFirstFetchBytes));
  RETURN_IF_ERROR(AwaitBody(*client, *first));
  const HttpResponse& response = first->response();
  VersionedSource opened = {.version = VersionOf(response)};
  if (response.status == 416) {
    opened.bytes = std::make_unique<MemorySource>(std::vector<uint8_t>());
  } else if (const std::optional<ContentRange> range = RangeOf(response)) {
    opened.bytes = std::make_unique<RangeSource>(
        std::move(client), std::move(request), std::move(first), range->size);
  } else if (response.status == 206) {
    return absl::DataLossError(
        "the server's Content-Range has no length, or is malformed");
  } else {
    request.keeps_partial_body = true;
    auto stream = std::make_unique<StreamSource>(
        std::move(client), std::move(request), std::move(first), spool);
    RETURN_IF_ERROR(stream->Open());
    opened.bytes = std::move(stream);
  }
  return opened;
}

absl::StatusOr<std::string> FetchVersion(HttpClient& client,
                                         HttpRequest request) {
  const auto transfer = client.Start(ForRange(std::move(request), 0, 1));
  RETURN_IF_ERROR(AwaitBody(client, *transfer));
  return VersionOf(transfer->response());
}

}  // namespace loudmill
