// What an output inherits from its input, and what a new encoding cannot.

#ifndef MEDIA_TRANSCODE_CARRY_OVER_H_
#define MEDIA_TRANSCODE_CARRY_OVER_H_

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "container/muxer.h"
#include "media/read/programme.h"
#include "media/transcode/options.h"

namespace loudmill {

// All but the bytes, the timeline and the output's length. The level counts as
// kept unless the listening changes it.
OriginFile DescribeOrigin(Programme& programme,
                          const TranscodeOptions& options);

// For EncoderOptions::earlier_packet; empty unless it is AC-3 or E-AC-3.
absl::StatusOr<std::vector<uint8_t>> FirstSyncframe(Programme& programme);

// A sentence for each thing that the input's codec has and `format` has not.
// `programme` must have been read to its end.
std::vector<std::string> CodingLosses(Programme& programme,
                                      std::span<const uint8_t> first_syncframe,
                                      const OutputFormat& format);

}  // namespace loudmill

#endif  // MEDIA_TRANSCODE_CARRY_OVER_H_
