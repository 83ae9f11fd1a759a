#include "storage/digest.h"

#include <openssl/evp.h>

#include <array>
#include <new>

#include "absl/strings/escaping.h"

namespace loudmill {

Sha256::Sha256() : state_(EVP_MD_CTX_new(), EVP_MD_CTX_free) {
  if (!state_ || EVP_DigestInit_ex(state_.get(), EVP_sha256(), nullptr) != 1)
    throw std::bad_alloc();
}

void Sha256::Add(std::span<const uint8_t> bytes) {
  EVP_DigestUpdate(state_.get(), bytes.data(), bytes.size());
}

std::string Sha256::Finish() {
  std::array<unsigned char, EVP_MAX_MD_SIZE> hash;
  unsigned size = 0;
  EVP_DigestFinal_ex(state_.get(), hash.data(), &size);
  return absl::BytesToHexString(
      {reinterpret_cast<const char*>(hash.data()), size});
}

std::string Digest(absl::string_view bytes) {
  Sha256 hash;
  hash.Add({reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size()});
  return hash.Finish().substr(0, 32);
}

}  // namespace loudmill
