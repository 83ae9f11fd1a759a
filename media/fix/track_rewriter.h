#ifndef MEDIA_FIX_TRACK_REWRITER_H_
#define MEDIA_FIX_TRACK_REWRITER_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "container/mp4/rewriter.h"
#include "container/rewrite/packet_finder.h"
#include "container/rewrite/replaced_bytes.h"
#include "container/rewrite/transport_stream.h"
#include "media/fix/draft.h"
#include "media/fix/plan.h"
#include "media/fix/stored_audio.h"
#include "media/read/media_file.h"

namespace loudmill {

// Replaces the packets of a draft's track one for one. Timestamps, edits and
// interleaving then hold as they are, and so does all else in the file.
// UNIMPLEMENTED, with the draft unchanged, if its container does not allow it.
class TrackRewriter {
 public:
  // Whether packets may change their size there.
  static bool CanResize(const std::string& container);

  static absl::StatusOr<std::unique_ptr<TrackRewriter>> Open(
      Draft& draft, const PlannedTrack& track);

  Demuxer& demuxer() { return *file_.demuxer; }

  // The next of the track's whole frames. Answer each with Put().
  absl::StatusOr<std::optional<Packet>> Next() { return frames_->Next(); }
  absl::Status Put(const Packet& old, std::span<const uint8_t> bytes);

  // Makes the draft's next version. `new_config` is for MP4.
  absl::Status Finish(decltype(mp4::NewSamples::new_config) new_config = {});

 private:
  TrackRewriter(Draft& draft, const PlannedTrack& track)
      : draft_(draft), track_(track), store_(draft.CreateScratch()) {}

  // The file, or in MPEG-TS the payload of the track's PID.
  ByteSource& searched() {
    return payload_bytes_ ? *payload_bytes_ : *file_.bytes;
  }
  // Makes `run` take in the packet's ADTS header, and stores the new one.
  absl::Status Reframe(Replacement& run);
  absl::Status WriteTransportStream(ReplacedBytes& payload, ScratchFile& next);

  Draft& draft_;
  const PlannedTrack& track_;
  MediaFile file_;
  std::string container_;
  std::unique_ptr<TrackReader> reader_;
  std::optional<WholeFrames> frames_;

  PidPayload pid_;
  std::unique_ptr<ScratchFile> payload_;
  std::unique_ptr<ByteSource> payload_bytes_;

  std::optional<PacketFinder> finder_;
  std::unique_ptr<ScratchFile> store_;
  std::vector<Replacement> runs_;
  std::optional<uint64_t> start_;  // Of the first packet.
  uint64_t end_ = 0;               // Of the latest.
};

}  // namespace loudmill

#endif  // MEDIA_FIX_TRACK_REWRITER_H_
