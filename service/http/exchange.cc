#include "service/http/exchange.h"

#include <boost/beast/http/buffer_body.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/status.hpp>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "audio/status.h"
#include "audio/url.h"

namespace loudmill {
namespace {

namespace http = boost::beast::http;

constexpr size_t kPieceBytes = 64 << 10;
// Of a request's head, and of the lines that frame a chunk.
constexpr uint32_t kMostHeadBytes = 64 << 10;
// For all of a head, and so for an idle connection too.
constexpr std::chrono::seconds kHeadTimeout(20);

std::string Decoded(absl::string_view text) {
  return PercentDecode(absl::StrReplaceAll(text, {{"+", " "}}));
}

}  // namespace

struct Exchange::Parser : http::request_parser<http::buffer_body> {};

Exchange::Exchange(Connection& connection, std::string& unparsed,
                   Connection::Clock::duration idle_timeout)
    : connection_(connection),
      unparsed_(unparsed),
      idle_timeout_(idle_timeout),
      parser_(std::make_unique<Parser>()) {
  parser_->header_limit(kMostHeadBytes);
  parser_->body_limit(UINT64_MAX);  // Whoever reads it sets the limit.
}

Exchange::~Exchange() = default;

absl::Status Exchange::Parse(Connection::Clock::time_point deadline) {
  if (unparsed_.empty() || needs_more_) {
    const size_t had = unparsed_.size();
    if (had > kMostHeadBytes)
      return absl::InvalidArgumentError("a line of the request is too long");
    unparsed_.resize(had + kPieceBytes);
    const absl::StatusOr<size_t> count =
        connection_.Read(std::span(unparsed_).subspan(had), deadline);
    unparsed_.resize(had + count.value_or(0));
    RETURN_IF_ERROR(count.status());
    if (*count == 0) return absl::CancelledError("the request broke off");
  }
  boost::beast::error_code error;
  const size_t parsed = parser_->put(boost::asio::buffer(unparsed_), error);
  unparsed_.erase(0, parsed);
  parsed_bytes_ += parsed;
  needs_more_ = error == http::error::need_more;
  if (!error || needs_more_ || error == http::error::need_buffer)
    return absl::OkStatus();
  return absl::InvalidArgumentError("not valid HTTP/1.1: " + error.message());
}

absl::Status Exchange::ReadHead() {
  const auto deadline = Connection::Clock::now() + kHeadTimeout;
  while (!parser_->is_header_done()) {
    RETURN_IF_ERROR(Parse(deadline));
    // Beast's own limit starts anew with each piece that it is given.
    if (parsed_bytes_ > kMostHeadBytes)
      return absl::InvalidArgumentError("the request's head is too long");
  }
  const auto& request = parser_->get();
  method_ = std::string(request.method_string());
  using Halves = std::pair<std::string, std::string>;
  const Halves target =
      absl::StrSplit(std::string(request.target()), absl::MaxSplits('?', 1));
  path_ = target.first;
  for (const absl::string_view parameter :
       absl::StrSplit(target.second, '&', absl::SkipEmpty())) {
    const Halves pair = absl::StrSplit(parameter, absl::MaxSplits('=', 1));
    parameters_.emplace_back(Decoded(pair.first), Decoded(pair.second));
  }
  takes_chunks_ = request.version() >= 11;
  awaits_continue_ = absl::EqualsIgnoreCase(Header("Expect"), "100-continue");
  has_read_body_ = parser_->is_done();
  // Otherwise the body would be taken for the next request: RFC 9112, 6.3.
  if (!Header("Transfer-Encoding").empty() && !parser_->chunked())
    return absl::InvalidArgumentError("the transfer coding must be chunked");
  keeps_alive_ = takes_chunks_ && parser_->keep_alive();
  return absl::OkStatus();
}

std::string Exchange::Header(absl::string_view name) const {
  return std::string(parser_->get()[{name.data(), name.size()}]);
}

std::optional<uint64_t> Exchange::content_length() const {
  const boost::optional<uint64_t> length = parser_->content_length();
  return length ? std::optional(*length) : std::nullopt;
}

absl::Status Exchange::ReadBody(std::string& piece) {
  if (std::exchange(awaits_continue_, false) && !has_read_body_) {
    RETURN_IF_ERROR(
        connection_.Write("HTTP/1.1 100 Continue\r\n\r\n", idle_timeout_));
  }
  piece.resize(kPieceBytes);
  auto& room = parser_->get().body();
  room.data = piece.data();
  room.size = piece.size();
  const auto deadline = Connection::Clock::now() + idle_timeout_;
  while (!parser_->is_done() && room.size == piece.size())
    RETURN_IF_ERROR(Parse(deadline));
  piece.resize(piece.size() - room.size);
  has_read_body_ = parser_->is_done();
  return absl::OkStatus();
}

std::string Exchange::HeadText(const AnswerHead& head,
                               absl::string_view framing) {
  keeps_alive_ &= has_read_body_;
  std::string text = absl::StrCat(
      "HTTP/1.1 ", head.code, " ",
      std::string(http::obsolete_reason(http::int_to_status(head.code))),
      "\r\nContent-Type: ", head.content_type,
      "\r\nX-Content-Type-Options: nosniff\r\nCache-Control: no-store\r\n",
      keeps_alive_ ? "" : "Connection: close\r\n", framing);
  for (const std::string& header : head.headers)
    absl::StrAppend(&text, header, "\r\n");
  return text + "\r\n";
}

void Exchange::Answer(const AnswerHead& head, absl::string_view body) {
  const std::string text = absl::StrCat(
      HeadText(head, absl::StrCat("Content-Length: ", body.size(), "\r\n")),
      method_ == "HEAD" ? "" : body);
  is_answered_ = connection_.Write(text, idle_timeout_).ok();
}

absl::Status Exchange::StartStream(const AnswerHead& head) {
  return connection_.Write(
      HeadText(head, takes_chunks_ ? "Transfer-Encoding: chunked\r\n" : ""),
      idle_timeout_);
}

absl::Status Exchange::Write(absl::string_view piece) {
  if (piece.empty() || !takes_chunks_)
    return connection_.Write(piece, idle_timeout_);
  return connection_.Write(
      absl::StrCat(absl::Hex(piece.size()), "\r\n", piece, "\r\n"),
      idle_timeout_);
}

void Exchange::EndStream() {
  is_answered_ =
      takes_chunks_ && connection_.Write("0\r\n\r\n", idle_timeout_).ok();
}

}  // namespace loudmill
