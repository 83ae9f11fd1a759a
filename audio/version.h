#ifndef AUDIO_VERSION_H_
#define AUDIO_VERSION_H_

#include "absl/strings/string_view.h"

namespace loudmill {

inline constexpr absl::string_view kVersion = "0.1.0";

}  // namespace loudmill

#endif  // AUDIO_VERSION_H_
