#ifndef STORAGE_REMOTE_REMOTE_STORAGE_H_
#define STORAGE_REMOTE_REMOTE_STORAGE_H_

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "storage/remote/allow_list.h"
#include "storage/remote/http.h"
#include "storage/remote/s3.h"
#include "storage/remote/upload.h"
#include "storage/root.h"
#include "storage/spool.h"

namespace loudmill {

// Objects by their http://, https:// or s3:// URL. Errors do not name the URL.
// As it stands it reaches anywhere, as the user's own process may. Any thread
// may call.
struct RemoteStorage {
  // The source must outlive neither this storage nor `spool`.
  absl::StatusOr<VersionedSource> Open(const std::string& url, Spool& spool,
                                       CheckWanted check_wanted) const;

  absl::StatusOr<std::string> VersionOf(const std::string& url,
                                        CheckWanted check_wanted) const;

  // Fails early where Upload() would be refused, as far as that can be told.
  absl::Status CheckOutput(const std::string& url, IfExists if_exists,
                           CheckWanted check_wanted) const;

  absl::Status Upload(const std::string& url, ByteSource& file,
                      const ObjectUpload& upload,
                      CheckWanted check_wanted) const;

  // The URLs of all the objects under an s3:// URL, in order.
  absl::StatusOr<std::vector<std::string>> List(const std::string& url) const;

  UrlAllowList readable = UrlAllowList::Anywhere();
  UrlAllowList writable = UrlAllowList::Anywhere();
  S3Settings s3 = {};
};

}  // namespace loudmill

#endif  // STORAGE_REMOTE_REMOTE_STORAGE_H_
