#include "storage/remote/upload.h"

#include <algorithm>
#include <deque>
#include <memory>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "audio/status.h"
#include "storage/unique_id.h"

namespace loudmill {
namespace {

constexpr uint64_t kPartBytes = 8 << 20;
constexpr uint64_t kMostParts = 10'000;  // S3's limit.
constexpr size_t kPartsAtOnce = 4;

// Tells our own object from a rival's when an answer was lost.
constexpr char kIdHeader[] = "x-amz-meta-loudmill-upload";

// Players refuse a playlist that is served as anything else.
std::string ContentType(absl::string_view name) {
  constexpr std::pair<const char*, const char*> kTypes[] = {
      {".m3u8", "application/vnd.apple.mpegurl"},
      {".mpd", "application/dash+xml"},
      {".m4a", "audio/mp4"},
      {".m4s", "video/iso.segment"},
      {".mp4", "video/mp4"},
      {".mp3", "audio/mpeg"},
      {".flac", "audio/flac"},
      {".wav", "audio/wav"},
      {".html", "text/html"}};
  for (const auto& [extension, type] : kTypes) {
    if (absl::EndsWithIgnoreCase(name, extension)) return type;
  }
  return "application/octet-stream";
}

// Sends the request that makes the object appear.
absl::StatusOr<HttpResponse> Publish(HttpClient& client,
                                     const HttpRequest& request,
                                     IfExists if_exists) {
  if (if_exists == IfExists::kReplace) return client.Send(request);
  HttpRequest guarded = request;
  guarded.headers.emplace_back("If-None-Match: *");
  ASSIGN_OR_RETURN(HttpResponse response, client.Send(std::move(guarded)));
  // A server without conditional writes has only our earlier look to go by.
  if (response.status == 501) return client.Send(request);
  return response;
}

// Completing answers 200 first, and may report an error afterwards.
bool HasFailedLate(const HttpResponse& response) {
  return response.is_success() &&
         XmlTexts(response.body, "/CompleteMultipartUploadResult").empty();
}

class S3Upload {
 public:
  S3Upload(HttpClient& client, const S3Bucket& bucket, const std::string& key,
           ByteSource& file, const ObjectUpload& options)
      : client_(client),
        bucket_(bucket),
        key_(key),
        file_(file),
        options_(options) {}

  absl::Status Run() {
    RETURN_IF_ERROR(options_.approve());
    if (options_.follows_attempt) AbortEarlierUploads();
    ASSIGN_OR_RETURN(const uint64_t size, file_.AwaitSize());
    if (size <= kPartBytes) {
      ASSIGN_OR_RETURN(HttpRequest put,
                       bucket_.Request("PUT", key_, {}, {&file_, 0, size}));
      Describe(put);
      return Outcome(Publish(client_, put, options_.if_exists));
    }
    ASSIGN_OR_RETURN(const std::string upload_id, BeginParts());
    absl::Status status = SendPartsAndComplete(upload_id, size);
    if (!status.ok()) Abort(upload_id);
    return status;
  }

 private:
  absl::StatusOr<HttpResponse> Head() {
    return AskS3(client_, bucket_.Request("HEAD", key_));
  }

  void Describe(HttpRequest& request) {
    std::map<std::string, std::string> headers = {
        {"content-type", ContentType(key_)}};
    if (options_.if_exists == IfExists::kReplace) {
      const HttpResponse old = Head().value_or(HttpResponse());
      for (const auto& [name, value] : old.headers) {
        if (!value.empty() &&
            (absl::StartsWith(name, "x-amz-meta-") || name == "content-type" ||
             name == "cache-control" || name == "content-disposition")) {
          headers[name] = value;
        }
      }
    }
    headers[kIdHeader] = id_;
    for (const auto& [name, value] : headers) {
      request.headers.push_back(absl::StrCat(name, ": ", value));
    }
  }

  // Not stopped by a cancellation, so that no upload is made unknown to us.
  absl::StatusOr<std::string> BeginParts() {
    ASSIGN_OR_RETURN(HttpRequest request,
                     bucket_.Request("POST", key_, {{"uploads", ""}}));
    Describe(request);
    ASSIGN_OR_RETURN(const auto client, HttpClient::Create(nullptr));
    ASSIGN_OR_RETURN(const HttpResponse begun, AskS3(*client, request));
    const auto ids =
        XmlTexts(begun.body, "/InitiateMultipartUploadResult/UploadId");
    if (ids.empty())
      return absl::UnavailableError("the server began no upload");
    return ids[0];
  }

  // Returns the list of parts that completes the upload.
  absl::StatusOr<std::string> SendParts(const std::string& upload_id,
                                        uint64_t size) {
    const uint64_t part_bytes = std::max(kPartBytes, size / kMostParts + 1);
    std::deque<std::unique_ptr<HttpTransfer>> sending;
    std::string list;
    for (uint64_t offset = 0, listed = 0; offset < size || !sending.empty();) {
      if (offset < size && sending.size() < kPartsAtOnce) {
        const S3Bucket::Query query = {
            {"partNumber", absl::StrCat(offset / part_bytes + 1)},
            {"uploadId", upload_id}};
        const uint64_t count = std::min(part_bytes, size - offset);
        ASSIGN_OR_RETURN(
            HttpRequest put,
            bucket_.Request("PUT", key_, query, {&file_, offset, count}));
        sending.push_back(client_.Start(std::move(put)));
        offset += count;
        continue;
      }
      HttpTransfer& oldest = *sending.front();
      RETURN_IF_ERROR(client_.Await([&] { return oldest.is_done(); }));
      RETURN_IF_ERROR(oldest.status());
      RETURN_IF_ERROR(StatusOfS3Response(oldest.response()));
      absl::StrAppend(&list, "<Part><PartNumber>", ++listed,
                      "</PartNumber><ETag>",
                      absl::StrReplaceAll(oldest.response().Header("etag"),
                                          {{"&", "&amp;"}, {"<", "&lt;"}}),
                      "</ETag></Part>");
      sending.pop_front();
    }
    return absl::StrCat("<CompleteMultipartUpload>", list,
                        "</CompleteMultipartUpload>");
  }

  absl::Status SendPartsAndComplete(const std::string& upload_id,
                                    uint64_t size) {
    ASSIGN_OR_RETURN(const std::string list, SendParts(upload_id, size));
    RETURN_IF_ERROR(options_.approve());
    MemorySource body({list.begin(), list.end()});
    ASSIGN_OR_RETURN(HttpRequest complete,
                     bucket_.Request("POST", key_, {{"uploadId", upload_id}},
                                     {&body, 0, list.size()}));
    complete.headers.emplace_back("Content-Type: application/xml");
    complete.is_transient = HasFailedLate;
    absl::StatusOr<HttpResponse> response =
        Publish(client_, complete, options_.if_exists);
    if (response.ok() && HasFailedLate(*response)) response->status = 500;
    return Outcome(response);
  }

  // A retry fails if the try before it succeeded, and only its answer was lost.
  absl::Status Outcome(const absl::StatusOr<HttpResponse>& response) {
    absl::Status status =
        response.ok() ? StatusOfS3Response(*response) : response.status();
    if (status.ok() ||
        (response.ok() &&
         Head().value_or(HttpResponse()).Header(kIdHeader) == id_)) {
      return absl::OkStatus();
    }
    return response.ok() && response->status == 412 ? OutputExistsError()
                                                    : status;
  }

  // By a client of its own, as it must be done for a cancelled job too.
  void Abort(const std::string& upload_id) {
    const auto client = HttpClient::Create(nullptr);
    if (!client.ok()) return;
    AskS3(**client, bucket_.Request("DELETE", key_, {{"uploadId", upload_id}}))
        .IgnoreError();
  }

  // Those of this very key come first among those that start with it.
  void AbortEarlierUploads() {
    const auto list =
        AskS3(client_,
              bucket_.Request("GET", "", {{"prefix", key_}, {"uploads", ""}}));
    if (!list.ok()) return;
    const auto keys =
        XmlTexts(list->body, "/ListMultipartUploadsResult/Upload/Key");
    const auto ids =
        XmlTexts(list->body, "/ListMultipartUploadsResult/Upload/UploadId");
    for (size_t i = 0; i < std::min(keys.size(), ids.size()); ++i) {
      if (keys[i] == key_) Abort(ids[i]);
    }
  }

  HttpClient& client_;
  const S3Bucket& bucket_;
  const std::string& key_;
  ByteSource& file_;
  const ObjectUpload& options_;
  const std::string id_ = NewUniqueId();
};

}  // namespace

absl::Status UploadToS3(HttpClient& client, const S3Bucket& bucket,
                        const std::string& key, ByteSource& file,
                        const ObjectUpload& upload) {
  return S3Upload(client, bucket, key, file, upload).Run();
}

absl::Status UploadByPut(HttpClient& client, const Url& url, ByteSource& file,
                         const ObjectUpload& upload) {
  RETURN_IF_ERROR(upload.approve());
  ASSIGN_OR_RETURN(const uint64_t size, file.AwaitSize());
  // No Content-Type: a presigned URL of the older form signs its absence.
  ASSIGN_OR_RETURN(
      const HttpResponse response,
      Publish(client, {.method = "PUT", .url = url, .body = {&file, 0, size}},
              upload.if_exists));
  return response.status == 412 ? OutputExistsError()
                                : StatusOfS3Response(response);
}

}  // namespace loudmill
