// Why something failed, for callers that act on it. Nobody reads the wording.

#ifndef AUDIO_REASON_H_
#define AUDIO_REASON_H_

#include <optional>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace loudmill {

enum class Reason {
  kNotMedia,   // The content is of no format that holds audio.
  kNoAudio,    // A media file without an audio track.
  kPastLimit,  // The input is past a limit of audio/limits.h.
  kQueueFull,  // The daemon is busy; the same request may be sent again.
};

// `status` with that reason, which At() keeps. OK stays OK.
absl::Status WithReason(Reason reason, absl::Status status);

std::optional<Reason> ReasonOf(const absl::Status& status);

// As the API has it: "NOT_MEDIA".
absl::string_view ReasonName(Reason reason);
std::optional<Reason> ReasonFromName(absl::string_view name);

}  // namespace loudmill

#endif  // AUDIO_REASON_H_
