#include "media/live/reception.h"

#include <algorithm>
#include <chrono>
#include <utility>
#include <vector>

#include "audio/status.h"

namespace loudmill {
namespace {

constexpr std::chrono::milliseconds kPatience(100);
// Seconds of a whole multiplex.
constexpr size_t kMostKeptBytes = 32 << 20;

}  // namespace

class Reception::Tuner final : public ByteSource {
 public:
  Tuner(Reception& reception, std::function<absl::Status()> check_wanted)
      : reception_(reception), check_wanted_(std::move(check_wanted)) {
    const std::lock_guard lock(reception_.mutex_);
    reception_.tuners_.push_back(this);
  }
  ~Tuner() override {
    const std::lock_guard lock(reception_.mutex_);
    reception_.tuners_.remove(this);
  }

  // Under the reception's lock.
  void Append(const std::vector<uint8_t>& bytes) {
    // Moving what is left costs no more than what was read since.
    if (const uint64_t spent =
            std::min<uint64_t>(released_ - start_, kept_.size());
        spent > kept_.size() / 2) {
      kept_.erase(kept_.begin(), kept_.begin() + static_cast<ptrdiff_t>(spent));
      start_ += spent;
    }
    has_overflowed_ |= kept_.size() > kMostKeptBytes;
    if (!has_overflowed_) kept_.insert(kept_.end(), bytes.begin(), bytes.end());
  }

  absl::StatusOr<size_t> ReadAt(uint64_t offset,
                                std::span<uint8_t> buffer) override {
    std::unique_lock lock(reception_.mutex_);
    while (offset + buffer.size() > start_ + kept_.size()) {
      if (has_overflowed_) {
        return absl::DataLossError(
            "bytes were lost: more arrived than could be decoded");
      }
      reception_.arrived_.wait_for(lock, kPatience);
      lock.unlock();
      RETURN_IF_ERROR(check_wanted_());
      lock.lock();
    }
    if (offset < start_) return NeedsAFile();
    std::copy_n(kept_.data() + (offset - start_), buffer.size(), buffer.data());
    return buffer.size();
  }

  std::optional<uint64_t> size() const override { return std::nullopt; }
  absl::StatusOr<uint64_t> AwaitSize() override { return NeedsAFile(); }

  void ReleaseBefore(uint64_t offset) override {
    const std::lock_guard lock(reception_.mutex_);
    released_ = std::max(released_, offset);
  }

 private:
  static absl::Status NeedsAFile() {
    return absl::InvalidArgumentError("this format cannot be read as a feed");
  }

  Reception& reception_;
  const std::function<absl::Status()> check_wanted_;
  std::vector<uint8_t> kept_;
  uint64_t start_ = 0;  // The offset of `kept_`.
  uint64_t released_ = 0;
  bool has_overflowed_ = false;
};

Reception::Reception(std::unique_ptr<LiveFeed> feed)
    : feed_(std::move(feed)),
      thread_([this](const std::stop_token& stop) { Receive(stop); }) {}

std::unique_ptr<ByteSource> Reception::Tune(
    std::function<absl::Status()> check_wanted) {
  return std::make_unique<Tuner>(*this, std::move(check_wanted));
}

absl::Status Reception::trouble() {
  const std::lock_guard lock(mutex_);
  return trouble_;
}

void Reception::Receive(const std::stop_token& stop) {
  for (std::vector<uint8_t> bytes; !stop.stop_requested(); bytes.clear()) {
    const absl::Status status = feed_->Receive(kPatience, bytes);
    if (status.ok() && bytes.empty()) continue;
    {
      const std::lock_guard lock(mutex_);
      trouble_ = status;
      for (Tuner* tuner : tuners_) tuner->Append(bytes);
    }
    arrived_.notify_all();
  }
}

}  // namespace loudmill
