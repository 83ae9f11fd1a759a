// What an HLS playlist or a DASH manifest says, in terms common to both.

#ifndef CONTAINER_PLAYLIST_PRESENTATION_H_
#define CONTAINER_PLAYLIST_PRESENTATION_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "audio/cue.h"
#include "audio/timeline.h"

namespace loudmill::playlist {

// Limits on one playlist or manifest.
inline constexpr size_t kMostTextBytes = 32 << 20;
inline constexpr size_t kMostSegments = 500'000;  // Of all its renditions.
inline constexpr size_t kMostNameBytes = 64
                                         << 20;  // Of all the files it names.
inline constexpr size_t kMostRenditions = 64;
inline constexpr double kMostSeconds = 1e8;

struct ByteRange {
  uint64_t offset = 0;
  uint64_t size = 0;

  bool operator==(const ByteRange&) const = default;
};

struct Resource {
  std::string location = {};  // A path or a URL.
  std::optional<ByteRange> range = {};

  bool operator==(const Resource&) const = default;
};

struct MediaSegment {
  Resource media = {};  // Without a location, the playlist admits a gap.
  std::shared_ptr<const Resource> init = {};
  uint64_t sequence = 0;
  // On the playlist's own clock, which is too rough to time the audio.
  double start_seconds = 0;
  double duration_seconds = 0;
  bool has_nominal_duration = false;  // DASH lets it be out by half.
  bool is_whole_file = false;         // All of a representation.
  // Its timestamps and its coding owe nothing to the segment before it.
  bool discontinuity = false;
  // The part of the media that is presented, in seconds from its first packet.
  double skip_seconds = 0;
  std::optional<double> cut_seconds = {};
  std::optional<WallTime> wall_time = {};
  std::vector<Cue> cues = {};  // Each `delay_seconds` after its start.

  double end_seconds() const { return start_seconds + duration_seconds; }
};

// One encoding of the audio.
struct Rendition {
  std::string name = {};
  std::string language = {};  // RFC 5646.
  uint64_t bits_per_second = 0;
  std::string playlist = {};  // In HLS, where its segments are listed.
  absl::Status status = {};   // Why it cannot be read, such as encryption.
  std::vector<MediaSegment> segments = {};
  bool has_end = true;        // If not, it is live and more may come.
  double target_seconds = 0;  // The longest that a segment to come will be.
  bool has_cues = false;
  std::vector<std::string> warnings = {};
};

// Which renditions to list.
enum class Scope { kAudio, kAll };

// What `reference` means in the playlist at `base`, a path or a URL.
// PERMISSION_DENIED if a remote playlist names a local file or leaves its kind
// of URL, as from HTTP to S3, where the reader's keys would be used.
absl::StatusOr<std::string> Resolve(absl::string_view base,
                                    absl::string_view reference);

// Holds a playlist to the limits above, as a few bytes can name billions of
// segments.
class Budget {
 public:
  absl::Status Spend(const MediaSegment& segment);

 private:
  size_t segments_ = 0;
  size_t name_bytes_ = 0;
};

absl::Status PastLimit(absl::string_view what, uint64_t limit);

// RFC 3339. A time without a zone is in UTC.
std::optional<WallTime> ParseDateTime(absl::string_view text);

// From 0 to kMostSeconds.
std::optional<double> ParseSeconds(absl::string_view text);

// The cues of an SCTE 35 section in hexadecimal or Base64, without the times
// that it gives them. Absent if it is none.
std::optional<std::vector<Cue>> CuesOfSection(absl::string_view text);

// Hands each of `marks`, which are on the playlist's clock, to its segment.
// Within a break, each discontinuity starts an advert.
void PlaceCues(std::vector<PlacedCue> marks, Rendition& rendition);

}  // namespace loudmill::playlist

#endif  // CONTAINER_PLAYLIST_PRESENTATION_H_
