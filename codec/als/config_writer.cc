#include <algorithm>

#include "audio/bit_writer.h"
#include "codec/als/config.h"
#include "codec/mpeg4/object_type.h"

namespace loudmill::als {

std::vector<uint8_t> WriteConfig(const Config& config) {
  BitWriter bits;
  bits.Write(kAlsId, 32);
  bits.Write(config.sample_rate_hz, 32);
  bits.Write(std::min<uint64_t>(config.length.value_or(kAbsent), kAbsent), 32);
  bits.Write(config.channel_count - 1, 16);
  bits.Write(static_cast<uint32_t>(config.file_type), 3);
  bits.Write(config.sample_bits / 8 - 1, 3);
  bits.WriteFlag(config.is_float);
  bits.WriteFlag(config.is_big_endian);
  bits.Write(config.frame_length - 1, 16);
  bits.Write(config.frames_per_unit, 8);
  bits.Write(static_cast<uint32_t>(config.unit_sizes), 2);
  bits.WriteFlag(config.adaptive_order);
  bits.Write(config.parcor_table, 2);
  bits.WriteFlag(config.long_term_prediction);
  bits.Write(config.max_order, 10);
  bits.Write(config.block_switching, 2);
  for (const bool flag :
       {config.bgmc, config.finer_sub_blocks, config.joint_stereo,
        config.multi_channel, config.speaker_mask.has_value(),
        !config.original_channel.empty(), config.crc.has_value(),
        config.rls_lms}) {
    bits.WriteFlag(flag);
  }
  bits.Write(0, 6);  // Reserved, and aux_data_enabled.

  if (config.speaker_mask) bits.Write(*config.speaker_mask, 16);
  for (const uint16_t place : config.original_channel) {
    bits.Write(place, config.channel_index_bits());
  }
  bits.AlignToByte();
  bits.Write(config.header ? config.header->size() : kAbsent, 32);
  bits.Write(config.trailer ? config.trailer->size() : kAbsent, 32);
  if (config.header) bits.WriteBytes(*config.header);
  if (config.trailer) bits.WriteBytes(*config.trailer);
  if (config.crc) bits.Write(*config.crc, 32);
  for (const uint32_t size : config.unit_bytes) bits.Write(size, 32);
  return bits.Finish();
}

std::vector<uint8_t> WrapForMpeg4(uint32_t sample_rate_hz,
                                  std::span<const uint8_t> config_bytes) {
  BitWriter bits;
  bits.Write(31, 5);  // The escape of audioObjectType.
  bits.Write(static_cast<uint32_t>(mpeg4::ObjectType::kAls) - 32, 6);
  bits.Write(15, 4);  // The escape of samplingFrequencyIndex.
  bits.Write(sample_rate_hz, 24);
  bits.Write(0, 4);  // channelConfiguration.
  bits.AlignToByte();
  bits.WriteBytes(config_bytes);
  return bits.Finish();
}

}  // namespace loudmill::als
