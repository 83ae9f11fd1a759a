#ifndef SERVICE_HTTP_STATUS_PAGES_H_
#define SERVICE_HTTP_STATUS_PAGES_H_

#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"

struct mg_context;

namespace loudmill {

// Plain HTTP for /metrics, and for /healthz: Kubernetes' gRPC probes cannot
// speak TLS.
class StatusPages {
 public:
  struct Sources {
    std::function<std::string()> metrics;
    std::function<bool()> is_serving;
  };

  // `listen` is ADDRESS:PORT.
  static absl::StatusOr<std::unique_ptr<StatusPages>> Start(
      const std::string& listen, Sources sources);

  ~StatusPages();

  int port() const;

 private:
  StatusPages() = default;

  Sources sources_;
  mg_context* server_ = nullptr;
};

}  // namespace loudmill

#endif  // SERVICE_HTTP_STATUS_PAGES_H_
