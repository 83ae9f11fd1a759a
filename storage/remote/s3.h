// The S3 API: where a bucket is, how requests are signed, and listings.

#ifndef STORAGE_REMOTE_S3_H_
#define STORAGE_REMOTE_S3_H_

#include <map>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "audio/url.h"
#include "storage/remote/http.h"

namespace loudmill {

// What is empty here comes from the variables and files of Amazon's own tools.
// A cloud's metadata service is never asked.
struct S3Settings {
  std::string endpoint = {};  // Of a server other than Amazon's.
  std::string region = {};
  std::string credentials_file = {};
};

// The file that credentials would come from; empty if there is none.
std::string S3CredentialsFile(const S3Settings& settings);

// One bucket, with the credentials of the moment. Without any, requests go
// unsigned.
class S3Bucket {
 public:
  using Query = std::map<std::string, std::string>;

  static absl::StatusOr<S3Bucket> Find(const S3Settings& settings,
                                       const std::string& name);

  // `body` is read once here, as its hash is signed.
  absl::StatusOr<HttpRequest> Request(std::string method,
                                      const std::string& key,
                                      const Query& query = {},
                                      HttpRequest::Body body = {}) const;

  // All the keys that start with `prefix`, in order.
  absl::StatusOr<std::vector<std::string>> List(
      HttpClient& client, const std::string& prefix) const;

 private:
  S3Bucket() = default;

  HttpRequest pattern_;  // Its path ends in a slash.
};

// As StatusOfResponse(), with the name that S3 gives the error.
absl::Status StatusOfS3Response(const HttpResponse& response);

// Sends `request`, and fails unless it succeeds.
absl::StatusOr<HttpResponse> AskS3(HttpClient& client,
                                   absl::StatusOr<HttpRequest> request);

// The text of each element at `path` in an answer, as "/Error/Code".
std::vector<std::string> XmlTexts(const std::string& xml, const char* path);

}  // namespace loudmill

#endif  // STORAGE_REMOTE_S3_H_
