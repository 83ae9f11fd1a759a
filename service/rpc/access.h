#ifndef SERVICE_RPC_ACCESS_H_
#define SERVICE_RPC_ACCESS_H_

#include <map>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace loudmill {

// Who may call, and how they prove it. No error quotes a secret.
class Access {
 public:
  struct Files {
    std::string certificate = {};  // PEM, with its chain.
    std::string key = {};          // PEM.
    std::string client_ca = {};    // PEM.
    std::string tokens = {};       // Lines of "NAME TOKEN".
  };

  static absl::StatusOr<Access> Load(const Files& files);

  bool uses_tls() const { return !certificate_pem_.empty(); }
  bool asks_for_credentials() const {
    return !client_ca_pem_.empty() || !names_by_digest_.empty();
  }

  const std::string& certificate_pem() const { return certificate_pem_; }
  const std::string& key_pem() const { return key_pem_; }
  const std::string& client_ca_pem() const { return client_ca_pem_; }

  // The client's name, from its `authorization` header if it sent one, or else
  // from the name in its verified certificate. UNAUTHENTICATED if neither
  // proves one, and empty if no credentials are asked for.
  absl::StatusOr<std::string> Identify(absl::string_view authorization,
                                       absl::string_view certified_name) const;

 private:
  absl::Status ReadTokens(absl::string_view text);

  std::string certificate_pem_;
  std::string key_pem_;
  std::string client_ca_pem_;
  // Comparing digests takes a time that tells nothing of the tokens.
  std::map<std::string, std::string> names_by_digest_;
};

}  // namespace loudmill

#endif  // SERVICE_RPC_ACCESS_H_
