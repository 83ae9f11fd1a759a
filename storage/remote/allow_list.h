#ifndef STORAGE_REMOTE_ALLOW_LIST_H_
#define STORAGE_REMOTE_ALLOW_LIST_H_

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "audio/url.h"

struct sockaddr;

namespace loudmill {

// Where clients' URLs may lead, whatever their scheme.
class UrlAllowList {
 public:
  // For the user's own process.
  static UrlAllowList Anywhere() { return {}; }

  // Only under `prefixes`, which `flag` set. A prefix covers whole parts of a
  // path; one without a host, such as "s3://", covers its whole scheme.
  static absl::StatusOr<UrlAllowList> Under(
      const std::vector<std::string>& prefixes, std::string flag);

  // PERMISSION_DENIED, naming the flag and not the URL.
  absl::Status Check(const Url& url) const;
  absl::Status Check(absl::string_view url) const;

 private:
  UrlAllowList() = default;

  std::string flag_;  // Empty if URLs may lead anywhere.
  std::vector<Url> prefixes_;
};

// Link-local addresses, and the others at which clouds hand out a machine's
// credentials. No list lets HTTP reach them.
bool IsMetadataAddress(const sockaddr& address);

}  // namespace loudmill

#endif  // STORAGE_REMOTE_ALLOW_LIST_H_
