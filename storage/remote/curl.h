// libcurl, loaded on first use: with the thirty libraries that it needs, it
// takes longer to load than a short file takes to measure.

#ifndef STORAGE_REMOTE_CURL_H_
#define STORAGE_REMOTE_CURL_H_

#include <curl/curl.h>

#include "absl/status/status.h"

// clang-format off
#define LOUDMILL_CURL_FUNCTIONS(X) \
  X(global_init) X(slist_append) X(slist_free_all) \
  X(easy_init) X(easy_setopt) X(easy_getinfo) X(easy_strerror) X(easy_cleanup) \
  X(multi_init) X(multi_add_handle) X(multi_remove_handle) X(multi_perform) \
  X(multi_poll) X(multi_info_read) X(multi_cleanup)
// clang-format on

namespace loudmill {

struct CurlFunctions {
// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a member's name.
#define LOUDMILL_DECLARE(name) decltype(&curl_##name) name;
  LOUDMILL_CURL_FUNCTIONS(LOUDMILL_DECLARE)
#undef LOUDMILL_DECLARE
};

// UNIMPLEMENTED if the library is not installed.
absl::Status LoadCurl();

// Once LoadCurl() has succeeded.
const CurlFunctions& Curl();

}  // namespace loudmill

#endif  // STORAGE_REMOTE_CURL_H_
