// Gives a USAC stream another loudnessInfoSet() wherever it has a
// configuration. All else keeps its bits, so the audio decodes as before.

#ifndef CODEC_USAC_LOUDNESS_PATCH_H_
#define CODEC_USAC_LOUDNESS_PATCH_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"

namespace loudmill::usac {

class LoudnessPatch {
 public:
  using Bytes = std::vector<uint8_t>;

  explicit LoudnessPatch(Bytes loudness_info_set)
      : loudness_info_set_(std::move(loudness_info_set)) {}

  // The new AudioSpecificConfig. The access units that follow are taken to have
  // this configuration.
  absl::StatusOr<Bytes> PatchConfig(const Bytes& audio_specific_config);

  // The new access unit, if this is an immediate playout frame with a
  // configuration; else nothing.
  absl::StatusOr<Bytes> PatchAccessUnit(std::span<const uint8_t> unit);

 private:
  // `bytes` with the UsacConfig() at `start_bit` patched.
  absl::StatusOr<Bytes> PatchAt(const Bytes& bytes, size_t start_bit);

  Bytes loudness_info_set_;
  bool starts_with_pre_roll_ = false;
  bool may_fragment_ = false;
  uint32_t default_payload_bytes_ = 0;
};

}  // namespace loudmill::usac

#endif  // CODEC_USAC_LOUDNESS_PATCH_H_
