#ifndef STORAGE_DIGEST_H_
#define STORAGE_DIGEST_H_

#include <string>

#include "absl/strings/string_view.h"

namespace loudmill {

// The first 128 bits of the SHA-256 of `bytes`, as 32 hexadecimal digits.
std::string Digest(absl::string_view bytes);

}  // namespace loudmill

#endif  // STORAGE_DIGEST_H_
