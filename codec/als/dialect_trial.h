#ifndef CODEC_ALS_DIALECT_TRIAL_H_
#define CODEC_ALS_DIALECT_TRIAL_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>

#include "audio/block.h"
#include "codec/als/byte_run.h"
#include "codec/als/config.h"
#include "codec/als/frame_decoder.h"
#include "codec/als/samples.h"

namespace loudmill::als {

// Finds the dialect of an RLS-LMS stream by decoding ahead in both. In the
// wrong one the predictor feeds on its own errors, and mostly runs past full
// scale within a frame or two. Failing that, the CRC decides if it is in reach,
// or else the smaller signal wins.
class DialectTrial {
 public:
  // It holds this many decoders at most.
  static constexpr int kDecoders = 4;

  // `config` must outlive it.
  DialectTrial(const Config& config, const AudioFormat& format,
               uint64_t first_position);

  // Call it before each frame, with `input` at that frame; it consumes nothing.
  // It returns null while both dialects give the same samples, and then once a
  // decoder of the right one, ready for the frame at `position`.
  std::unique_ptr<FrameDecoder> Advance(uint64_t position, ByteRun& input);

  // Whether neither full scale nor the CRC decided.
  bool guessed() const { return guessed_; }

 private:
  struct Candidate {
    std::unique_ptr<FrameDecoder> decoder;
    SampleCrc crc;
    double energy = 0;
  };

  // Nothing if the two agreed as far as it looked.
  std::optional<Dialect> LookAhead(ByteRun& input);
  bool Decode(Candidate& candidate, ByteRun& input, size_t& byte);
  Dialect Judge();

  const Config& config_;
  uint64_t position_;  // Of the candidates.
  bool guessed_ = false;
  BlockBuffer output_;
  std::array<Candidate, 2> candidates_;  // By dialect.
};

}  // namespace loudmill::als

#endif  // CODEC_ALS_DIALECT_TRIAL_H_
