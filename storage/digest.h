#ifndef STORAGE_DIGEST_H_
#define STORAGE_DIGEST_H_

#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "absl/strings/string_view.h"

struct evp_md_ctx_st;

namespace loudmill {

// Of bytes that come in pieces.
class Sha256 {
 public:
  Sha256();

  void Add(std::span<const uint8_t> bytes);
  std::string Finish();  // In hexadecimal.

 private:
  std::unique_ptr<evp_md_ctx_st, void (*)(evp_md_ctx_st*)> state_;
};

// The first 128 bits of the SHA-256 of `bytes`, as 32 hexadecimal digits.
std::string Digest(absl::string_view bytes);

}  // namespace loudmill

#endif  // STORAGE_DIGEST_H_
