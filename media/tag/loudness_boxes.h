#ifndef MEDIA_TAG_LOUDNESS_BOXES_H_
#define MEDIA_TAG_LOUDNESS_BOXES_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "analysis/figures.h"
#include "container/mp4/loudness_values.h"

namespace loudmill {

mp4::LoudnessValues ToBoxValues(const LoudnessFigures& figures);

// The 'ludt' of these figures alone; BoxMaker adds what a stream has to tell. A
// figure that the box cannot hold is clamped, and adds to `warnings`.
absl::StatusOr<mp4::Bytes> MakeBoxes(const LoudnessFigures& figures,
                                     std::vector<std::string>& warnings);

}  // namespace loudmill

#endif  // MEDIA_TAG_LOUDNESS_BOXES_H_
