// From the payloads of PES packets to the frames of a codec.

#ifndef CONTAINER_TS_FRAMES_H_
#define CONTAINER_TS_FRAMES_H_

#include <memory>

#include "absl/status/statusor.h"
#include "audio/notes.h"
#include "codec/packet.h"
#include "container/ts/tables.h"

namespace loudmill::ts {

// By the sync word that `payload` starts with.
Coding GuessCoding(Bytes payload);

// What `payload` holds, if its frames leave no doubt and are ones that we find.
// Otherwise `expected`. Tables come late at a splice, and some are wrong.
// A lone frame counts only where payloads have been starting with frames.
Coding ConfirmCoding(Bytes payload, Coding expected, bool is_aligned);

bool HaveSameFraming(Coding one, Coding other);

// What a track is listed with. UNIMPLEMENTED names one that we cannot read.
absl::StatusOr<CodecConfig> ConfigOf(Coding coding);

// The first frame comes with its configuration. `notes` must outlive the
// result.
absl::StatusOr<std::unique_ptr<PacketSource>> MakeFrameReader(
    Coding coding, std::unique_ptr<PacketSource> payloads, StreamNotes& notes);

}  // namespace loudmill::ts

#endif  // CONTAINER_TS_FRAMES_H_
