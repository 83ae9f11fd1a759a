#include "storage/remote/remote_storage.h"

#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "storage/remote/download.h"

namespace loudmill {
namespace {

std::string KeyOf(const Url& url) { return url.path.substr(1); }

absl::StatusOr<Url> ObjectUrl(const std::string& text,
                              const UrlAllowList& allowed) {
  ASSIGN_OR_RETURN(Url url, ParseUrl(text));
  RETURN_IF_ERROR(allowed.Check(url));
  if (url.scheme == "s3" && absl::EndsWith(url.path, "/")) {
    return absl::InvalidArgumentError("is a folder, not a file");
  }
  if (url.scheme == "s3" || absl::StartsWith(url.scheme, "http")) return url;
  return absl::InvalidArgumentError("is a live source, not a file");
}

absl::StatusOr<HttpRequest> GetRequest(const std::string& text,
                                       const UrlAllowList& allowed,
                                       const S3Settings& s3) {
  ASSIGN_OR_RETURN(const Url url, ObjectUrl(text, allowed));
  if (url.scheme != "s3") return HttpRequest{.url = url, .redirects = &allowed};
  ASSIGN_OR_RETURN(const S3Bucket bucket, S3Bucket::Find(s3, url.host));
  return bucket.Request("GET", KeyOf(url));
}

}  // namespace

absl::StatusOr<VersionedSource> RemoteStorage::Open(
    const std::string& url, Spool& spool, CheckWanted check_wanted) const {
  ASSIGN_OR_RETURN(HttpRequest request, GetRequest(url, readable, s3));
  ASSIGN_OR_RETURN(auto client, HttpClient::Create(std::move(check_wanted)));
  return OpenDownload(std::move(client), std::move(request), spool);
}

absl::StatusOr<std::string> RemoteStorage::VersionOf(
    const std::string& url, CheckWanted check_wanted) const {
  ASSIGN_OR_RETURN(HttpRequest request, GetRequest(url, readable, s3));
  ASSIGN_OR_RETURN(const auto client,
                   HttpClient::Create(std::move(check_wanted)));
  return FetchVersion(*client, std::move(request));
}

absl::Status RemoteStorage::CheckOutput(const std::string& url,
                                        IfExists if_exists,
                                        CheckWanted check_wanted) const {
  ASSIGN_OR_RETURN(HttpRequest request, GetRequest(url, writable, s3));
  if (if_exists == IfExists::kReplace) return absl::OkStatus();
  ASSIGN_OR_RETURN(const auto client,
                   HttpClient::Create(std::move(check_wanted)));
  const absl::Status found = FetchVersion(*client, std::move(request)).status();
  if (found.ok()) return OutputExistsError();
  // One may be allowed to write where one may not read.
  return absl::IsUnavailable(found) ? found : absl::OkStatus();
}

absl::Status RemoteStorage::Upload(const std::string& url, ByteSource& file,
                                   const ObjectUpload& upload,
                                   CheckWanted check_wanted) const {
  ASSIGN_OR_RETURN(const Url object, ObjectUrl(url, writable));
  ASSIGN_OR_RETURN(const auto client,
                   HttpClient::Create(std::move(check_wanted)));
  if (object.scheme != "s3") return UploadByPut(*client, object, file, upload);
  ASSIGN_OR_RETURN(const S3Bucket bucket, S3Bucket::Find(s3, object.host));
  return UploadToS3(*client, bucket, KeyOf(object), file, upload);
}

absl::StatusOr<std::vector<std::string>> RemoteStorage::List(
    const std::string& url) const {
  ASSIGN_OR_RETURN(const Url folder, ParseUrl(url));
  RETURN_IF_ERROR(readable.Check(folder));
  ASSIGN_OR_RETURN(const S3Bucket bucket, S3Bucket::Find(s3, folder.host));
  ASSIGN_OR_RETURN(const auto client, HttpClient::Create(nullptr));
  ASSIGN_OR_RETURN(std::vector<std::string> names,
                   bucket.List(*client, KeyOf(folder)));
  for (std::string& name : names)
    name = absl::StrCat("s3://", folder.host, "/", name);
  return names;
}

}  // namespace loudmill
