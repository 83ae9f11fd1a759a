// The frames of AC-3 and E-AC-3 (ATSC A/52 and its Annex E), as far as they can
// be read and changed without decoding them.

#ifndef CODEC_AC3_SYNCFRAME_H_
#define CODEC_AC3_SYNCFRAME_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "audio/metadata.h"

namespace loudmill::ac3 {

// Enough for FrameBytes().
inline constexpr size_t kHeadBytes = 6;
inline constexpr size_t kMostFrameBytes = 4096;

inline constexpr size_t kBlockFrames = 256;
inline constexpr size_t kMostBlocks = 6;  // Plain AC-3 always has as many.
inline constexpr size_t kMostChannels = 6;

inline constexpr int kLeastDialnormLufs = -31;
inline constexpr int kMostDialnormLufs = -1;

// What a mixer sets besides dialnorm and the service type. What a frame does
// not send is absent. Modes and types have the standard's codes.
struct MixerSettings {
  // Minus infinity leaves the channel out.
  std::optional<double> centre_db = {};
  std::optional<double> surround_db = {};
  std::optional<int> preferred_downmix = {};  // dmixmod
  std::optional<double> lt_rt_centre_db = {};
  std::optional<double> lt_rt_surround_db = {};
  std::optional<double> lo_ro_centre_db = {};
  std::optional<double> lo_ro_surround_db = {};
  std::optional<int> surround_mode = {};     // dsurmod
  std::optional<int> surround_ex_mode = {};  // dsurexmod
  std::optional<int> headphone_mode = {};    // dheadphonmod
  std::optional<int> mixing_level_db_spl = {};
  std::optional<int> room_type = {};
  std::optional<int> converter_type = {};  // adconvtyp
  std::optional<int> is_copyright = {};
  std::optional<int> is_original = {};
  // E-AC-3's scale factors and panning, for mixing with another service.
  bool has_mixing_data = false;
};

// syncinfo() and bsi().
struct Syncframe {
  // Whether it starts a frame of the main programme.
  bool is_main() const { return !is_dependent && substream == 0; }
  // "visually impaired".
  const char* service_name() const;
  // nfchans: all but the LFE.
  size_t full_channels() const {
    return acmod == 0 ? 2 : acmod < 4 ? acmod : 1 + (acmod + 1) / 2;
  }

  size_t bytes = 0;
  uint32_t sample_rate_hz = 0;
  uint32_t frames = 1536;    // Samples of each channel.
  bool is_enhanced = false;  // E-AC-3.
  bool is_dependent = false;
  int substream = 0;
  int bsmod = 0;  // The service type.
  int acmod = 0;  // 0 is 1+1: two programmes.
  bool has_lfe = false;
  bool has_heavy_compression = false;  // compr, for RF mode.
  bool has_objects = false;            // Dolby Atmos: ETSI TS 103 420.
  StreamMetadata metadata = {};        // It always has a dialnorm.
  MixerSettings settings = {};
  std::optional<double> second_dialnorm_lufs = {};  // Of 1+1.
  // Where those two lie.
  size_t dialnorm_bit = 0;
  size_t second_dialnorm_bit = 0;
  size_t bsi_end_bit = 0;
};

// The length of the frame that `head` starts; 0 if it starts none.
size_t FrameBytes(std::span<const uint8_t> head);

// `bytes` need only reach the end of bsi().
std::optional<Syncframe> ParseSyncframe(std::span<const uint8_t> bytes);

// The dialnorm and mix levels. Absent unless `bytes` start a frame of the main
// programme.
std::optional<StreamMetadata> ReadMetadata(std::span<const uint8_t> bytes);

// The frame that `bytes` start with, if it is whole and its CRC is right.
std::optional<Syncframe> ParseIntactSyncframe(std::span<const uint8_t> bytes);

// Writes the dialnorm at `bit` of an intact frame, and keeps it intact. `lufs`
// is clamped to the field.
void SetDialnorm(const Syncframe& header, size_t bit, int lufs,
                 std::span<uint8_t> frame);

}  // namespace loudmill::ac3

#endif  // CODEC_AC3_SYNCFRAME_H_
