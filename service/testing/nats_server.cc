#include "service/testing/nats_server.h"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "absl/strings/match.h"
#include "gtest/gtest.h"
#include "service/testing/waiting.h"

namespace loudmill {

void NatsServer::Kill() {
  if (process_ <= 0) return;
  kill(process_, SIGKILL);
  waitpid(process_, nullptr, 0);
  process_ = 0;
}

void NatsServer::Start(const std::string& settings) {
  folder_.Write("settings", settings + "\n");
  const std::string settings_path = folder_ / "settings";
  folder_.Write("log", "");
  const std::string log_path = folder_ / "log";
  process_ = fork();
  if (process_ == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    execl("/usr/sbin/nats-server", "nats-server", "-js", "-a", "127.0.0.1",
          "-p", port_.c_str(), "-sd", folder_.path().c_str(), "-l",
          log_path.c_str(), "-c", settings_path.c_str(), nullptr);
    _exit(127);
  }
  std::string log;
  ASSERT_TRUE(Eventually([&] {
    log = folder_.Read("log");
    return absl::StrContains(log, "Server is ready");
  })) << log;
  const std::string lead = "client connections on 127.0.0.1:";
  port_ = std::to_string(std::stoi(log.substr(log.find(lead) + lead.size())));
}

}  // namespace loudmill
