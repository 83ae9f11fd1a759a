// URLs as text. Only `storage` follows one.

#ifndef AUDIO_URL_H_
#define AUDIO_URL_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace loudmill {

struct Url {
  std::string scheme = {};  // In lower case.
  std::string host = {};    // For s3, the bucket. IPv6 keeps its brackets.
  int port = 0;             // 0 if there is none, or it is the scheme's own.
  // Starts with a slash. For s3 the key follows letter for letter, as Amazon's
  // tools have it. Otherwise it is percent-encoded, and has no dot segments.
  std::string path = "/";
  std::string query = {};  // Without its question mark.

  std::string ToString() const;
};

// Whether `name` starts with http://, https://, s3://, udp://, rtp:// or
// srt://.
bool IsUrl(absl::string_view name);

// The host may be empty. A password is refused. No error quotes the URL.
absl::StatusOr<Url> ParseUrl(absl::string_view text);

// What `reference` means in the document at the URL `base` (RFC 3986, 5.2).
absl::StatusOr<std::string> ResolveUrl(absl::string_view base,
                                       absl::string_view reference);

// `name` for results and errors: a URL loses its password, and a query that
// signs it. Anything else stays as it is.
std::string WithoutSecrets(absl::string_view name);

// The last part of a path or a URL, decoded and without a query.
std::string FileNameOf(absl::string_view name);

// Encodes all but the unreserved characters (RFC 3986, 2.3) and `kept`.
std::string PercentEncode(absl::string_view text, absl::string_view kept = "");
std::string PercentDecode(absl::string_view text);

}  // namespace loudmill

#endif  // AUDIO_URL_H_
