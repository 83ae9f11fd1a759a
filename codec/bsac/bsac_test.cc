// The parts of an element. tests/codecs has whole streams.

#include <algorithm>
#include <random>
#include <vector>

#include "codec/bsac/bit_planes.h"
#include "codec/bsac/layers.h"
#include "codec/bsac/range_decoder.h"
#include "tests/support/status_matchers.h"

namespace loudmill::bsac {
namespace {

std::vector<uint8_t> RandomBytes(size_t count, std::mt19937& random) {
  std::vector<uint8_t> bytes(count);
  for (uint8_t& byte : bytes) byte = static_cast<uint8_t>(random());
  return bytes;
}

TEST(RangeDecoder, EvenSymbolsAreTheCodewordsOwnBits) {
  const std::vector<uint8_t> bytes = {0b1011'0001, 0b1100'1111, 0xff};
  RangeDecoder decoder(BitReader(bytes), /*end_bit=*/16);
  for (const bool bit : {true, false, true, true})
    EXPECT_EQ(decoder.DecodeBit(kTotalFrequency / 2), bit);
  // Symbols count down from the top of the range.
  EXPECT_EQ(decoder.DecodeUniform(9), 511 - 0b0001'1100'1);
  EXPECT_EQ(decoder.DecodeSymbol(std::array<uint16_t, 3>{12288, 4096, 0}), 0);
  EXPECT_EQ(decoder.DecodeUniform(4), 15 - 0b1000);  // Zeros after the end.
  EXPECT_EQ(decoder.budget_bits(), 1 - 19);
}

TEST(Layers, TileEveryGroupAndThePayloadForAnyHeader) {
  std::mt19937 random(1);
  for (int round = 0; round < 2000; ++round) {
    const bsac::Setup setup(
        std::array{8000, 16000, 32000, 48000, 96000}[round % 5]);
    const std::vector<uint8_t> bytes = RandomBytes(100, random);
    BitReader bits(bytes);
    const absl::StatusOr<Header> header =
        ParseHeader(bits, setup, 1 + round % 2);
    if (!header.ok()) continue;
    const Layers layers =
        PlanLayers(*header, setup.sample_rate_hz, {104, 16000});
    std::array<Layer, spectral::kShortWindows> last = {};
    int bit = 104;
    for (const Layer& layer : std::span(layers.items).first(layers.count)) {
      const int windows = header->ics.group_starts[layer.group + 1] -
                          header->ics.group_starts[layer.group];
      ASSERT_EQ(layer.lines.begin, last[layer.group].lines.end);
      ASSERT_EQ(layer.lines.end % 4, 0);
      ASSERT_EQ(layer.scale_factor_bands.begin,
                last[layer.group].scale_factor_bands.end);
      ASSERT_LE(layer.scale_factor_bands.end, header->ics.max_band);
      ASSERT_GE(
          header->ics.bands->edges[layer.scale_factor_bands.end] * windows,
          layer.lines.end);
      ASSERT_EQ(layer.bits.begin, bit);
      bit = layer.bits.end;
      last[layer.group] = layer;
    }
  }
}

TEST(BitPlanes, StoppingAfterEveryBitChangesNothing) {
  const bsac::Setup setup(48000);
  Header header;
  header.channel_count = 2;
  header.ics.bands = &setup.bands.long_window;
  header.channels[0].coding_band_type = header.channels[1].coding_band_type =
      22;
  Layer layer;
  layer.lines = {0, 64};
  layer.coding_bands = {0, 2};
  std::mt19937 random(2);
  const std::vector<uint8_t> bytes = RandomBytes(400, random);
  const auto decode = [&](int bits_per_grant) {
    RangeDecoder decoder(BitReader(bytes), 8 * bytes.size());
    BitPlanes planes(header);
    planes.DecodeClasses(layer, decoder);
    planes.Open(layer);
    for (int granted = 0; granted < 3000; granted += bits_per_grant) {
      decoder.Grant(bits_per_grant);
      planes.Decode({layer.lines}, 1, decoder);
    }
    std::vector<float> spectra(2048);
    planes.Dequantise(0, std::span(spectra).first(1024));
    planes.Dequantise(1, std::span(spectra).last(1024));
    return spectra;
  };
  const std::vector<float> at_once = decode(3000);
  EXPECT_GT(2048 - std::ranges::count(at_once, 0), 64);
  EXPECT_EQ(decode(1), at_once);
}

}  // namespace
}  // namespace loudmill::bsac
