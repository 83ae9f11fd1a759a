#include "service/http/gateway.h"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "audio/status.h"
#include "proto/check.pb.h"
#include "proto/media.pb.h"
#include "report/csv_report.h"
#include "report/html_report.h"
#include "service/http/json.h"
#include "service/http/routes.h"
#include "service/jobs/media_protos.h"
#include "service/jobs/profiles.h"
#include "service/rpc/protocol.h"
#include "service/runtime/fields.h"

namespace loudmill {
namespace {

constexpr char kJson[] = "application/json";
constexpr std::chrono::milliseconds kHangUpCheckPeriod(200);

// A report has scripts and styles of its own, so it gets no origin.
constexpr char kReportPolicy[] =
    "Content-Security-Policy: sandbox allow-scripts; default-src 'none'; "
    "style-src 'unsafe-inline'; script-src 'unsafe-inline'";

std::string ErrorLine(const absl::Status& error) {
  std::string json = ToJsonLine(ToProto(error));
  json.pop_back();
  return absl::StrCat(R"({"error":)", json, "}\n");
}

std::unique_ptr<Message> NewMessage(const google::protobuf::Descriptor* type) {
  return std::unique_ptr<Message>(
      google::protobuf::MessageFactory::generated_factory()
          ->GetPrototype(type)
          ->New());
}

// The profile that was judged by: a built-in one whole, and the user's own as
// far as the verdict tells.
v1::Profile ProfileOf(const v1::Compliance& compliance) {
  const absl::StatusOr<Profile> built_in = BuiltInProfile(compliance.profile());
  if (built_in.ok() && built_in->title == compliance.title())
    return ToProto(*built_in);
  v1::Profile profile;
  profile.set_name(compliance.profile());
  profile.set_title(compliance.title());
  profile.set_basis(compliance.basis());
  *profile.mutable_limits() = compliance.limits();
  return profile;
}

// Asks for what `check --report` asks for, as far as the request can.
void PrepareForReport(Message& request) {
  if (const auto* field =
          request.GetDescriptor()->FindFieldByName("for_report"))
    request.GetReflection()->SetBool(&request, field, true);
  auto* metering = MutableField<v1::Metering>(request);
  if (metering != nullptr && metering->overview_points() == 0)
    metering->set_overview_points(HtmlReport::PointsPerPlot(1));
}

void AnswerReport(Exchange& exchange, const Message& response, bool as_html) {
  const auto checks = FindAll<v1::CheckResponse>(response);
  if (checks.empty()) {
    return AnswerError(exchange, absl::FailedPreconditionError(
                                     "there is no verdict to report"));
  }
  const v1::CheckResponse& check = *checks[0];
  const std::string verdict =
      "Loudmill-Verdict: " +
      v1::Compliance::Verdict_Name(check.compliance().verdict());
  if (as_html) {
    HtmlReport report(ProfileOf(check.compliance()));
    report.Add(check);
    return exchange.Answer(
        {200, "text/html; charset=utf-8", {verdict, kReportPolicy}},
        report.ToHtml());
  }
  v1::Metering shape;
  shape.set_series(!FindAll<v1::Reading>(check).empty());
  if (!FindAll<v1::CheckedSegment>(check).empty()) shape.add_segments();
  exchange.Answer({200, "text/csv; charset=utf-8", {verdict}},
                  CsvReport(shape, true, {&check.input(), 1}).Rows(check));
}

class HttpCall final : public ServerCall {
 public:
  HttpCall(const google::protobuf::MethodDescriptor& descriptor,
           std::string client, Exchange& exchange)
      : route_(descriptor),
        client_(std::move(client)),
        exchange_(exchange),
        request_(NewMessage(descriptor.input_type())),
        response_(NewMessage(descriptor.output_type())) {}

  absl::Status ReadRequest() {
    const std::string type = exchange_.Header("Content-Type");
    if (absl::StartsWithIgnoreCase(type, "multipart/")) {
      return absl::InvalidArgumentError(
          "send the file itself as the body (curl --data-binary @FILE), not a "
          "form");
    }
    is_upload_ =
        route_.takes_upload && !absl::StartsWithIgnoreCase(type, kJson);
    if (!is_upload_) RETURN_IF_ERROR(ReadJsonBody());
    RETURN_IF_ERROR(ReadParameters());
    auto* media = is_upload_ ? MutableField<v1::Media>(*request_) : nullptr;
    if (media != nullptr && media->path().empty() && !media->has_size_bytes() &&
        exchange_.content_length()) {
      media->set_size_bytes(*exchange_.content_length());
    }
    if (alt_ == "html") PrepareForReport(*request_);
    return absl::OkStatus();
  }

  const std::string& client() const override { return client_; }

  absl::StatusOr<bool> Receive(Message& message) override {
    RETURN_IF_ERROR(CheckWanted());
    if (!std::exchange(has_given_request_, true)) {
      message.CopyFrom(*request_);
      return true;
    }
    if (!is_upload_) return false;
    message.Clear();
    std::string& piece = *MutableField<v1::Chunk>(message)->mutable_data();
    RETURN_IF_ERROR(exchange_.ReadBody(piece));
    return !piece.empty();
  }

  absl::Status Send(const Message& message) override {
    RETURN_IF_ERROR(CheckWanted());
    if (route_.is_stream && alt_ == "json")
      return Stream("application/x-ndjson", ToJsonLine(message));
    const auto chunks = FindAll<v1::Chunk>(message);
    if (alt_ != "media" || chunks.empty()) {
      response_->CopyFrom(message);
      return absl::OkStatus();
    }
    if (chunks[0]->file_index() != 0) {
      return absl::InvalidArgumentError("alt=media can carry only one file");
    }
    return Stream("application/octet-stream", chunks[0]->data());
  }

  // Until the upload is in, an error should still get its own HTTP code.
  bool IsListening() override {
    return alt_ == "json" && exchange_.has_read_body() &&
           exchange_.connection().is_writable();
  }

  absl::Status CheckWanted() override {
    return is_abandoned_ ? absl::CancelledError("the client has gone")
                         : absl::OkStatus();
  }

  void Finish(const absl::Status& status) override {
    if (is_finished_.exchange(true)) return;
    if (is_streaming_) {
      // A file that breaks off must not look whole.
      if (!status.ok() && alt_ == "media") return;
      if (!status.ok()) exchange_.Write(ErrorLine(status)).IgnoreError();
      exchange_.EndStream();
    } else if (!status.ok()) {
      AnswerError(exchange_, status);
    } else if (alt_ == "html" || alt_ == "csv") {
      AnswerReport(exchange_, *response_, alt_ == "html");
    } else {
      // A job that was asked for a file and made none says why in its result.
      exchange_.Answer({alt_ == "media" ? 422 : 200, kJson},
                       ToJsonLine(*response_));
    }
  }

  // Hands the call to `method`, and waits until that lets go of it.
  void Run(const Method& method) {
    method.start(std::shared_ptr<ServerCall>(this, [this](ServerCall*) {
      Finish(absl::CancelledError());
      const std::lock_guard lock(mutex_);
      is_released_ = true;
      released_.notify_all();
    }));
    std::unique_lock lock(mutex_);
    while (!released_.wait_for(lock, kHangUpCheckPeriod,
                               [&] { return is_released_; })) {
      if (exchange_.connection().has_hung_up()) is_abandoned_ = true;
    }
  }

 private:
  absl::Status ReadJsonBody() {
    std::string json;
    for (std::string piece; !exchange_.has_read_body(); json += piece) {
      RETURN_IF_ERROR(exchange_.ReadBody(piece));
      if (json.size() + piece.size() > kMaxRequestBytes) {
        return absl::ResourceExhaustedError(
            absl::StrCat("the request is past the limit of ",
                         kMaxRequestBytes >> 20, " MiB"));
      }
    }
    return json.empty() ? absl::OkStatus() : MergeJson(json, *request_);
  }

  absl::Status ReadParameters() {
    for (const auto& [name, value] : exchange_.parameters()) {
      if (name == "alt") {
        alt_ = value;
      } else if (name == "json") {
        RETURN_IF_ERROR(MergeJson(value, *request_));
      } else {
        RETURN_IF_ERROR(MergeField(name, value, *request_));
      }
    }
    if (std::ranges::count(route_.alternatives, alt_) > 0)
      return absl::OkStatus();
    return absl::InvalidArgumentError(absl::StrCat(
        "here alt is one of ", absl::StrJoin(route_.alternatives, ", ")));
  }

  absl::Status Stream(const char* content_type, absl::string_view bytes) {
    absl::Status status;
    if (!std::exchange(is_streaming_, true))
      status = exchange_.StartStream({200, content_type});
    if (status.ok()) status = exchange_.Write(bytes);
    if (!status.ok()) {  // Nothing may follow half a piece.
      is_abandoned_ = true;
      exchange_.connection().Break();
    }
    return status;
  }

  const Route route_;
  const std::string client_;
  Exchange& exchange_;
  const std::unique_ptr<Message> request_;
  const std::unique_ptr<Message> response_;  // The last that was not streamed.
  std::string alt_ = "json";
  bool is_upload_ = false;
  bool has_given_request_ = false;
  bool is_streaming_ = false;
  std::atomic<bool> is_abandoned_ = false;
  std::atomic<bool> is_finished_ = false;

  std::mutex mutex_;
  std::condition_variable released_;
  bool is_released_ = false;
};

}  // namespace

void CallOverHttp(const Method& method,
                  const google::protobuf::MethodDescriptor& descriptor,
                  const std::string& client, Exchange& exchange) {
  HttpCall call(descriptor, client, exchange);
  if (const absl::Status read = call.ReadRequest(); !read.ok())
    return AnswerError(exchange, read);
  call.Run(method);
}

void AnswerError(Exchange& exchange, const absl::Status& error, int code) {
  AnswerHead head = {code != 0 ? code : HttpCodeOf(error.code()), kJson};
  if (absl::IsUnauthenticated(error))
    head.headers.emplace_back("WWW-Authenticate: Bearer");
  exchange.Answer(head, ErrorLine(error));
}

}  // namespace loudmill
