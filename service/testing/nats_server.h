#ifndef SERVICE_TESTING_NATS_SERVER_H_
#define SERVICE_TESTING_NATS_SERVER_H_

#include <sys/types.h>

#include <string>

#include "service/testing/folder.h"

namespace loudmill {

// A real `nats-server -js` on loopback, with an empty store.
class NatsServer {
 public:
  // `settings` is the text of its configuration file.
  explicit NatsServer(const std::string& settings = "") { Start(settings); }
  ~NatsServer() { Kill(); }

  std::string url() const { return "nats://127.0.0.1:" + port_; }

  // Start() after Kill() keeps the port and the store.
  void Kill();
  void Start(const std::string& settings = "");

  std::string log() const { return folder_.Read("log"); }

 private:
  TestFolder folder_;
  std::string port_ = "-1";  // Any.
  pid_t process_ = 0;
};

}  // namespace loudmill

#endif  // SERVICE_TESTING_NATS_SERVER_H_
