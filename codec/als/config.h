// ISO/IEC 14496-3, subpart 11, ALSSpecificConfig(), in the layout of 2009.

#ifndef CODEC_ALS_CONFIG_H_
#define CODEC_ALS_CONFIG_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"

namespace loudmill::als {

inline constexpr uint32_t kAlsId = 0x414C5300;  // "ALS\0".
inline constexpr size_t kMaxOrder = 1023;
// As a length, unknown; as a size, a field that is left out.
inline constexpr uint32_t kAbsent = 0xFFFFFFFF;

// ra_flag: where the sizes of the random-access units are kept.
enum class UnitSizes : uint8_t { kNowhere, kInFrames, kInConfig };

// file_type: what the encoder was given.
enum class FileType : uint8_t { kRaw, kWave, kAiff, kBwf, kWave64, kRf64 };

// The standard's word for a frame of audio is "sample"; a "frame" here is the
// coded unit of `frame_length` samples for each channel.
struct Config {
  uint32_t sample_rate_hz = 0;
  std::optional<uint64_t> length = {};  // In samples for each channel.
  size_t channel_count = 0;
  FileType file_type = FileType::kRaw;
  int sample_bits = 16;  // 8, 16, 24 or 32.
  bool is_float = false;
  bool is_big_endian = false;  // In 8-bit files, is signed.
  size_t frame_length = 0;
  size_t frames_per_unit = 0;  // 0: no random access.
  UnitSizes unit_sizes = UnitSizes::kNowhere;
  bool adaptive_order = false;
  int parcor_table = 0;  // coef_table, 0 to 3.
  bool long_term_prediction = false;
  size_t max_order = 0;
  int block_switching =
      0;  // 0 is off; 1 to 3 halve a frame up to 3 to 5 times.
  bool bgmc = false;
  bool finer_sub_blocks = false;  // sb_part.
  bool joint_stereo = false;
  bool multi_channel = false;
  bool rls_lms = false;
  std::optional<uint16_t> speaker_mask = {};  // chan_config_info.
  // chan_pos: the original place of each coded channel. Empty if not sorted.
  std::vector<uint16_t> original_channel = {};
  // The original file's bytes around its samples; absent if kept elsewhere.
  std::optional<std::vector<uint8_t>> header = std::vector<uint8_t>();
  std::optional<std::vector<uint8_t>> trailer = std::vector<uint8_t>();
  std::optional<uint32_t> crc = {};
  std::vector<uint32_t> unit_bytes = {};  // For UnitSizes::kInConfig.

  // Floats are coded as 24-bit integers and a difference.
  int integer_bits() const { return is_float ? 24 : sample_bits; }
  size_t unit_length() const { return frames_per_unit * frame_length; }
  bool StartsUnit(uint64_t position) const {
    return frames_per_unit != 0 && position % unit_length() == 0;
  }
  // The most samples that any frame holds for a channel.
  size_t longest_frame() const {
    return length && *length < frame_length ? *length : frame_length;
  }
  // The width of a channel's number in chan_pos and master_channel_index.
  int channel_index_bits() const;
  // The width of bs_info.
  int partition_bits() const {
    return block_switching == 0 ? 0 : 4 << block_switching;
  }
};

struct ParsedConfig {
  Config config;
  size_t size_bytes = 0;  // In a raw file, the first frame follows.
};

// Parses the ALSSpecificConfig at the start of `bytes` and checks it against
// the limits. DATA_LOSS means that it needs more bytes.
absl::StatusOr<ParsedConfig> ParseConfig(std::span<const uint8_t> bytes);

// The same, for a whole AudioSpecificConfig.
absl::StatusOr<Config> ParseMpeg4Config(std::span<const uint8_t> bytes);

// The inverse of ParseConfig(). A length past 32 bits is written as unknown.
std::vector<uint8_t> WriteConfig(const Config& config);

// An AudioSpecificConfig around the bytes of an ALSSpecificConfig.
std::vector<uint8_t> WrapForMpeg4(uint32_t sample_rate_hz,
                                  std::span<const uint8_t> config_bytes);

}  // namespace loudmill::als

#endif  // CODEC_ALS_CONFIG_H_
