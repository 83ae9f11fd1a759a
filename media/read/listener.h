#ifndef MEDIA_READ_LISTENER_H_
#define MEDIA_READ_LISTENER_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/block.h"
#include "audio/byte_source.h"
#include "audio/notes.h"
#include "codec/drc/metadata.h"

namespace loudmill {

class DrcSource;
class Limiter;
class Receiver;

// How a player would present the audio. As it is made, it changes nothing.
struct Listening {
  enum class Downmix { kNone, kStereo, kMono };

  // Normalise from the declared loudness to this.
  std::optional<double> target_lufs = {};
  std::string drc_effect = {};  // "night"; see drc::EffectFromName().
  Downmix downmix = Downmix::kNone;
  bool limiter = false;

  bool operator==(const Listening&) const = default;
};

// Presents audio as a player would. A decoder with MPEG-D DRC metadata does
// what it can of drc_request(); the stages here do the rest, for any codec.
class Listener {
 public:
  static absl::StatusOr<std::unique_ptr<Listener>> Create(
      const Listening& listening);

  // Before Present(). Without a target, it then plays to the first dialnorm.
  void EvenOutDialnorm() { evens_out_dialnorm_ = true; }

  // Null if the listener wants the plain signal.
  const DrcRequest* drc_request() const;

  // Before Present(). Returns `source`, which starts at `start_seconds` of that
  // track, behind the track's DRC gains if `file` has any and they are wanted.
  absl::StatusOr<BlockSource*> ApplyGainTrack(BlockSource& source,
                                              const AudioFormat& format,
                                              double start_seconds,
                                              ByteSource& file,
                                              uint32_t track_id);
  // What was selected of them.
  void AddTo(StreamNotes& notes) const;

  // Returns `source` behind the stages that are still needed, and updates
  // `format` to theirs. `notes` are those of the source.
  absl::StatusOr<BlockSource*> Present(BlockSource& source,
                                       bool decoder_has_drc,
                                       const StreamNotes& notes,
                                       AudioFormat& format);

  // Whether what the file declares of its plain signal no longer holds.
  bool changes_audio() const;

  std::vector<std::string> Warnings() const;

 private:
  absl::StatusOr<std::unique_ptr<BlockSource>> Normalise(
      BlockSource& source, const StreamNotes& notes) const;

  DrcRequest request_;
  std::vector<std::unique_ptr<BlockSource>> stages_;
  const DrcSource* gain_track_ = nullptr;
  const Limiter* limiter_ = nullptr;
  const Receiver* evener_ = nullptr;
  bool evens_out_dialnorm_ = false;
  bool changes_audio_ = false;
  std::vector<std::string> warnings_;
};

}  // namespace loudmill

#endif  // MEDIA_READ_LISTENER_H_
