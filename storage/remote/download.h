#ifndef STORAGE_REMOTE_DOWNLOAD_H_
#define STORAGE_REMOTE_DOWNLOAD_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "storage/remote/http.h"
#include "storage/root.h"
#include "storage/spool.h"

namespace loudmill {

// The object that the GET `request` asks for, read by ranges. A server that has
// none sends it as a stream, which goes through `spool` as an upload does.
// Reads are ABORTED once the object has changed. Any thread may read.
absl::StatusOr<VersionedSource> OpenDownload(std::unique_ptr<HttpClient> client,
                                             HttpRequest request, Spool& spool);

// The version that OpenDownload() would give now.
absl::StatusOr<std::string> FetchVersion(HttpClient& client,
                                         HttpRequest request);

}  // namespace loudmill

#endif  // STORAGE_REMOTE_DOWNLOAD_H_
