#ifndef STORAGE_REMOTE_UPLOAD_H_
#define STORAGE_REMOTE_UPLOAD_H_

#include <functional>
#include <string>

#include "absl/status/status.h"
#include "audio/byte_source.h"
#include "storage/output_file.h"
#include "storage/remote/http.h"
#include "storage/remote/s3.h"

namespace loudmill {

struct ObjectUpload {
  IfExists if_exists = IfExists::kRefuse;
  // Asked before anything is sent, and again before parts become the object.
  std::function<absl::Status()> approve = absl::OkStatus;
  // An earlier attempt may have died, and left parts under this key.
  bool follows_attempt = false;
};

// Stores `file` whole or not at all; a large one in parts, which are removed if
// it fails. An object that is replaced keeps its type and metadata.
absl::Status UploadToS3(HttpClient& client, const S3Bucket& bucket,
                        const std::string& key, ByteSource& file,
                        const ObjectUpload& upload);

// One PUT, as a presigned URL allows.
absl::Status UploadByPut(HttpClient& client, const Url& url, ByteSource& file,
                         const ObjectUpload& upload);

}  // namespace loudmill

#endif  // STORAGE_REMOTE_UPLOAD_H_
