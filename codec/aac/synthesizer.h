// From a frame's spectra to its samples, with SBR and parametric stereo.

#ifndef CODEC_AAC_SYNTHESIZER_H_
#define CODEC_AAC_SYNTHESIZER_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "audio/block.h"
#include "codec/aac/element.h"
#include "codec/aac/speakers.h"
#include "codec/mpeg4/audio_specific_config.h"
#include "codec/mpeg4/describe.h"
#include "codec/sbr/extension.h"
#include "codec/spectral/filter_bank.h"

namespace loudmill::aac {

// Its format follows the frames: SBR and PS need not be signalled.
class Synthesizer {
 public:
  Synthesizer(const mpeg4::AudioSpecificConfig& config, Speakers speakers);

  // Each of the next two leaves a frame in output(). An error says why that
  // frame is silent or inexact.
  absl::Status Render(std::span<const Element> elements);
  // Lets the previous frame fade out, in place of one that cannot be read.
  void Conceal();

  AudioBlock output() const { return output_.View(output_frames()); }
  const AudioFormat& format() const { return output_.format(); }
  mpeg4::FoundTools found() const {
    return {has_sbr_, has_ps_, format().sample_rate_hz};
  }

  // Whether this is mono that parametric stereo may yet turn up in.
  bool may_turn_stereo() const { return has_sbr_ && may_have_ps() && !has_ps_; }

 private:
  // What one slot carries from frame to frame.
  struct Memory {
    std::vector<spectral::FilterBank> filter_banks;
    std::unique_ptr<sbr::Extension> sbr;
  };

  bool may_have_ps() const {
    return ps_ != mpeg4::Signalling::kAbsent && speakers_.layout.size() == 1;
  }
  size_t output_frames() const { return frame_length_ * (has_sbr_ ? 2 : 1); }

  void Restart();
  void MakeOutput();
  bool StartsSbr(std::span<const Element> elements) const;
  absl::Status RenderSlots(const Placement& placement);

  uint32_t core_rate_hz_;
  size_t frame_length_;
  mpeg4::Signalling sbr_;
  mpeg4::Signalling ps_;
  Speakers speakers_;
  bool has_sbr_;
  bool has_ps_ = false;
  bool has_rendered_ = false;
  std::vector<Memory> memories_;
  BlockBuffer output_;
  alignas(64) std::array<float, spectral::kMaxFrameLength> core_ = {};
};

}  // namespace loudmill::aac

#endif  // CODEC_AAC_SYNTHESIZER_H_
