// ps_data(): the parameters of parametric stereo (ISO/IEC 14496-3, subpart 8).

#ifndef CODEC_SBR_STEREO_PARSER_H_
#define CODEC_SBR_STEREO_PARSER_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "absl/status/status.h"
#include "audio/bit_reader.h"

namespace loudmill::sbr {

inline constexpr int kMaxStereoBands = 34;

// Quantised values of one kind, in as many bands as the header says.
struct StereoValues {
  int count = 0;  // 0 where the kind is switched off, and all its values are 0.
  std::array<int8_t, kMaxStereoBands> values = {};
};

// The stereo image to be reached by the end of an envelope.
struct StereoEnvelope {
  int end_slot = 0;
  StereoValues levels;      // IID, the difference between the channels.
  StereoValues coherences;  // ICC.
  StereoValues phase_gaps;  // IPD, between the channels, in eighths of a turn.
  StereoValues phases;      // OPD, of the left channel against the downmix.
};

struct StereoFrame {
  bool has_34_bands = false;  // Otherwise the upmix has 20.
  bool has_fine_levels = false;
  bool rotates_to_main_axis = false;  // Mixing procedure Rb.
  size_t envelope_count = 1;
  // The last one ends with the frame, so there may be one more than is coded.
  std::array<StereoEnvelope, 5> envelopes = {};
};

class StereoParser {
 public:
  explicit StereoParser(int slot_count) : slot_count_(slot_count) { Hold(); }

  // Starts a frame in which the image stays as it is.
  void Hold();

  // After Hold(). The data must end by `end_bit`. Until there has been a
  // header, and after an error, the image is held.
  absl::Status Parse(BitReader& bits, size_t end_bit);

  const StereoFrame& frame() const { return frame_; }

 private:
  struct Header {
    std::optional<int> level_mode;  // iid_mode, if enabled.
    std::optional<int> coherence_mode;
    bool has_extensions = false;
  };

  absl::Status ParseEnvelopes(BitReader& bits, const Header& header,
                              StereoFrame& frame) const;

  int slot_count_;
  std::optional<Header> header_;
  StereoFrame frame_;
};

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_STEREO_PARSER_H_
