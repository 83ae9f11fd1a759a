#ifndef CLI_FLAGS_FLAG_H_
#define CLI_FLAGS_FLAG_H_

#include "absl/strings/string_view.h"

namespace loudmill::cli {

// One flag, described once for the parser, --help, the man page and shell
// completion:
//
//   constexpr Flag kTrack = {.name = "track", .type = Flag::kInteger,
//                            .value = "N", .help = "The track to use.",
//                            .min = 1};
struct Flag {
  enum Type {
    kSwitch,   // Takes no value.
    kText,     // Any text that is not empty.
    kChoice,   // One of `choices`.
    kInteger,  // From `min` to `max`.
    kNumber,   // Finite, from `min` to `max`.
    kSeconds,  // 90.5, 1:30.5 or 0:01:30.5.
    kFile,
    kFolder,
  };

  absl::string_view name;  // Without its dashes.
  char letter = 0;         // For a short form, such as -o.
  Type type = kSwitch;
  absl::string_view value = {};  // What help calls the value, such as "N".
  absl::string_view help = {};   // Whole sentences.
  // Separated by '|'. For types other than kChoice, mere suggestions.
  absl::string_view choices = {};
  double min = 0;
  double max = 1e9;
  bool required = false;
};

}  // namespace loudmill::cli

#endif  // CLI_FLAGS_FLAG_H_
