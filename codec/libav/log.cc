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

constexpr size_t kLineBytes = 384;

// FFmpeg logs on the thread that called it, since we never let it start others.
struct ThreadLog {
  std::array<char, 4 * kLineBytes> text;
  size_t size;
  std::array<char, kLineBytes> last_error;  // Ends with a zero.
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

// Demuxers run parsers on the pictures too, whose faults are not the audio's.
bool IsFromVideoParser(const void* object) {
  if (object == nullptr) return false;
  const AVClass* kind = *static_cast<const AVClass* const*>(object);
  return kind != nullptr &&
         absl::string_view(kind->class_name) == "AVCodecContext" &&
         static_cast<const AVCodecContext*>(object)->codec_type ==
             AVMEDIA_TYPE_VIDEO;
}

}  // namespace

void KeepLogLine(void* object, int level, const char* format,
                 va_list arguments) {
  level &= 0xff;  // The upper bits are a colour.
  if (level > AV_LOG_WARNING || IsFromVideoParser(object)) return;
  ThreadLog& log = thread_log;
  // One call can complain without end, and its last words are the cause.
  if (log.size + kLineBytes > log.text.size()) {
    std::copy_n(&log.text[log.size - kLineBytes], kLineBytes, log.text.begin());
    log.size = kLineBytes;
  }
  char* line = &log.text[log.size];
  const size_t bytes = std::clamp<int>(
      std::vsnprintf(line, kLineBytes, format, arguments), 0, kLineBytes - 1);
  log.size += bytes;
  if (level <= AV_LOG_ERROR)
    std::copy_n(line, bytes + 1, log.last_error.begin());
}

void ClearLog() {
  thread_log.size = 0;
  thread_log.last_error[0] = 0;
}

absl::string_view Log() { return {thread_log.text.data(), thread_log.size}; }

std::string LastError() { return FirstLine(thread_log.last_error.data()); }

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
    // The AC-3 parser has codes of its own, without a text.
    cause = Av().av_strerror(code, text.data(), text.size()) == 0
                ? text.data()
                : "invalid data";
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
