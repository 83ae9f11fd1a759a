#include "storage/remote/curl.h"

#include <dlfcn.h>

#include "absl/strings/str_cat.h"

namespace loudmill {
namespace {

CurlFunctions functions;

absl::Status FindFunctions() {
  void* library =
      dlopen("libcurl.so.4", RTLD_LAZY | RTLD_LOCAL);  // Never closed.
  const auto find = [&]<typename Function>(const char* name,
                                           Function*& function) {
    function = reinterpret_cast<Function*>(dlsym(library, name));
    return function != nullptr;
  };
#define LOUDMILL_FIND(name) &&find("curl_" #name, functions.name)
  if (library != nullptr LOUDMILL_CURL_FUNCTIONS(LOUDMILL_FIND)) {
    return functions.global_init(CURL_GLOBAL_DEFAULT) == CURLE_OK
               ? absl::OkStatus()
               : absl::InternalError("libcurl did not start");
  }
  // NOLINTNEXTLINE(concurrency-mt-unsafe): glibc keeps it for each thread.
  const char* cause = dlerror();
  return absl::UnimplementedError(
      absl::StrCat("a URL needs libcurl.so.4, which did not load: ", cause));
}

}  // namespace

absl::Status LoadCurl() {
  static const auto* const status = new absl::Status(FindFunctions());
  return *status;
}

const CurlFunctions& Curl() { return functions; }

}  // namespace loudmill
