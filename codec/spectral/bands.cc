#include "codec/spectral/bands.h"

#include <algorithm>
#include <span>

namespace loudmill::spectral {
namespace {

// The upper edges of the bands, for frames of 1024. Shorter frames cut them
// off.
constexpr auto kLong96Khz = std::to_array<uint16_t>(
    {4,   8,   12,  16,  20,  24,  28,  32,  36,  40,  44,  48,  52,  56,
     64,  72,  80,  88,  96,  108, 120, 132, 144, 156, 172, 188, 212, 240,
     276, 320, 384, 448, 512, 576, 640, 704, 768, 832, 896, 960, 1024});
constexpr auto kLong64Khz = std::to_array<uint16_t>(
    {4,   8,   12,  16,  20,  24,  28,  32,  36,  40,  44,  48,
     52,  56,  64,  72,  80,  88,  100, 112, 124, 140, 156, 172,
     192, 216, 240, 268, 304, 344, 384, 424, 464, 504, 544, 584,
     624, 664, 704, 744, 784, 824, 864, 904, 944, 984, 1024});
constexpr auto kLong48Khz = std::to_array<uint16_t>(
    {4,   8,   12,  16,  20,  24,  28,  32,  36,  40,  48,  56,  64,
     72,  80,  88,  96,  108, 120, 132, 144, 160, 176, 196, 216, 240,
     264, 292, 320, 352, 384, 416, 448, 480, 512, 544, 576, 608, 640,
     672, 704, 736, 768, 800, 832, 864, 896, 928, 1024});
constexpr auto kLong32Khz = std::to_array<uint16_t>(
    {4,   8,   12,  16,  20,  24,  28,  32,  36,  40,  48,  56,  64,
     72,  80,  88,  96,  108, 120, 132, 144, 160, 176, 196, 216, 240,
     264, 292, 320, 352, 384, 416, 448, 480, 512, 544, 576, 608, 640,
     672, 704, 736, 768, 800, 832, 864, 896, 928, 960, 992, 1024});
constexpr auto kLong24Khz = std::to_array<uint16_t>(
    {4,   8,   12,  16,  20,  24,  28,  32,  36,  40,  44,  52,
     60,  68,  76,  84,  92,  100, 108, 116, 124, 136, 148, 160,
     172, 188, 204, 220, 240, 260, 284, 308, 336, 364, 396, 432,
     468, 508, 552, 600, 652, 704, 768, 832, 896, 960, 1024});
constexpr auto kLong16Khz = std::to_array<uint16_t>(
    {8,   16,  24,  32,  40,  48,  56,  64,  72,  80,  88,  100, 112, 124, 136,
     148, 160, 172, 184, 196, 212, 228, 244, 260, 280, 300, 320, 344, 368, 396,
     424, 456, 492, 532, 572, 616, 664, 716, 772, 832, 896, 960, 1024});
constexpr auto kLong8Khz = std::to_array<uint16_t>(
    {12,  24,  36,  48,  60,  72,  84,  96,  108, 120, 132, 144, 156, 172,
     188, 204, 220, 236, 252, 268, 288, 308, 328, 348, 372, 396, 420, 448,
     476, 508, 544, 580, 620, 664, 712, 764, 820, 880, 944, 1024});
constexpr auto kShort96Khz =
    std::to_array<uint16_t>({4, 8, 12, 16, 20, 24, 32, 40, 48, 64, 92, 128});
constexpr auto kShort48Khz = std::to_array<uint16_t>(
    {4, 8, 12, 16, 20, 28, 36, 44, 56, 68, 80, 96, 112, 128});
constexpr auto kShort24Khz = std::to_array<uint16_t>(
    {4, 8, 12, 16, 20, 24, 28, 36, 44, 52, 64, 76, 92, 108, 128});
constexpr auto kShort16Khz = std::to_array<uint16_t>(
    {4, 8, 12, 16, 20, 24, 28, 32, 40, 48, 60, 72, 88, 108, 128});
constexpr auto kShort8Khz = std::to_array<uint16_t>(
    {4, 8, 12, 16, 20, 24, 28, 36, 44, 52, 60, 72, 88, 108, 128});

// AAC-LD has tables of its own.
constexpr auto k512At48Khz = std::to_array<uint16_t>(
    {4,   8,   12,  16,  20,  24,  28,  32,  36,  40,  44,  48,
     52,  56,  60,  68,  76,  84,  92,  100, 112, 124, 136, 148,
     164, 184, 208, 236, 268, 300, 332, 364, 396, 428, 460, 512});
constexpr auto k480At48Khz = std::to_array<uint16_t>(
    {4,   8,   12,  16,  20,  24,  28,  32,  36,  40,  44,  48,
     52,  56,  64,  72,  80,  88,  96,  108, 120, 132, 144, 156,
     172, 188, 212, 240, 272, 304, 336, 368, 400, 432, 480});
constexpr auto k512At32Khz = std::to_array<uint16_t>(
    {4,   8,   12,  16,  20,  24,  28,  32,  36,  40,  44,  48,  52,
     56,  64,  72,  80,  88,  96,  108, 120, 132, 144, 160, 176, 192,
     212, 236, 260, 288, 320, 352, 384, 416, 448, 480, 512});
constexpr auto k480At32Khz = std::to_array<uint16_t>(
    {4,   8,   12,  16,  20,  24,  28,  32,  36,  40,  44,  48,  52,
     56,  60,  64,  72,  80,  88,  96,  104, 112, 124, 136, 148, 164,
     180, 200, 224, 256, 288, 320, 352, 384, 416, 448, 480});
constexpr auto k512At24Khz = std::to_array<uint16_t>(
    {4,   8,   12,  16,  20,  24,  28,  32,  36,  40,  44,
     52,  60,  68,  80,  92,  104, 120, 140, 164, 192, 224,
     256, 288, 320, 352, 384, 416, 448, 480, 512});
constexpr auto k480At24Khz = std::to_array<uint16_t>(
    {4,  8,   12,  16,  20,  24,  28,  32,  36,  40,  44,  52,  60,  68,  80,
     92, 104, 120, 140, 164, 192, 224, 256, 288, 320, 352, 384, 416, 448, 480});

struct RateClass {
  uint32_t lowest_rate_hz;
  std::span<const uint16_t> long_edges;
  std::span<const uint16_t> short_edges;
  int long_tns_bands;
  int short_tns_bands;
};

constexpr auto kRateClasses = std::to_array<RateClass>({
    {kLowestRateOf88Khz, kLong96Khz, kShort96Khz, 31, 9},
    {kLowestRateOf64Khz, kLong64Khz, kShort96Khz, 34, 10},
    {kLowestRateOf48Khz, kLong48Khz, kShort48Khz, 40, 14},
    {kLowestRateOf44Khz, kLong48Khz, kShort48Khz, 42, 14},
    {kLowestRateOf32Khz, kLong32Khz, kShort48Khz, 51, 14},
    {kLowestRateOf22Khz, kLong24Khz, kShort24Khz, 47, 15},
    {kLowestRateOf11Khz, kLong16Khz, kShort16Khz, 43, 15},
    {0, kLong8Khz, kShort8Khz, 40, 15},
});

BandTable MakeTable(std::span<const uint16_t> upper_edges, int lines,
                    int tns_bands) {
  BandTable table;
  for (; table.lines() < lines; ++table.count) {
    table.edges[table.count + 1] =
        std::min(upper_edges[table.count], static_cast<uint16_t>(lines));
  }
  table.tns_count = std::min(tns_bands, table.count);
  return table;
}

BandTable MakeLowDelayTable(uint32_t rate_hz, int lines) {
  const auto make = [lines](std::span<const uint16_t> of_512,
                            std::span<const uint16_t> of_480, int tns_bands) {
    return MakeTable(lines == 512 ? of_512 : of_480, lines, tns_bands);
  };
  if (rate_hz < kLowestRateOf32Khz) return make(k512At24Khz, k480At24Khz, 31);
  if (rate_hz < kLowestRateOf44Khz) return make(k512At32Khz, k480At32Khz, 37);
  return make(k512At48Khz, k480At48Khz, rate_hz < kLowestRateOf48Khz ? 32 : 31);
}

BandTables MakeTables(uint32_t sample_rate_hz, int frame_length,
                      int fewer_tns_bands) {
  const RateClass* rates = kRateClasses.data();
  while (sample_rate_hz < rates->lowest_rate_hz) ++rates;
  return {MakeTable(rates->long_edges, frame_length,
                    rates->long_tns_bands - fewer_tns_bands),
          MakeTable(rates->short_edges, frame_length / kShortWindows,
                    rates->short_tns_bands - fewer_tns_bands)};
}

}  // namespace

BandTables MakeBandTables(uint32_t sample_rate_hz, int frame_length) {
  return MakeTables(sample_rate_hz, frame_length, 0);
}

BandTables MakeAacBandTables(uint32_t sample_rate_hz, int frame_length) {
  if (frame_length <= kMaxLowDelayFrameLength) {
    return {MakeLowDelayTable(sample_rate_hz, frame_length), {}};
  }
  return MakeTables(sample_rate_hz, frame_length,
                    sample_rate_hz < kLowestRateOf32Khz ? 1 : 0);
}

}  // namespace loudmill::spectral
