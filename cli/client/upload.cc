#include "cli/client/upload.h"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <cerrno>

#include "audio/status.h"

namespace loudmill::cli {
namespace {

constexpr size_t kPieceBytes = 256 << 10;

// More than gRPC lets through before a refusal arrives.
constexpr size_t kMaxKeptBytes = 16 << 20;

}  // namespace

absl::Status Upload::Read(std::string& piece, const std::atomic<bool>& stop) {
  piece.clear();
  if (position_ < kept_.size()) {
    piece.assign(kept_, position_, kPieceBytes);
    position_ += piece.size();
    return absl::OkStatus();
  }
  if (has_ended_) return absl::OkStatus();
  if (!file_.is_open()) RETURN_IF_ERROR(Open());
  piece.resize(kPieceBytes);
  ssize_t count = -1;
  while (count < 0) {
    if (!is_regular_) RETURN_IF_ERROR(AwaitBytes(stop));
    count = read(file_.number(), piece.data(), piece.size());
    if (count < 0 && errno != EINTR && errno != EAGAIN) {
      return At(path_, ErrnoError("cannot read"));
    }
  }
  piece.resize(count);
  position_ += count;
  if (!is_regular_) Keep(piece);
  if (count == 0) {
    has_ended_ = true;
    file_ = Descriptor();
  }
  return absl::OkStatus();
}

bool Upload::Rewind() {
  position_ = 0;
  if (!is_regular_) return is_kept_whole_;
  has_ended_ = false;
  file_ = Descriptor();
  return true;
}

absl::Status Upload::Open() {
  // Without O_NONBLOCK, opening a FIFO would wait for its writer unstoppably.
  file_ = Descriptor(
      path_ == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                   : open(path_.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  if (!file_.is_open()) return At(path_, ErrnoError("cannot open"));
  return absl::OkStatus();
}

absl::Status Upload::AwaitBytes(const std::atomic<bool>& stop) const {
  constexpr int kStopCheckMilliseconds = 50;
  pollfd watched = {.fd = file_.number(), .events = POLLIN, .revents = 0};
  while (!stop) {
    if (poll(&watched, 1, kStopCheckMilliseconds) > 0) return absl::OkStatus();
  }
  return absl::CancelledError();
}

void Upload::Keep(const std::string& piece) {
  if (is_kept_whole_ && kept_.size() + piece.size() <= kMaxKeptBytes) {
    kept_ += piece;
  } else {
    is_kept_whole_ = false;
    std::string().swap(kept_);
  }
}

}  // namespace loudmill::cli
