// WAVE, RF64, BW64 and RIFX files of integer or float PCM.

#ifndef CONTAINER_WAV_DEMUXER_H_
#define CONTAINER_WAV_DEMUXER_H_

#include <cstdint>
#include <memory>
#include <span>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/demuxer.h"

namespace loudmill::wav {

// Whether a file that starts with `head` is for OpenDemuxer().
bool Recognizes(std::span<const uint8_t> head);

// RIFX, which OpenDemuxer() reads too, but which nothing here may write into.
bool RecognizesBigEndian(std::span<const uint8_t> head);

// Where the data of a file of any codec ends; 0 unless its sizes were written
// when it was complete.
uint64_t StatedDataEnd(ByteSource& source);

// Reads front to back, so a stream needs no spool. A data size that a pipe or a
// crashed recorder left wrong is corrected, with a warning; a finished file
// that was cut afterwards is DATA_LOSS.
absl::StatusOr<std::unique_ptr<Demuxer>> OpenDemuxer(ByteSource& source);

}  // namespace loudmill::wav

#endif  // CONTAINER_WAV_DEMUXER_H_
