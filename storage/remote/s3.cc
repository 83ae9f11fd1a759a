#include "storage/remote/s3.h"

#include <openssl/evp.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <memory>
#include <pugixml.hpp>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "audio/status.h"
#include "storage/encoding.h"

namespace loudmill {
namespace {

constexpr size_t kMaxListedKeys = 10'000'000;

struct Credentials {
  std::string key_id = {};
  std::string secret = {};
  std::string session_token = {};
};

// `given`, or else the first of these variables that is set.
std::string Setting(const std::string& given,
                    std::initializer_list<const char*> variables) {
  if (!given.empty()) return given;
  for (const char* variable : variables) {
    const char* value = std::getenv(variable);
    if (value != nullptr && *value != '\0') return value;
  }
  return "";
}

// No error quotes a line.
absl::StatusOr<Credentials> ReadCredentialsFile(const std::string& path) {
  ASSIGN_OR_RETURN(const std::string text,
                   ReadUnicodeFile(path, Comments::kHashLines));
  std::string wanted = Setting("", {"AWS_PROFILE"});
  if (wanted.empty()) wanted = "default";
  Credentials found;
  bool is_wanted = true;  // Lines ahead of any [profile] count for all.
  const std::string spaced = absl::StrReplaceAll(text, {{"\u00a0", " "}});
  for (absl::string_view line : absl::StrSplit(spaced, '\n')) {
    line = absl::StripAsciiWhitespace(line);
    if (absl::StartsWith(line, "[")) {
      is_wanted = absl::StripAsciiWhitespace(
                      line.substr(1, line.find(']') - 1)) == wanted;
    }
    if (!is_wanted) continue;
    const std::pair<absl::string_view, absl::string_view> parts =
        absl::StrSplit(line, absl::MaxSplits('=', 1));
    const std::string name =
        absl::AsciiStrToLower(absl::StripAsciiWhitespace(parts.first));
    const std::string value(absl::StripAsciiWhitespace(parts.second));
    if (name == "aws_access_key_id") found.key_id = value;
    if (name == "aws_secret_access_key") found.secret = value;
    if (name == "aws_session_token") found.session_token = value;
  }
  if (!found.key_id.empty() && !found.secret.empty()) return found;
  return absl::InvalidArgumentError(
      absl::StrCat(path, ": the profile [", wanted,
                   "] needs aws_access_key_id and aws_secret_access_key"));
}

// Read anew for each object, so that a file can be rotated under a daemon.
absl::StatusOr<Credentials> FindCredentials(const S3Settings& settings) {
  Credentials given = {Setting("", {"AWS_ACCESS_KEY_ID"}),
                       Setting("", {"AWS_SECRET_ACCESS_KEY"}),
                       Setting("", {"AWS_SESSION_TOKEN"})};
  if (settings.credentials_file.empty() && !given.key_id.empty()) return given;
  const std::string file = S3CredentialsFile(settings);
  if (file.empty()) return Credentials();
  return ReadCredentialsFile(file);
}

absl::StatusOr<Url> BucketUrl(const S3Settings& settings,
                              const std::string& region,
                              const std::string& bucket) {
  const std::string endpoint =
      Setting(settings.endpoint, {"AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL"});
  const std::string amazon =
      absl::StrCat("s3.", region, ".amazonaws.com",
                   absl::StartsWith(region, "cn-") ? ".cn" : "");
  // Amazon's certificate covers no name with a further dot.
  if (endpoint.empty() && !absl::StrContains(bucket, '.')) {
    return ParseUrl(absl::StrCat("https://", bucket, ".", amazon));
  }
  absl::StatusOr<Url> url =
      ParseUrl(endpoint.empty() ? "https://" + amazon : endpoint);
  RETURN_IF_ERROR(At("the S3 endpoint", url.status()));
  absl::StrAppend(&url->path, absl::EndsWith(url->path, "/") ? "" : "/", bucket,
                  "/");
  return url;
}

absl::StatusOr<std::string> Sha256Of(const HttpRequest::Body& body) {
  const std::unique_ptr<EVP_MD_CTX, void (*)(EVP_MD_CTX*)> state(
      EVP_MD_CTX_new(), EVP_MD_CTX_free);
  EVP_DigestInit_ex(state.get(), EVP_sha256(), nullptr);
  std::vector<uint8_t> piece;
  for (uint64_t done = 0; done < body.count; done += piece.size()) {
    piece.resize(std::min<uint64_t>(body.count - done, 256 << 10));
    RETURN_IF_ERROR(body.source->ReadExactly(body.offset + done, piece));
    EVP_DigestUpdate(state.get(), piece.data(), piece.size());
  }
  std::array<unsigned char, 32> hash;
  EVP_DigestFinal_ex(state.get(), hash.data(), nullptr);
  return absl::BytesToHexString(
      {reinterpret_cast<const char*>(hash.data()), hash.size()});
}

// Empty if the answer names none.
std::string ErrorName(const HttpResponse& response) {
  const std::vector<std::string> names = XmlTexts(response.body, "/Error/Code");
  return names.empty() ? "" : PercentEncode(names[0].substr(0, 64));
}

bool IsTransientForS3(const HttpResponse& response) {
  if (response.is_success()) return false;
  const std::string name = ErrorName(response);
  return name == "RequestTimeout" || name == "ConditionalRequestConflict" ||
         name == "OperationAborted";
}

}  // namespace

std::string S3CredentialsFile(const S3Settings& settings) {
  std::string named =
      Setting(settings.credentials_file, {"AWS_SHARED_CREDENTIALS_FILE"});
  if (!named.empty()) return named;
  const std::string usual = Setting("", {"HOME"}) + "/.aws/credentials";
  return access(usual.c_str(), R_OK) == 0 ? usual : "";
}

absl::StatusOr<S3Bucket> S3Bucket::Find(const S3Settings& settings,
                                        const std::string& name) {
  if (name.empty() || !absl::ascii_isalnum(name[0])) {
    return absl::InvalidArgumentError("the URL names no bucket");
  }
  std::string region =
      Setting(settings.region, {"AWS_REGION", "AWS_DEFAULT_REGION"});
  if (region.empty()) region = "us-east-1";
  S3Bucket bucket;
  HttpRequest& pattern = bucket.pattern_;
  ASSIGN_OR_RETURN(pattern.url, BucketUrl(settings, region, name));
  pattern.is_transient = IsTransientForS3;
  ASSIGN_OR_RETURN(const Credentials credentials, FindCredentials(settings));
  if (credentials.key_id.empty()) return bucket;
  pattern.signing = {region, credentials.key_id, credentials.secret};
  if (!credentials.session_token.empty()) {
    pattern.headers.push_back("x-amz-security-token: " +
                              credentials.session_token);
  }
  return bucket;
}

// libcurl 7.88 signs the path and the query as they stand, so they are written
// in the signature's canonical form: encoded, sorted, and each with its "=".
absl::StatusOr<HttpRequest> S3Bucket::Request(std::string method,
                                              const std::string& key,
                                              const Query& query,
                                              HttpRequest::Body body) const {
  HttpRequest request = pattern_;
  request.method = std::move(method);
  request.url.path += PercentEncode(key, "/");
  for (const auto& [name, value] : query) {
    absl::StrAppend(&request.url.query, request.url.query.empty() ? "" : "&",
                    name, "=", PercentEncode(value));
  }
  request.body = body;
  ASSIGN_OR_RETURN(const std::string hash, Sha256Of(body));
  request.headers.push_back("x-amz-content-sha256: " + hash);
  return request;
}

absl::StatusOr<std::vector<std::string>> S3Bucket::List(
    HttpClient& client, const std::string& prefix) const {
  Query query = {
      {"encoding-type", "url"}, {"list-type", "2"}, {"prefix", prefix}};
  std::vector<std::string> keys;
  while (keys.size() < kMaxListedKeys) {
    ASSIGN_OR_RETURN(const HttpResponse page,
                     AskS3(client, Request("GET", "", query)));
    const auto is = [&](const char* path, const std::string& text) {
      return XmlTexts(page.body, path) == std::vector{text};
    };
    const bool is_encoded = is("/ListBucketResult/EncodingType", "url");
    for (const std::string& key :
         XmlTexts(page.body, "/ListBucketResult/Contents/Key")) {
      keys.push_back(is_encoded
                         ? PercentDecode(absl::StrReplaceAll(key, {{"+", " "}}))
                         : key);
    }
    if (is("/ListBucketResult/IsTruncated", "false")) return keys;
    const auto next =
        XmlTexts(page.body, "/ListBucketResult/NextContinuationToken");
    if (next.empty() ||
        std::exchange(query["continuation-token"], next[0]) == next[0]) {
      return absl::DataLossError("the server's listing is not whole");
    }
  }
  return absl::OutOfRangeError(
      "the listing is past the limit of 10,000,000 objects");
}

absl::Status StatusOfS3Response(const HttpResponse& response) {
  absl::Status status = StatusOfResponse(response);
  if (status.ok()) return status;
  const std::string name = ErrorName(response);
  const std::string region =
      PercentEncode(response.Header("x-amz-bucket-region"));
  const bool is_misdirected =
      !region.empty() && (response.status == 301 || response.status == 400);
  return {IsTransientForS3(response) ? absl::StatusCode::kUnavailable
                                     : status.code(),
          absl::StrCat(
              status.message(), name.empty() ? "" : ", ", name,
              is_misdirected ? "; the bucket is in the region " + region : "")};
}

absl::StatusOr<HttpResponse> AskS3(HttpClient& client,
                                   absl::StatusOr<HttpRequest> request) {
  RETURN_IF_ERROR(request.status());
  ASSIGN_OR_RETURN(HttpResponse response, client.Send(*std::move(request)));
  RETURN_IF_ERROR(StatusOfS3Response(response));
  return response;
}

std::vector<std::string> XmlTexts(const std::string& xml, const char* path) {
  pugi::xml_document document;
  std::vector<std::string> texts;
  if (!document.load_buffer(xml.data(), xml.size())) return texts;
  for (const pugi::xpath_node& found : document.select_nodes(path)) {
    texts.emplace_back(found.node().child_value());
  }
  return texts;
}

}  // namespace loudmill
