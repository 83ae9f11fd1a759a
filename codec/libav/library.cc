#include "codec/libav/library.h"

#include <dlfcn.h>

#include <algorithm>
#include <span>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "codec/libav/log.h"

namespace loudmill::libav {
namespace {

Functions functions;

#define LOUDMILL_HAS_CODED_SIDE_DATA \
  (LIBAVCODEC_VERSION_INT >= AV_VERSION_INT(60, 31, 100))
#define LOUDMILL_HAS_SUPPORTED_CONFIG \
  (LIBAVCODEC_VERSION_INT >= AV_VERSION_INT(61, 19, 100))

#if !LOUDMILL_HAS_CODED_SIDE_DATA
decltype(&av_stream_new_side_data) new_stream_side_data;
#endif

#if LOUDMILL_HAS_SUPPORTED_CONFIG
decltype(&avcodec_get_supported_config) get_supported_config;

template <typename Value>
const Value* Supported(const AVCodec& codec, AVCodecConfig config) {
  const void* values = nullptr;
  get_supported_config(nullptr, &codec, config, 0, &values, nullptr);
  return static_cast<const Value*>(values);
}
#endif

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
#if LOUDMILL_HAS_SUPPORTED_CONFIG
  library.Find("avcodec_get_supported_config", get_supported_config);
#endif
  if (library.status().ok()) functions.av_log_set_callback(KeepLogLine);
  return library.status();
}

absl::Status FindFormatFunctions() {
  RETURN_IF_ERROR(LoadCodecs());
  Library library("libavformat", LIBAVFORMAT_VERSION_MAJOR);
  LOUDMILL_FORMAT_FUNCTIONS(LOUDMILL_FIND)
#if !LOUDMILL_HAS_CODED_SIDE_DATA
  library.Find("av_stream_new_side_data", new_stream_side_data);
#endif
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

std::vector<uint32_t> SampleRatesOf(const AVCodec& encoder) {
#if LOUDMILL_HAS_SUPPORTED_CONFIG
  const int* rate = Supported<int>(encoder, AV_CODEC_CONFIG_SAMPLE_RATE);
#else
  const int* rate = encoder.supported_samplerates;
#endif
  std::vector<uint32_t> rates;
  for (; rate != nullptr && *rate != 0; ++rate) rates.push_back(*rate);
  return rates;
}

std::vector<AVSampleFormat> SampleFormatsOf(const AVCodec& encoder) {
#if LOUDMILL_HAS_SUPPORTED_CONFIG
  const auto* format =
      Supported<AVSampleFormat>(encoder, AV_CODEC_CONFIG_SAMPLE_FORMAT);
#else
  const AVSampleFormat* format = encoder.sample_fmts;
#endif
  std::vector<AVSampleFormat> formats;
  for (; *format != AV_SAMPLE_FMT_NONE; ++format) formats.push_back(*format);
  return formats;
}

bool CopySideData([[maybe_unused]] const AVStream& from,
                  [[maybe_unused]] AVStream& to) {
#if !LOUDMILL_HAS_CODED_SIDE_DATA
  for (const AVPacketSideData& side :
       std::span(from.side_data, from.nb_side_data)) {
    uint8_t* copy = new_stream_side_data(&to, side.type, side.size);
    if (copy == nullptr) return false;
    std::copy_n(side.data, side.size, copy);
  }
#endif
  return true;
}

}  // namespace loudmill::libav
