// Channel positions in the Audio Definition Model: the 'chna' and 'axml' chunks
// of ITU-R BS.2088, with the model of BS.2076 and the definitions of BS.2094.

#ifndef CONTAINER_WAV_ADM_H_
#define CONTAINER_WAV_ADM_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "audio/channel_layout.h"

namespace loudmill::wav {

// One position for each channel; empty if `chna` lists none. `read_axml` is
// called only if it is needed, and gives no bytes if there is no such chunk.
// UNIMPLEMENTED for audio that is not simply played from loudspeakers.
absl::StatusOr<ChannelLayout> AdmLayout(
    std::span<const uint8_t> chna, size_t channel_count,
    absl::FunctionRef<absl::StatusOr<std::vector<uint8_t>>()> read_axml);

}  // namespace loudmill::wav

#endif  // CONTAINER_WAV_ADM_H_
