// One request of HTTP/1.1, and its answer.

#ifndef SERVICE_HTTP_EXCHANGE_H_
#define SERVICE_HTTP_EXCHANGE_H_

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "service/http/connection.h"

namespace loudmill {

struct AnswerHead {
  int code = 200;
  std::string content_type = "text/plain; charset=utf-8";
  // "Name: value", and never a client's text.
  std::vector<std::string> headers = {};
};

// One thread may read the body while another answers.
class Exchange {
 public:
  using Parameters = std::vector<std::pair<std::string, std::string>>;

  // `unparsed` holds what has been read ahead, from one exchange to the next.
  Exchange(Connection& connection, std::string& unparsed,
           Connection::Clock::duration idle_timeout);
  ~Exchange();

  // Call it first. INVALID_ARGUMENT deserves an answer, and other errors none.
  absl::Status ReadHead();

  const std::string& method() const { return method_; }
  const std::string& path() const { return path_; }  // As it was sent.
  const Parameters& parameters() const { return parameters_; }  // Decoded.
  std::string Header(absl::string_view name) const;  // Empty if it is absent.
  std::optional<uint64_t> content_length() const;
  Connection& connection() const { return connection_; }

  // The next piece of the body, as soon as there is one. Empty at its end.
  absl::Status ReadBody(std::string& piece);
  bool has_read_body() const { return has_read_body_; }

  // The whole answer.
  void Answer(const AnswerHead& head, absl::string_view body);

  // An answer in pieces. Without EndStream() the client sees it break off.
  absl::Status StartStream(const AnswerHead& head);
  absl::Status Write(absl::string_view piece);
  void EndStream();

  // Whether the connection can take another request.
  bool is_reusable() const { return keeps_alive_ && is_answered_; }

 private:
  struct Parser;

  absl::Status Parse(Connection::Clock::time_point deadline);
  std::string HeadText(const AnswerHead& head, absl::string_view framing);

  Connection& connection_;
  std::string& unparsed_;
  const Connection::Clock::duration idle_timeout_;
  const std::unique_ptr<Parser> parser_;
  std::string method_;
  std::string path_;
  Parameters parameters_;
  uint64_t parsed_bytes_ = 0;
  bool needs_more_ = false;
  bool awaits_continue_ = false;
  bool takes_chunks_ = true;
  bool keeps_alive_ = false;
  bool is_answered_ = false;
  std::atomic<bool> has_read_body_ = false;
};

}  // namespace loudmill

#endif  // SERVICE_HTTP_EXCHANGE_H_
