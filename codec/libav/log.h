// FFmpeg returns a bare code and logs the cause. We keep what it logs for the
// calling thread, to explain the code, and nothing reaches standard error.

#ifndef CODEC_LIBAV_LOG_H_
#define CODEC_LIBAV_LOG_H_

#include <cstdarg>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace loudmill::libav {

// For av_log_set_callback().
void KeepLogLine(void* object, int level, const char* format,
                 va_list arguments);

// Call before the FFmpeg function whose complaints are wanted.
void ClearLog();

// This thread's latest warnings and errors since ClearLog(), a line each.
absl::string_view Log();

// The latest of those that is an error; empty if none is.
std::string LastError();

// What the log says that FFmpeg does not implement; empty if nothing.
std::string MissingFeature();

// OK unless `code` is negative; then "<what>: <cause>".
absl::Status ToStatus(int code, absl::string_view what);

}  // namespace loudmill::libav

#endif  // CODEC_LIBAV_LOG_H_
