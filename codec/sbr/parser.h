#ifndef CODEC_SBR_PARSER_H_
#define CODEC_SBR_PARSER_H_

#include <array>
#include <cstddef>
#include <optional>

#include "absl/status/status.h"
#include "audio/bit_reader.h"
#include "codec/sbr/frame.h"
#include "codec/sbr/layout.h"
#include "codec/sbr/levels.h"

namespace loudmill::sbr {

// Reads the SBR data of one or two channels.
class Parser {
 public:
  Parser(const Setup& setup, size_t channels)
      : setup_(setup), channels_(channels) {}

  // UsacSbrData().
  absl::Status Parse(BitReader& bits, bool independent);

  // sbr_extension_data(), from bs_header_flag to before bs_extended_data. It
  // reads no further than that flag until there has been a header.
  absl::Status ParseExtension(BitReader& bits);
  bool has_header() const { return layout_.has_value(); }

  // These describe the latest frame, once Parse() has succeeded.
  const Layout& layout() const { return *layout_; }
  bool bands_moved() const { return bands_moved_; }
  bool coupled() const { return coupled_; }
  const ChannelFrame& frame(size_t channel) const { return frames_[channel]; }

 private:
  // SbrInfo(), apart from the crossover.
  struct Info {
    bool coarse = false;
    bool pre_flattening = false;
    int pvc_mode = 0;
  };

  absl::Status ParseInfoAndHeader(BitReader& bits, bool independent);
  absl::Status Adopt(const SbrHeader& header, int crossover_index);
  absl::Status ParseEnvelopeFrame(BitReader& bits, bool independent);
  absl::Status ParsePvcFrame(BitReader& bits, bool independent);
  absl::Status ParseLevels(BitReader& bits);
  void ParsePatchingMode(BitReader& bits, ChannelFrame& frame) const;
  void ParseInverseFiltering(BitReader& bits, ChannelFrame& frame) const;
  void ParseSines(BitReader& bits, ChannelFrame& frame) const;

  Setup setup_;
  size_t channels_;
  Info info_;
  std::optional<Layout> layout_;
  bool bands_moved_ = false;
  bool coupled_ = false;
  std::array<Levels, 2> levels_;
  std::array<ChannelFrame, 2> frames_;
};

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_PARSER_H_
