#include "codec/usac/encoder/playout.h"

#include <algorithm>
#include <utility>

#include "audio/status.h"
#include "codec/usac/encoder/stream_plan.h"

namespace loudmill::usac::encoding {

void WriteExtensionHeader(size_t payload_bytes, BitWriter& bits) {
  bits.WriteFlag(payload_bytes > 0);
  if (payload_bytes == 0) return;
  bits.WriteFlag(false);  // usacExtElementUseDefaultLength
  bits.Write(std::min<size_t>(payload_bytes, 255), 8);
  if (payload_bytes >= 255) bits.Write(payload_bytes - 253, 16);
}

std::span<const uint8_t> PlayoutFrameWriter::Write(
    bool is_first, std::span<const uint8_t> config,
    std::span<const std::span<const uint8_t>> earlier, BitReader own,
    size_t end_bit) {
  pre_roll_.Clear();
  pre_roll_.WriteEscaped(config.size(), 4, 4, 8);
  pre_roll_.WriteBytes(config);
  // applyCrossfade, which at the start would fade in from silence.
  pre_roll_.WriteFlag(!is_first);
  pre_roll_.WriteFlag(false);  // Reserved.
  pre_roll_.WriteEscaped(earlier.size(), 2, 4, 0);
  for (const std::span<const uint8_t> unit : earlier) {
    pre_roll_.WriteEscaped(unit.size(), 16, 16, 0);
    pre_roll_.WriteBytes(unit);
  }
  pre_roll_.AlignToByte();

  frame_.Clear();
  frame_.WriteFlag(true);  // usacIndependencyFlag
  WriteExtensionHeader(pre_roll_.bytes().size(), frame_);
  frame_.Append(pre_roll_);
  while (own.position() < end_bit) {
    const auto count =
        static_cast<int>(std::min<size_t>(end_bit - own.position(), 32));
    frame_.Write(own.Read(count), count);
  }
  frame_.AlignToByte();
  return frame_.bytes();
}

absl::StatusOr<Restamper> Restamper::Create(const EncoderOptions& options) {
  ASSIGN_OR_RETURN(StreamPlan plan, PlanStream(options));
  Restamper restamper;
  restamper.config_ = std::move(plan.config);
  restamper.audio_specific_config_ = std::move(plan.audio_specific_config);
  restamper.has_gains_ = plan.drc_gain_bytes > 0;
  return restamper;
}

std::span<const uint8_t> Restamper::Restamp(int64_t frame,
                                            std::span<uint8_t> unit,
                                            GainWriter gains) {
  BitReader bits(unit);
  if (bits.Read(kLeadingBits) != 0b11) {
    SetGains(frame, kLeadingBits, unit, gains);
    return unit;
  }
  bits.Skip(1);
  size_t payload_bytes = bits.Read(8);
  if (payload_bytes == 255) payload_bytes = bits.Read(16) + 253;
  const size_t own_bit = bits.position() + 8 * payload_bytes;
  bits.Skip(size_t{8} * bits.ReadEscaped(4, 4, 8) + 2);
  std::vector<std::vector<uint8_t>> earlier(bits.ReadEscaped(2, 4, 0));
  int64_t number = frame - std::ssize(earlier);
  for (std::vector<uint8_t>& repeated : earlier) {
    repeated = bits.ReadBytes(bits.ReadEscaped(16, 16, 0));
    SetGains(number++, kLeadingBits, repeated, gains);
  }
  SetGains(frame, own_bit, unit, gains);
  // The pre-roll changes by whole bytes, so the frame's padding still fits.
  BitReader own(unit);
  own.Seek(own_bit);
  const std::vector<std::span<const uint8_t>> views(earlier.begin(),
                                                    earlier.end());
  return playout_.Write(frame == 0, config_, views, own, 8 * unit.size());
}

// They follow the two flags of their element, where the encoder left zeros.
void Restamper::SetGains(int64_t frame, size_t element_bit,
                         std::span<uint8_t> unit, GainWriter gains) {
  if (!has_gains_) return;
  const size_t first_bit = element_bit + 2;
  gains_.Clear();
  gains_.Write(0, static_cast<int>(first_bit % 8));
  gains(frame, gains_);
  gains_.AlignToByte();
  for (size_t i = 0; i < gains_.bytes().size(); ++i)
    unit[first_bit / 8 + i] |= gains_.bytes()[i];
}

}  // namespace loudmill::usac::encoding
