#include "service/http/connection.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <utility>
#include <vector>

#include "audio/status.h"

namespace loudmill {
namespace {

using std::chrono::milliseconds;

constexpr std::chrono::seconds kLinger(5);
constexpr size_t kMostBytesAtOnce = 1 << 20;

template <typename Object>
using Owned = std::unique_ptr<Object, void (*)(Object*)>;

Owned<BIO> Reader(const std::string& pem) {
  return {BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())),
          BIO_free_all};
}

std::vector<Owned<X509>> ReadCertificates(const std::string& pem) {
  std::vector<Owned<X509>> certificates;
  const Owned<BIO> reader = Reader(pem);
  while (X509* one = PEM_read_bio_X509(reader.get(), nullptr, nullptr, nullptr))
    certificates.emplace_back(one, X509_free);
  return certificates;
}

std::string TextOf(const ASN1_STRING* string) {
  unsigned char* bytes = nullptr;
  const int size = ASN1_STRING_to_UTF8(&bytes, string);
  std::string text(bytes, bytes + std::max(size, 0));
  OPENSSL_free(bytes);
  return text;
}

}  // namespace

absl::StatusOr<TlsContext> MakeTlsContext(const Access& access) {
  if (!access.uses_tls()) return nullptr;
  const TlsContext owner(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  SSL_CTX* context = owner.get();
  const std::vector<Owned<X509>> chain =
      ReadCertificates(access.certificate_pem());
  // An empty password keeps OpenSSL from asking the terminal for one.
  const Owned<EVP_PKEY> key(
      PEM_read_bio_PrivateKey(Reader(access.key_pem()).get(), nullptr, nullptr,
                              const_cast<char*>("")),
      EVP_PKEY_free);
  if (context == nullptr || chain.empty() || key == nullptr ||
      SSL_CTX_use_certificate(context, chain[0].get()) != 1 ||
      SSL_CTX_use_PrivateKey(context, key.get()) != 1 ||
      SSL_CTX_check_private_key(context) != 1) {
    return absl::InvalidArgumentError("the key does not fit the certificate");
  }
  for (size_t i = 1; i < chain.size(); ++i)
    SSL_CTX_add1_chain_cert(context, chain[i].get());
  SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
  SSL_CTX_set_options(context, SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_TICKET);
  SSL_CTX_set_mode(context, SSL_MODE_ENABLE_PARTIAL_WRITE);
  SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_num_tickets(context, 0);
  // A certificate is verified but not required, as a token may stand for it.
  for (const Owned<X509>& authority :
       ReadCertificates(access.client_ca_pem())) {
    X509_STORE_add_cert(SSL_CTX_get_cert_store(context), authority.get());
    SSL_CTX_add_client_CA(context, authority.get());
    SSL_CTX_set_verify(context, SSL_VERIFY_PEER, nullptr);
  }
  ERR_clear_error();
  return owner;
}

Connection::Connection(Descriptor socket, const TlsContext& tls)
    : socket_(std::move(socket)),
      tls_(tls ? SSL_new(tls.get()) : nullptr, SSL_free) {
  if (tls == nullptr) return;
  if (tls_ == nullptr) {  // It must not go on in plain text.
    Break();
    return;
  }
  SSL_set_fd(tls_.get(), socket_.number());
  SSL_set_accept_state(tls_.get());  // The first read shakes hands.
}

absl::StatusOr<size_t> Connection::Read(std::span<char> buffer,
                                        Clock::time_point deadline) {
  const size_t size = std::min(buffer.size(), kMostBytesAtOnce);
  return Transfer(
      [&]() -> ssize_t {
        return tls_
                   ? SSL_read(tls_.get(), buffer.data(), static_cast<int>(size))
                   : recv(socket_.number(), buffer.data(), size, 0);
      },
      POLLIN, deadline);
}

absl::Status Connection::Write(absl::string_view bytes,
                               Clock::duration patience) {
  while (!bytes.empty()) {
    const size_t size = std::min(bytes.size(), kMostBytesAtOnce);
    const auto attempt = [&]() -> ssize_t {
      return tls_ ? SSL_write(tls_.get(), bytes.data(), static_cast<int>(size))
                  : send(socket_.number(), bytes.data(), size, MSG_NOSIGNAL);
    };
    ASSIGN_OR_RETURN(const size_t count,
                     Transfer(attempt, POLLOUT, Clock::now() + patience));
    if (count == 0) return absl::CancelledError("the client has gone");
    bytes.remove_prefix(count);
  }
  return absl::OkStatus();
}

absl::StatusOr<size_t> Connection::Transfer(
    absl::FunctionRef<ssize_t()> attempt, int event,
    Clock::time_point deadline) {
  while (true) {
    int wanted = event;
    {
      const std::lock_guard lock(tls_mutex_);
      if (tls_) ERR_clear_error();
      const ssize_t count = attempt();
      if (count > 0) return count;
      if (tls_) {
        const int error = SSL_get_error(tls_.get(), static_cast<int>(count));
        if (error != SSL_ERROR_WANT_READ && error != SSL_ERROR_WANT_WRITE)
          return 0;
        wanted = error == SSL_ERROR_WANT_READ ? POLLIN : POLLOUT;
      } else if (count == 0 || (errno != EAGAIN && errno != EINTR)) {
        return 0;
      }
    }
    const auto left = std::chrono::ceil<milliseconds>(deadline - Clock::now());
    if (left.count() <= 0) {
      return absl::DeadlineExceededError(
          "the client was idle for too long (--idle-timeout)");
    }
    Await(wanted, std::min(left, milliseconds(1000)));
  }
}

bool Connection::Await(int events, milliseconds timeout) const {
  pollfd watched = {socket_.number(), static_cast<int16_t>(events), 0};
  return poll(&watched, 1, static_cast<int>(timeout.count())) > 0;
}

bool Connection::is_writable() const { return Await(POLLOUT, {}); }

bool Connection::has_hung_up() const { return Await(POLLRDHUP, {}); }

// As gRPC names a client: by its common name, or else its first other name.
std::string Connection::CertifiedName() const {
  X509* peer = tls_ ? SSL_get0_peer_certificate(tls_.get()) : nullptr;
  if (peer == nullptr || SSL_get_verify_result(tls_.get()) != X509_V_OK)
    return "";
  const X509_NAME* subject = X509_get_subject_name(peer);
  const int index = X509_NAME_get_index_by_NID(subject, NID_commonName, -1);
  std::string name;
  if (index >= 0)
    name =
        TextOf(X509_NAME_ENTRY_get_data(X509_NAME_get_entry(subject, index)));
  const Owned<GENERAL_NAMES> others(
      static_cast<GENERAL_NAMES*>(
          X509_get_ext_d2i(peer, NID_subject_alt_name, nullptr, nullptr)),
      GENERAL_NAMES_free);
  for (int i = 0; name.empty() && i < sk_GENERAL_NAME_num(others.get()); ++i) {
    const GENERAL_NAME& other = *sk_GENERAL_NAME_value(others.get(), i);
    if (other.type == GEN_DNS || other.type == GEN_EMAIL ||
        other.type == GEN_URI) {
      name = TextOf(other.d.ia5);
    }
  }
  return name;
}

// Closing with bytes unread resets the connection, and loses the answer.
void Connection::CloseGently() {
  if (tls_ && SSL_is_init_finished(tls_.get()) == 1) SSL_shutdown(tls_.get());
  shutdown(socket_.number(), SHUT_WR);
  std::array<char, 16 << 10> unread = {};
  const Clock::time_point deadline = Clock::now() + kLinger;
  while (Clock::now() < deadline && Await(POLLIN, milliseconds(1000)) &&
         recv(socket_.number(), unread.data(), unread.size(), 0) > 0) {
  }
}

void Connection::Break() const { shutdown(socket_.number(), SHUT_RDWR); }

}  // namespace loudmill
