#include "service/rpc/grpc_credentials.h"

#include <map>
#include <utility>

#include "absl/strings/match.h"
#include "service/telemetry/log.h"

namespace loudmill {
namespace {

using Metadata = std::multimap<grpc::string_ref, grpc::string_ref>;

absl::string_view View(grpc::string_ref text) {
  return {text.data(), text.size()};
}

absl::string_view Header(const Metadata& metadata, const char* name) {
  const auto found = metadata.lower_bound(name);
  return found == metadata.end() || found->first != name ? ""
                                                         : View(found->second);
}

// The handshake has verified any certificate that these come from.
absl::StatusOr<std::string> Identify(const Access& access,
                                     const Metadata& metadata,
                                     const grpc::AuthContext& connection) {
  auto names = connection.FindPropertyValues(GRPC_X509_CN_PROPERTY_NAME);
  if (names.empty() || names[0].empty()) {
    names = connection.FindPropertyValues(GRPC_X509_SAN_PROPERTY_NAME);
  }
  return access.Identify(Header(metadata, "authorization"),
                         names.empty() ? "" : View(names[0]));
}

// Records nothing in the AuthContext, which all calls of a connection share.
class Authenticator final : public grpc::AuthMetadataProcessor {
 public:
  explicit Authenticator(Access access) : access_(std::move(access)) {}

  bool IsBlocking() const override { return false; }

  grpc::Status Process(const InputMetadata& metadata,
                       grpc::AuthContext* connection,
                       OutputMetadata* /*consumed*/,
                       OutputMetadata* /*response*/) override {
    const absl::string_view method = Header(metadata, ":path");
    if (absl::StartsWith(method, "/grpc.health.v1.Health/")) return {};
    const absl::Status status =
        Identify(access_, metadata, *connection).status();
    if (status.ok()) return {};
    Log(LogLevel::kWarning, "call refused",
        {{"method", method}, {"error", status.message()}});
    return {grpc::UNAUTHENTICATED, std::string(status.message())};
  }

 private:
  const Access access_;
};

}  // namespace

std::shared_ptr<grpc::ServerCredentials> ServerCredentials(
    const Access& access) {
  if (!access.uses_tls()) return grpc::InsecureServerCredentials();
  // A certificate is verified but not required, or health checks would need
  // one.
  grpc::SslServerCredentialsOptions options(
      access.client_ca_pem().empty()
          ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
          : GRPC_SSL_REQUEST_CLIENT_CERTIFICATE_AND_VERIFY);
  options.pem_root_certs = access.client_ca_pem();
  options.pem_key_cert_pairs = {{access.key_pem(), access.certificate_pem()}};
  auto credentials = grpc::SslServerCredentials(options);
  credentials->SetAuthMetadataProcessor(
      std::make_shared<Authenticator>(access));
  return credentials;
}

absl::StatusOr<std::string> IdentifyClient(const Access& access,
                                           const grpc::ServerContext& context) {
  if (!access.asks_for_credentials()) return "";
  return Identify(access, context.client_metadata(), *context.auth_context());
}

}  // namespace loudmill
