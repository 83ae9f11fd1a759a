// The header of a frame of MPEG audio: ISO/IEC
// 11172-3, 2.4.2.3, with the lower rates of ISO/IEC 13818-3.

#ifndef CODEC_MPEG_AUDIO_FRAME_H_
#define CODEC_MPEG_AUDIO_FRAME_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace loudmill {

// For bitrate_index 1 to 14.
using MpegAudioBitRates = std::array<int, 14>;

inline const MpegAudioBitRates& MpegAudioKilobits(int layer, uint32_t rate_hz) {
  static constexpr MpegAudioBitRates kLayer1 = {
      32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448};
  static constexpr MpegAudioBitRates kLowRateLayer1 = {
      32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256};
  static constexpr MpegAudioBitRates kLayer2 = {
      32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384};
  static constexpr MpegAudioBitRates kLayer3 = {
      32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320};
  static constexpr MpegAudioBitRates kLowRate = {
      8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160};
  if (rate_hz < 32000) return layer == 1 ? kLowRateLayer1 : kLowRate;
  return layer == 1 ? kLayer1 : layer == 2 ? kLayer2 : kLayer3;
}

// The length of the frame that `head` starts; 0 if it starts none, or one in
// free format.
inline size_t MpegAudioFrameBytes(std::span<const uint8_t> head) {
  constexpr std::array<uint32_t, 4> kRatesHz = {44100, 48000, 32000, 0};
  constexpr std::array<uint32_t, 4> kDivisors = {4, 0, 2, 1};  // By version.
  if (head.size() < 4 || head[0] != 0xff || head[1] < 0xe0) return 0;
  const uint32_t divisor = kDivisors[head[1] >> 3 & 3];
  const int layer = 4 - (head[1] >> 1 & 3);
  const int index = head[2] >> 4;
  const uint32_t full_rate_hz = kRatesHz[head[2] >> 2 & 3];
  if (divisor == 0 || full_rate_hz == 0 || layer == 4 || index == 0 ||
      index == 15) {
    return 0;
  }
  const uint32_t rate_hz = full_rate_hz / divisor;
  const size_t frames = layer == 1                  ? 384
                        : layer == 3 && divisor > 1 ? 576
                                                    : 1152;
  const size_t slot_bytes = layer == 1 ? 4 : 1;
  const size_t slots = frames * MpegAudioKilobits(layer, rate_hz)[index - 1] *
                       1000 / 8 / rate_hz / slot_bytes;
  return (slots + (head[2] >> 1 & 1)) * slot_bytes;
}

}  // namespace loudmill

#endif  // CODEC_MPEG_AUDIO_FRAME_H_
