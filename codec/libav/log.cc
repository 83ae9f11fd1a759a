#include "codec/libav/log.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "codec/libav/library.h"

namespace loudmill::libav {
namespace {

struct ThreadLog {
  std::array<char, 1024> text;
  size_t size;
  size_t last_error;  // Where the latest line of error level starts.
  bool has_error;
};

thread_local ThreadLog thread_log;

// Lines can quote the input, so only plain characters pass.
std::string FirstLine(absl::string_view text) {
  text = text.substr(0, text.find('\n'));
  std::string line(absl::StripAsciiWhitespace(text));
  while (!line.empty() && (line.back() == '.' || line.back() == '!')) {
    line.pop_back();
  }
  std::replace_if(
      line.begin(), line.end(), [](char c) { return !absl::ascii_isprint(c); },
      '?');
  return line;
}

}  // namespace

void KeepLogLine(void* /*object*/, int level, const char* format,
                 va_list arguments) {
  level &= 0xff;  // The upper bits are a colour.
  ThreadLog& log = thread_log;
  const size_t room = log.text.size() - log.size;
  if (level > AV_LOG_WARNING || room <= 1) return;
  if (level <= AV_LOG_ERROR) {
    log.last_error = log.size;
    log.has_error = true;
  }
  const int count =
      std::vsnprintf(log.text.data() + log.size, room, format, arguments);
  log.size += std::min<size_t>(std::max(count, 0), room - 1);
}

void ClearLog() {
  thread_log.size = 0;
  thread_log.has_error = false;
}

absl::string_view Log() { return {thread_log.text.data(), thread_log.size}; }

std::string LastError() {
  return thread_log.has_error ? FirstLine(Log().substr(thread_log.last_error))
                              : "";
}

std::string MissingFeature() {
  const size_t end = Log().find(" is not implemented.");
  if (end == absl::string_view::npos) return {};
  const absl::string_view before = Log().substr(0, end);
  return FirstLine(before.substr(before.rfind('\n') + 1));
}

absl::Status ToStatus(int code, absl::string_view what) {
  if (code >= 0) return absl::OkStatus();
  if (const std::string feature = MissingFeature(); !feature.empty()) {
    return absl::UnimplementedError(
        absl::StrCat(what, ": ", feature, " is not implemented"));
  }
  std::string cause = LastError();
  if (cause.empty()) {
    std::array<char, AV_ERROR_MAX_STRING_SIZE> text = {};
    Av().av_strerror(code, text.data(), text.size());
    cause = text.data();
  }
  const std::string message = absl::StrCat(what, ": ", cause);
  switch (code) {
    case AVERROR_PATCHWELCOME:
    case AVERROR(ENOSYS):
      return absl::UnimplementedError(message);
    case AVERROR_EOF:
      return absl::DataLossError(message);
    default:
      return absl::InvalidArgumentError(message);
  }
}

}  // namespace loudmill::libav
