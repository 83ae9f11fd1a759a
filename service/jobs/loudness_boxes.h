#ifndef SERVICE_JOBS_LOUDNESS_BOXES_H_
#define SERVICE_JOBS_LOUDNESS_BOXES_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "analysis/figures.h"
#include "proto/boxes.pb.h"

namespace loudmill {

// A figure that a box cannot hold is clamped, and adds to `warnings`.
absl::StatusOr<v1::Boxes> MakeBoxes(const LoudnessFigures& figures,
                                    std::vector<std::string>& warnings);

}  // namespace loudmill

#endif  // SERVICE_JOBS_LOUDNESS_BOXES_H_
