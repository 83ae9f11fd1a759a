// How a track was coded, so that it can be coded alike again.

#ifndef MEDIA_FIX_CODING_H_
#define MEDIA_FIX_CODING_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "analysis/gain/quantizer.h"
#include "codec/encoder.h"
#include "media/fix/draft.h"
#include "media/fix/plan.h"

namespace loudmill {

struct Coding {
  EncoderOptions options;
  std::vector<uint8_t> aac_config;
  uint64_t packet_count = 0;
  bool has_drc_sets = false;  // Of MPEG-D DRC.
};

// UNIMPLEMENTED if the track has what new audio would lack, such as SBR.
absl::StatusOr<Coding> FindCoding(const PlannedTrack& track, Draft& draft);

// UNIMPLEMENTED, naming `what`.
absl::Status CannotCode(absl::string_view what);

// An encoder, with the rounding that a lossless one needs ahead of it.
class Recoder {
 public:
  // `audio` and `context` must outlive this.
  absl::Status Open(const Coding& coding, BlockSource& audio,
                    JobContext& context);
  Encoder* operator->() { return encoder_.get(); }

 private:
  std::optional<Quantizer> quantizer_;
  std::unique_ptr<Encoder> encoder_;
};

// Writes the draft anew around the plan's one track, coded again.
absl::Status Remux(Plan& plan, Coding coding, JobContext& original,
                   Draft& draft);

}  // namespace loudmill

#endif  // MEDIA_FIX_CODING_H_
