#ifndef MEDIA_READ_COMBINED_SOURCE_H_
#define MEDIA_READ_COMBINED_SOURCE_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "audio/block.h"
#include "audio/metadata.h"
#include "media/read/channel_labels.h"

namespace loudmill {

// Chosen channels of several sources, side by side in WAVE order. Only pointers
// move. A source that ends before the others goes on as silence.
class CombinedSource final : public BlockSource {
 public:
  struct Part {
    BlockSource* source;
    std::string name;      // For messages: "track 2".
    AudioFormat format;    // Expected of its first block.
    ChannelLabels labels;  // One for each of its channels; not all are absent.
  };

  explicit CombinedSource(std::vector<Part> parts);

  absl::StatusOr<AudioBlock> Next() override;

  const AudioFormat& format() const { return format_; }
  std::vector<std::string> Warnings() const;

 private:
  struct Input {
    Part part;
    AudioBlock pending = {};
    bool has_ended = false;
    uint64_t padded_frames = 0;
  };
  struct Pick {
    size_t input;
    size_t channel;
  };

  absl::Status Refill(Input& input);
  // Gives `format_` the rate and width that the inputs now have.
  absl::Status AgreeOnFormat();

  std::vector<Input> inputs_;
  std::vector<Pick> picks_;  // One for each channel of `format_`.
  AudioFormat format_;
  StreamMetadata second_metadata_;  // For the second channel of dual mono.
  BlockBuffer silence_;
  std::vector<const float*> planes_;
  std::vector<const int32_t*> integer_planes_;
};

}  // namespace loudmill

#endif  // MEDIA_READ_COMBINED_SOURCE_H_
