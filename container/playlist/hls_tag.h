#ifndef CONTAINER_PLAYLIST_HLS_TAG_H_
#define CONTAINER_PLAYLIST_HLS_TAG_H_

#include <algorithm>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/string_view.h"
#include "absl/strings/strip.h"

namespace loudmill::playlist {

// A view of a line such as #EXT-X-MAP:URI="a.mp4",BYTERANGE="720@0".
class HlsTag {
 public:
  explicit HlsTag(absl::string_view line)
      : name_(line.substr(1, line.find(':') - 1)),
        value_(absl::StripAsciiWhitespace(
            absl::ClippedSubstr(line, name_.size() + 2))) {}

  absl::string_view name() const { return name_; }
  absl::string_view value() const { return value_; }

  // An attribute (RFC 8216, 4.2) without its quotes; empty if there is none.
  // Vendors' tags write their names in any case.
  std::string operator[](absl::string_view attribute) const {
    for (absl::string_view rest = value_; !rest.empty();) {
      const size_t equals = std::min(rest.find_first_of("=,"), rest.size());
      const absl::string_view key =
          absl::StripAsciiWhitespace(rest.substr(0, equals));
      rest.remove_prefix(equals);
      absl::ConsumePrefix(&rest, "=");
      const bool is_quoted = absl::ConsumePrefix(&rest, "\"");
      const absl::string_view text =
          rest.substr(0, rest.find(is_quoted ? '"' : ','));
      if (absl::EqualsIgnoreCase(key, attribute)) return std::string(text);
      rest = absl::ClippedSubstr(rest, text.size() + 1);
    }
    return "";
  }

 private:
  absl::string_view name_;
  absl::string_view value_;
};

}  // namespace loudmill::playlist

#endif  // CONTAINER_PLAYLIST_HLS_TAG_H_
