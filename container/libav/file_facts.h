// What libavformat 5.1 reads past, and we therefore read ourselves.

#ifndef CONTAINER_LIBAV_FILE_FACTS_H_
#define CONTAINER_LIBAV_FILE_FACTS_H_

#include <bitset>
#include <cstdint>
#include <optional>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/demuxer.h"

namespace loudmill::libav {

// The priming and the valid frames in a CAF file's packet table.
absl::StatusOr<std::optional<Edit>> ReadCafEdit(ByteSource& source,
                                                uint32_t sample_rate_hz);

// ParseCoreAudioLayout() of a CAF or AIFF file's chunk, if it is before `end`.
absl::StatusOr<ChannelLayout> ReadChanChunk(ByteSource& source, bool is_caf,
                                            uint64_t end);

// How long a CAF or an AIFF file says that it is at least; 0 if it was written
// to a pipe.
absl::StatusOr<uint64_t> ReadCafBytes(ByteSource& source);
absl::StatusOr<uint64_t> ReadAiffBytes(ByteSource& source);

// The MPEG-TS PIDs that are mostly scrambled before `end`.
using PidSet = std::bitset<8192>;
absl::StatusOr<PidSet> FindScrambledPids(ByteSource& source, uint64_t end);

// Whether an MXF file's header partition lists encrypted essence (SMPTE 429-6),
// which libavformat would hand out as noise.
absl::StatusOr<bool> IsEncryptedMxf(ByteSource& source);

// The frames in a second of an MXF file's first timecode component (SMPTE ST
// 377-1, RoundedTimecodeBase); 0 if there is none before `end`.
absl::StatusOr<uint32_t> ReadMxfTimecodeBase(ByteSource& source, uint64_t end);

}  // namespace loudmill::libav

#endif  // CONTAINER_LIBAV_FILE_FACTS_H_
