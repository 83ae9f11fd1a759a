// Applies MPEG-D DRC whose gains travel beside the audio, whatever its codec.

#ifndef MEDIA_READ_DRC_SOURCE_H_
#define MEDIA_READ_DRC_SOURCE_H_

#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/block.h"
#include "audio/byte_source.h"
#include "audio/notes.h"
#include "codec/drc/metadata.h"
#include "codec/drc/processor.h"
#include "container/mp4/gain_track.h"

namespace loudmill {

class DrcSource final : public BlockSource {
 public:
  // `source` has `format` throughout, and starts at `start_seconds` of the
  // presentation. It and `bytes`, in which the gains lie, must outlive this.
  static absl::StatusOr<std::unique_ptr<DrcSource>> Open(
      BlockSource& source, const AudioFormat& format, double start_seconds,
      mp4::GainTrack gains, ByteSource& bytes, const DrcRequest& request);

  absl::StatusOr<AudioBlock> Next() override;

  // What was selected, and any compromise.
  void AddTo(StreamNotes& notes) const { processor_->AddTo(notes); }

 private:
  DrcSource(BlockSource& source, mp4::GainTrack gains, ByteSource& bytes)
      : source_(source), gains_(std::move(gains)), bytes_(bytes) {}

  absl::Status StartFrame();
  // Fills what is left of `input_`, up to the source's end. Returns how far it
  // is then filled.
  absl::StatusOr<size_t> Fill(size_t filled, AudioBlock& first);

  BlockSource& source_;
  mp4::GainTrack gains_;
  ByteSource& bytes_;
  std::unique_ptr<drc::Processor> processor_;
  AudioBlock pending_;
  BlockBuffer input_;
  BlockBuffer output_;
  std::vector<uint8_t> payload_;
  uint64_t next_sample_ = 0;
  size_t skipped_frames_ = 0;  // Of the first DRC frame.
};

}  // namespace loudmill

#endif  // MEDIA_READ_DRC_SOURCE_H_
