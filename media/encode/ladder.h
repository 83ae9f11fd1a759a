// One programme at several bit rates, for HLS (RFC 8216) or DASH (ISO/IEC
// 23009-1). Each rung is one CMAF file, whose fragments are the segments.

#ifndef MEDIA_ENCODE_LADDER_H_
#define MEDIA_ENCODE_LADDER_H_

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "media/encode/usac_stream.h"
#include "media/job_context.h"

namespace loudmill {

enum class ManifestKind { kHls, kDash };

// The manifest names its files without their folder, so they belong beside it.
struct Rung {
  uint32_t bits_per_second = 0;
  Destination media = {};
  Destination playlist = {};  // For HLS.
};

struct LadderOptions {
  ManifestKind kind = ManifestKind::kHls;
  std::span<const Rung> rungs = {};
  std::string language = {};
  MediaInput input = {};
};

// Outputs that are written but not committed.
struct Ladder {
  // The CMAF file of each rung, and then any playlists.
  std::vector<std::unique_ptr<JobOutput>> files;
  std::string manifest;
};

// `streams` has one for each rung.
absl::StatusOr<Ladder> WriteLadder(
    const LadderOptions& options,
    std::span<const std::unique_ptr<UsacStream>> streams, JobContext& context,
    std::vector<std::string>& warnings);

}  // namespace loudmill

#endif  // MEDIA_ENCODE_LADDER_H_
