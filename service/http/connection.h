// One client's TCP connection, with TLS or without.

#ifndef SERVICE_HTTP_CONNECTION_H_
#define SERVICE_HTTP_CONNECTION_H_

#include <chrono>
#include <cstddef>
#include <memory>
#include <mutex>
#include <span>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "service/rpc/access.h"
#include "storage/descriptor.h"

struct ssl_ctx_st;
struct ssl_st;

namespace loudmill {

using TlsContext = std::shared_ptr<ssl_ctx_st>;

// With the certificate, key and client authorities that gRPC has. Null if
// `access` has no TLS.
absl::StatusOr<TlsContext> MakeTlsContext(const Access& access);

// One thread may read while another writes.
class Connection {
 public:
  using Clock = std::chrono::steady_clock;

  // `socket` does not block. `tls` may be null.
  Connection(Descriptor socket, const TlsContext& tls);

  // Some bytes, or none at the end. DEADLINE_EXCEEDED if none come in time.
  absl::StatusOr<size_t> Read(std::span<char> buffer,
                              Clock::time_point deadline);
  // DEADLINE_EXCEEDED if the client takes nothing for `patience`.
  absl::Status Write(absl::string_view bytes, Clock::duration patience);

  bool is_writable() const;
  bool has_hung_up() const;
  bool uses_tls() const { return tls_ != nullptr; }
  // From a verified certificate, once something has been read. Or else empty.
  std::string CertifiedName() const;

  // Lets the client read what was written, though it may still be sending.
  void CloseGently();
  // Makes every read and write fail. Any thread may call.
  void Break() const;

 private:
  absl::StatusOr<size_t> Transfer(absl::FunctionRef<ssize_t()> attempt,
                                  int event, Clock::time_point deadline);
  bool Await(int events, std::chrono::milliseconds timeout) const;

  const Descriptor socket_;
  std::mutex tls_mutex_;
  std::unique_ptr<ssl_st, void (*)(ssl_st*)> tls_;
};

}  // namespace loudmill

#endif  // SERVICE_HTTP_CONNECTION_H_
