// Every box is read back as it was written. The values come from its own
// description: random bytes are parsed, and what parses must write and parse
// again to the same.

#include <random>

#include "container/mp4/channel_layout_box.h"
#include "container/mp4/downmix_box.h"
#include "container/mp4/draft_boxes.h"
#include "container/mp4/drc_coefficients_box.h"
#include "container/mp4/drc_instructions_box.h"
#include "container/mp4/fragment_boxes.h"
#include "container/mp4/index_boxes.h"
#include "container/mp4/loudness_box.h"
#include "container/mp4/sample_table_boxes.h"
#include "gtest/gtest.h"
#include "tests/support/status_matchers.h"

namespace loudmill::mp4 {
namespace {

constexpr int kRounds = 300;

// A version and then bytes with few bits set, which keeps counts small enough
// to be met. How few differs from payload to payload.
Bytes RandomPayload(std::mt19937& random, int last_version) {
  const uint32_t zeros_in_8 = random() % 8;
  Bytes payload(1500);
  for (uint8_t& byte : payload) {
    if (random() % 8 >= zeros_in_8) byte = random() % 256 >> random() % 8;
  }
  payload[0] = random() % (last_version + 1);
  return payload;
}

// `wrap` makes a whole box of a payload.
void ExpectRoundTrips(int last_version, const auto& wrap, const auto& parse,
                      const auto& write) {
  std::mt19937 random(7);
  int parsed_count = 0;
  for (int round = 0; round < 50 * kRounds && parsed_count < kRounds; ++round) {
    const Bytes original = wrap(RandomPayload(random, last_version));
    const auto value = parse(*FirstBox(original));
    if (!value.ok()) continue;
    ++parsed_count;
    ASSERT_OK_AND_ASSIGN(const Bytes written, write(*value));
    ASSERT_OK_AND_ASSIGN(const Box box, FirstBox(written));
    ASSERT_EQ(box.size, written.size());
    ASSERT_OK_AND_ASSIGN(const auto again, parse(box));
    if constexpr (requires { again == *value; }) {
      ASSERT_TRUE(again == *value);
    }
    ASSERT_EQ(*write(again), written);
  }
  EXPECT_EQ(parsed_count, kRounds);
}

auto Leaf(FourCc type) {
  return [type](const Bytes& payload) { return MakeBox(type, {payload}); };
}

auto Nested(FourCc parent, FourCc first, FourCc second) {
  return [=](const Bytes& payload) {
    return MakeBox(parent, {Leaf(first)(payload), Leaf(second)(payload)});
  };
}

template <typename T>
void ExpectDescribedRoundTrips(FourCc type, int last_version, T seed = {}) {
  SCOPED_TRACE(type.ToString());
  ExpectRoundTrips(
      last_version, Leaf(type),
      [&](const Box& box) { return ParseBox(box, seed); },
      [&](const T& value) { return WriteBox(type, value); });
}

TEST(RoundTripTest, Loudness) {
  ExpectRoundTrips(1, Nested("ludt", "tlou", "alou"), ParseLoudnessBox,
                   WriteLoudnessBox);
}

TEST(RoundTripTest, ChannelLayoutAndDownmix) {
  ExpectRoundTrips(
      1, Leaf("chnl"),
      [](const Box& box) { return ParseChannelLayoutBox(box, 7); },
      WriteChannelLayoutBox);
  ExpectRoundTrips(
      1, Leaf("dmix"), [](const Box& box) { return ParseDownmixBox(box, 3); },
      WriteDownmixBox);
}

TEST(RoundTripTest, Drc) {
  ExpectRoundTrips(0, Leaf("udc1"), ParseBasicDrcCoefficientsBox,
                   WriteBasicDrcCoefficientsBox);
  ExpectRoundTrips(0, Leaf("udi1"), ParseBasicDrcInstructionsBox,
                   WriteBasicDrcInstructionsBox);
  ExpectRoundTrips(1, Leaf("udc2"), ParseDrcCoefficientsBox,
                   WriteDrcCoefficientsBox);
  ExpectRoundTrips(1, Leaf("udi2"), ParseDrcInstructionsBox,
                   WriteDrcInstructionsBox);
}

TEST(RoundTripTest, Draft) {
  ExpectRoundTrips(0, Nested("linf", "loud", "alou"), ParseDraftLoudnessBox,
                   WriteDraftLoudnessBox);
  ExpectRoundTrips(0, Leaf("drci"), ParseDraftDrcBox, WriteDraftDrcBox);
}

TEST(RoundTripTest, BoxesThatTheRewriterMoves) {
  ExpectDescribedRoundTrips<ChunkOffsets>("stco", 0);
  ExpectDescribedRoundTrips<ChunkOffsets>("co64", 0, {.wide = true});
  ExpectDescribedRoundTrips<TrackFragmentHeader>("tfhd", 0);
  ExpectDescribedRoundTrips<TrackRun>("trun", 1);
  ExpectDescribedRoundTrips<SegmentIndex>("sidx", 1);
  ExpectDescribedRoundTrips<SubsegmentIndex>("ssix", 0);
  ExpectDescribedRoundTrips<FragmentAccess>("tfra", 1);
  ExpectDescribedRoundTrips<FragmentAccessSize>("mfro", 0);
  ExpectDescribedRoundTrips<AuxiliaryOffsets>("saio", 1);
  ExpectDescribedRoundTrips<ItemLocations>("iloc", 2);
}

}  // namespace
}  // namespace loudmill::mp4
