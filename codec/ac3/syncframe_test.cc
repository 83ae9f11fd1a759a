#include "codec/ac3/syncframe.h"

#include <algorithm>
#include <random>
#include <vector>

#include "gtest/gtest.h"
#include "tests/support/files.h"

namespace loudmill::ac3 {
namespace {

using Bytes = std::vector<uint8_t>;

// A/52, 7.10.1, a bit at a time, from the end of the sync word.
uint32_t Remainder(const Bytes& frame, size_t end) {
  uint32_t crc = 0;
  for (size_t bit = 16; bit < 8 * end; ++bit) {
    const bool carries =
        ((crc >> 15 ^ frame[bit / 8] >> (7 - bit % 8)) & 1) != 0;
    crc = (crc << 1 & 0xffff) ^ (carries ? 0x8005 : 0);
  }
  return crc;
}

size_t FiveEighths(size_t bytes) { return (bytes / 4 + bytes / 16) * 2; }

// Random bytes under `head`, whose last words before each of `ends` make the
// CRCs come out.
Bytes RandomFrame(const Bytes& head, bool has_crc1, std::mt19937& random) {
  Bytes frame(FrameBytes(head));
  std::generate(frame.begin(), frame.end(), [&] { return random(); });
  std::copy(head.begin(), head.end(), frame.begin());
  for (const size_t end :
       {has_crc1 ? FiveEighths(frame.size()) : frame.size(), frame.size()}) {
    const uint32_t crc = Remainder(frame, end - 2);
    frame[end - 2] = crc >> 8;
    frame[end - 1] = crc & 0xff;
  }
  return frame;
}

TEST(SyncframeTest, LengthsAreThoseOfTheStandardsTable) {
  EXPECT_EQ(FrameBytes(FromHex("0b77 0000 1e 40")),
            1792U);  // 448 kbit/s, 48 kHz.
  EXPECT_EQ(FrameBytes(FromHex("0b77 0000 40 40")),
            138U);  // 32 kbit/s, 44.1 kHz.
  EXPECT_EQ(FrameBytes(FromHex("0b77 0000 65 40")),
            2788U);  // 640 kbit/s, padded.
  EXPECT_EQ(FrameBytes(FromHex("0b77 0000 a4 40")),
            3840U);  // 640 kbit/s, 32 kHz.
  EXPECT_EQ(FrameBytes(FromHex("0b77 017f 34 87")), 768U);  // E-AC-3.
  EXPECT_EQ(FrameBytes(FromHex("0b77 0000 26 40")), 0U);
  EXPECT_EQ(FrameBytes(FromHex("0b77 0000 c0 40")), 0U);
}

TEST(SyncframeTest, ANewDialnormKeepsBothCrcsAndAllElse) {
  std::mt19937 random(1);
  for (int round = 0; round < 300; ++round) {
    const bool is_enhanced = round % 2 == 0;
    const auto acmod = static_cast<uint8_t>(random() % 8);
    const Bytes head =
        is_enhanced
            ? Bytes{0x0b,
                    0x77,
                    static_cast<uint8_t>(random() % 3 << 6 | 1),
                    0x7f,
                    static_cast<uint8_t>(0x30 | acmod << 1),
                    0x87}
            : Bytes{0x0b,
                    0x77,
                    0x12,
                    0x34,
                    static_cast<uint8_t>(random() % 3 << 6 | random() % 38),
                    0x40,
                    static_cast<uint8_t>(acmod << 5)};
    const Bytes old = RandomFrame(head, !is_enhanced, random);
    const Syncframe header = ParseIntactSyncframe(old).value();
    const bool is_second = acmod == 0 && round % 4 < 2;
    const size_t bit =
        is_second ? header.second_dialnorm_bit : header.dialnorm_bit;
    const int lufs = -1 - static_cast<int>(random() % 31);
    Bytes frame = old;
    SetDialnorm(header, bit, lufs, frame);

    const Syncframe after = ParseIntactSyncframe(frame).value();
    EXPECT_EQ(
        is_second ? after.second_dialnorm_lufs : after.metadata.dialnorm_lufs,
        lufs);
    EXPECT_EQ(Remainder(frame,
                        is_enhanced ? frame.size() : FiveEighths(frame.size())),
              0U);
    for (size_t i = 32; i < 8 * (frame.size() - 3); ++i) {
      if (i >= bit && i < bit + 5) continue;
      ASSERT_EQ((frame[i / 8] ^ old[i / 8]) & 0x80 >> i % 8, 0) << "bit " << i;
    }
    frame[20] ^= 1;
    EXPECT_FALSE(ParseIntactSyncframe(frame));
  }
}

}  // namespace
}  // namespace loudmill::ac3
