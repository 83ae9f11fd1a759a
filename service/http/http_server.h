// Listens for HTTP. Debian 12's CivetWeb crashes on TLS with OpenSSL 3, and
// cannot tell that a client has left, so this is Beast's parser on our sockets.

#ifndef SERVICE_HTTP_HTTP_SERVER_H_
#define SERVICE_HTTP_HTTP_SERVER_H_

#include <atomic>
#include <chrono>
#include <functional>
#include <list>
#include <memory>
#include <string>
#include <thread>

#include "absl/status/statusor.h"
#include "service/http/connection.h"
#include "service/http/exchange.h"
#include "storage/descriptor.h"

namespace loudmill {

// Each connection has a thread. When there are too many, the one that has been
// idle for longest makes room, so idle ones hold nobody up.
class HttpServer {
 public:
  using Handler = std::function<void(Exchange&)>;

  struct Options {
    std::string listen;  // HOST:PORT.
    TlsContext tls = {};
    std::chrono::milliseconds idle_timeout = std::chrono::seconds(10);
    size_t max_connections = 64;
  };

  static absl::StatusOr<std::unique_ptr<HttpServer>> Start(Options options,
                                                           Handler handler);

  // Breaks every connection, and waits for their handlers.
  ~HttpServer();

  int port() const { return port_; }

 private:
  struct Client;

  HttpServer(Options options, Handler handler);

  absl::Status Listen();
  void Accept();
  bool MakeRoom();
  void Serve(Client& client) const;

  const Options options_;
  const Handler handler_;
  Descriptor listener_;
  int port_ = 0;
  std::list<Client> clients_;  // The accepting thread's alone.
  std::atomic<bool> stopping_ = false;
  std::thread acceptor_;
};

// /metrics, and /healthz: Kubernetes' gRPC probes cannot speak TLS.
HttpServer::Handler StatusPages(std::function<std::string()> metrics,
                                std::function<bool()> is_serving);

}  // namespace loudmill

#endif  // SERVICE_HTTP_HTTP_SERVER_H_
