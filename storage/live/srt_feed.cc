#include <dlfcn.h>
#include <srt/srt.h>

#include <array>
#include <thread>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "storage/live/open_feed.h"

namespace loudmill {
namespace {

using Clock = std::chrono::steady_clock;
using std::chrono::milliseconds;

constexpr milliseconds kPause(20);  // The library buffers seconds.
constexpr milliseconds kRedialPeriod(500);
constexpr int kPeerIdleMs = 2000;

// clang-format off
#define LOUDMILL_SRT_FUNCTIONS(X) \
  X(srt_accept) X(srt_bind) X(srt_close) X(srt_connect) X(srt_create_socket) \
  X(srt_getlasterror_str) X(srt_getrejectreason) X(srt_getsockstate) \
  X(srt_listen) X(srt_recvmsg) X(srt_rejectreason_str) X(srt_setloghandler) \
  X(srt_setsockflag) X(srt_startup)
// clang-format on

struct Srt {
// NOLINTNEXTLINE(bugprone-macro-parentheses): it declares the name.
#define LOUDMILL_DECLARE(name) decltype(&::name) name = nullptr;
  LOUDMILL_SRT_FUNCTIONS(LOUDMILL_DECLARE)
};

// Loaded on first use: with its TLS library it would slow every short run.
absl::StatusOr<Srt> Load() {
  constexpr char kFile[] = "libsrt-gnutls.so.1.5";
  const auto failure = [&] {
    // NOLINTNEXTLINE(concurrency-mt-unsafe): glibc keeps it for each thread.
    const char* cause = dlerror();
    return absl::UnimplementedError(
        absl::StrCat("SRT needs ", kFile, ", which did not load: ", cause));
  };
  void* library = dlopen(kFile, RTLD_LAZY | RTLD_LOCAL);  // Never closed.
  if (library == nullptr) return failure();
  Srt srt;
#define LOUDMILL_FIND(name)                                              \
  srt.name = reinterpret_cast<decltype(&::name)>(dlsym(library, #name)); \
  if (srt.name == nullptr) return failure();
  LOUDMILL_SRT_FUNCTIONS(LOUDMILL_FIND)
  // It would write to standard error.
  srt.srt_setloghandler(
      nullptr, [](void*, int, const char*, int, const char*, const char*) {});
  srt.srt_startup();
  return srt;
}

// No call blocks, so that a feed can be dropped at any time.
class SrtFeed final : public LiveFeed {
 public:
  SrtFeed(const Srt& srt, FeedUrl url) : srt_(srt), url_(std::move(url)) {}
  ~SrtFeed() override {
    Close(peer_);
    Close(listener_);
  }

  absl::Status Listen() {
    ASSIGN_OR_RETURN(const SocketAddress address,
                     SocketAddress::Resolve(url_.host, url_.port));
    RETURN_IF_ERROR(MakeSocket(listener_));
    if (srt_.srt_bind(listener_, address.get(),
                      static_cast<int>(address.size)) == SRT_ERROR ||
        srt_.srt_listen(listener_, 1) == SRT_ERROR) {
      return LastError("cannot listen there");
    }
    return absl::OkStatus();
  }

  absl::Status Receive(milliseconds /*timeout*/,
                       std::vector<uint8_t>& bytes) override {
    std::this_thread::sleep_for(kPause);
    std::array<char, SRT_LIVE_MAX_PLSIZE> message = {};
    while (peer_ != SRT_INVALID_SOCK) {
      const int count = srt_.srt_recvmsg(peer_, message.data(), message.size());
      if (count <= 0) break;
      bytes.insert(bytes.end(), message.begin(), message.begin() + count);
      trouble_ = absl::OkStatus();
    }
    DropIfBroken();
    if (url_.listens) {
      Accept();
    } else if (peer_ == SRT_INVALID_SOCK && Clock::now() >= next_dial_) {
      next_dial_ = Clock::now() + kRedialPeriod;
      if (const absl::Status dialled = Dial(); !dialled.ok()) {
        trouble_ = dialled;
        Close(peer_);
      }
    }
    return trouble_;
  }

 private:
  absl::Status LastError(absl::string_view action) const {
    return absl::UnavailableError(
        absl::StrCat(action, ": ", srt_.srt_getlasterror_str()));
  }

  void Close(SRTSOCKET& socket) const {
    if (socket != SRT_INVALID_SOCK) srt_.srt_close(socket);
    socket = SRT_INVALID_SOCK;
  }

  absl::Status MakeSocket(SRTSOCKET& socket) const {
    socket = srt_.srt_create_socket();
    bool is_set = socket != SRT_INVALID_SOCK;
    const auto set = [&](SRT_SOCKOPT option, const void* value, size_t bytes) {
      is_set = is_set && srt_.srt_setsockflag(socket, option, value,
                                              static_cast<int>(bytes)) == 0;
    };
    const bool blocks = false;
    set(SRTO_RCVSYN, &blocks, sizeof(blocks));
    set(SRTO_PEERIDLETIMEO, &kPeerIdleMs, sizeof(kPeerIdleMs));
    if (url_.latency) {
      const auto ms = static_cast<int>(url_.latency->count());
      set(SRTO_LATENCY, &ms, sizeof(ms));
    }
    if (!url_.passphrase.empty())
      set(SRTO_PASSPHRASE, url_.passphrase.data(), url_.passphrase.size());
    if (!url_.stream_id.empty())
      set(SRTO_STREAMID, url_.stream_id.data(), url_.stream_id.size());
    return is_set ? absl::OkStatus() : LastError("cannot make an SRT socket");
  }

  absl::Status Dial() {
    ASSIGN_OR_RETURN(const SocketAddress address,
                     SocketAddress::Resolve(url_.host, url_.port));
    RETURN_IF_ERROR(MakeSocket(peer_));
    return srt_.srt_connect(peer_, address.get(),
                            static_cast<int>(address.size)) == SRT_ERROR
               ? LastError("cannot connect")
               : absl::OkStatus();
  }

  // A second caller does not displace one that is still there.
  void Accept() {
    SRTSOCKET caller = srt_.srt_accept(listener_, nullptr, nullptr);
    if (peer_ == SRT_INVALID_SOCK) std::swap(peer_, caller);
    Close(caller);
  }

  void DropIfBroken() {
    if (peer_ == SRT_INVALID_SOCK || srt_.srt_getsockstate(peer_) < SRTS_BROKEN)
      return;
    const int reason = srt_.srt_getrejectreason(peer_);
    trouble_ = absl::UnavailableError(
        reason == SRT_REJ_UNKNOWN
            ? "the SRT connection is closed"
            : absl::StrCat("cannot connect: ",
                           srt_.srt_rejectreason_str(reason)));
    Close(peer_);
  }

  const Srt& srt_;
  const FeedUrl url_;
  SRTSOCKET listener_ = SRT_INVALID_SOCK;
  SRTSOCKET peer_ = SRT_INVALID_SOCK;
  Clock::time_point next_dial_;
  absl::Status trouble_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<LiveFeed>> OpenSrtFeed(const FeedUrl& url) {
  static const auto* const srt = new absl::StatusOr<Srt>(Load());
  RETURN_IF_ERROR(srt->status());
  auto feed = std::make_unique<SrtFeed>(**srt, url);
  if (url.listens) RETURN_IF_ERROR(feed->Listen());
  return feed;
}

}  // namespace loudmill
