#include "codec/libav/library.h"

#include <dlfcn.h>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "codec/libav/log.h"

namespace loudmill::libav {
namespace {

Functions functions;

// The major version is that of our headers, so the structures agree.
class Library {
 public:
  Library(const char* name, int major_version)
      : file_(absl::StrCat(name, ".so.", major_version)),
        handle_(dlopen(file_.c_str(), RTLD_LAZY | RTLD_LOCAL)) {
    if (handle_ == nullptr) Fail();
  }

  template <typename Function>
  void Find(const char* name, Function*& function) {
    if (!status_.ok()) return;
    function = reinterpret_cast<Function*>(dlsym(handle_, name));
    if (function == nullptr) Fail();
  }

  const absl::Status& status() const { return status_; }

 private:
  void Fail() {
    // NOLINTNEXTLINE(concurrency-mt-unsafe): glibc keeps it for each thread.
    const char* cause = dlerror();
    status_ = absl::UnimplementedError(absl::StrCat(
        "this format needs FFmpeg's ", file_, ", which did not load: ", cause));
  }

  std::string file_;
  void* handle_;  // Never closed.
  absl::Status status_;
};

#define LOUDMILL_FIND(name) library.Find(#name, functions.name);

absl::Status FindCodecFunctions() {
  Library library("libavcodec", LIBAVCODEC_VERSION_MAJOR);
  LOUDMILL_CODEC_FUNCTIONS(LOUDMILL_FIND)
  if (library.status().ok()) functions.av_log_set_callback(KeepLogLine);
  return library.status();
}

absl::Status FindFormatFunctions() {
  RETURN_IF_ERROR(LoadCodecs());
  Library library("libavformat", LIBAVFORMAT_VERSION_MAJOR);
  LOUDMILL_FORMAT_FUNCTIONS(LOUDMILL_FIND)
  return library.status();
}

}  // namespace

absl::Status LoadCodecs() {
  static const auto* const status = new absl::Status(FindCodecFunctions());
  return *status;
}

absl::Status LoadFormats() {
  static const auto* const status = new absl::Status(FindFormatFunctions());
  return *status;
}

const Functions& Av() { return functions; }

}  // namespace loudmill::libav
