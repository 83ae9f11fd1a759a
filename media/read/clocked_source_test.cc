#include "media/read/clocked_source.h"

#include <functional>
#include <random>

#include "audio/for_each_block.h"
#include "audio/reason.h"
#include "codec/open_decoder.h"
#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

constexpr uint32_t kRateHz = 48000;
constexpr int kPackets = 400;
constexpr int64_t kFrames = 1024;  // In each.

// `harm` is given each packet's number, and the packet with its true time.
using Harm = std::function<void(int, Packet&)>;

class HarmedPackets final : public TrackReader {
 public:
  explicit HarmedPackets(Harm harm) : harm_(std::move(harm)) {}

  absl::StatusOr<std::optional<Packet>> Next() override {
    if (count_ == kPackets) return std::nullopt;
    Packet packet = {.bytes = bytes_,
                     .time = PacketTime{count_ * kFrames, kFrames, kRateHz}};
    harm_(count_++, packet);
    return packet;
  }

 private:
  Harm harm_;
  std::vector<uint8_t> bytes_ = std::vector<uint8_t>(2 * kFrames, 1);
  int count_ = 0;
};

// The first frame and the length of each gap.
using Gaps = std::vector<std::pair<int64_t, int64_t>>;

absl::StatusOr<Gaps> GapsAfter(Harm harm) {
  HarmedPackets harmed(std::move(harm));
  StampedPackets packets(harmed);
  ASSIGN_OR_RETURN(const auto decoder, OpenDecoder({.sample_rate_hz = kRateHz,
                                                    .layout = {Channel::kC}},
                                                   packets));
  ClockedSource source(*decoder, packets);
  Gaps gaps;
  int64_t frames = 0;
  int64_t sounding = 0;
  RETURN_IF_ERROR(ForEachBlock(source, [&](const AudioBlock& block) {
    const auto count = static_cast<int64_t>(block.frames);
    EXPECT_NEAR(block.seconds() * kRateHz, frames, 0.01);
    if (block.channel(0)[0] != 0) {
      sounding += count;
    } else {
      EXPECT_TRUE(block.damaged);
      if (gaps.empty() || gaps.back().first + gaps.back().second != frames) {
        gaps.emplace_back(frames, 0);
      }
      gaps.back().second += count;
    }
    frames += count;
    return absl::OkStatus();
  }));
  EXPECT_EQ(sounding, kPackets * kFrames);
  return gaps;
}

Harm Step(int from, int64_t ticks) {
  return [=](int number, Packet& packet) {
    if (number >= from) packet.time->start_ticks += ticks;
  };
}

Harm Both(const Harm& one, const Harm& other) {
  return [=](int number, Packet& packet) {
    one(number, packet);
    other(number, packet);
  };
}

void InMilliseconds(int /*number*/, Packet& packet) {
  packet.time = {packet.time->start_ticks / 48, 0, 1000};
}

TEST(ClockedSourceTest, GapsKeepTheirPlaceAndLength) {
  std::mt19937 random(1);
  for (int round = 0; round < 100; ++round) {
    const int first = 2 + static_cast<int>(random() % 300);
    const int second = first + 1 + static_cast<int>(random() % 40);
    const auto one = static_cast<int64_t>(1 + random() % 50) * kFrames;
    const auto other = static_cast<int64_t>(1 + random() % 50) * kFrames;
    EXPECT_EQ(*GapsAfter(Both(Both(Step(first, one), Step(second, other)),
                              InMilliseconds)),
              (Gaps{{first * kFrames, one}, {second * kFrames + one, other}}));
  }
}

TEST(ClockedSourceTest, JitterIsNoGapAndHidesNone) {
  std::mt19937 random(2);
  for (int round = 0; round < 60; ++round) {
    const int64_t most = int64_t{100} * (1 + round);
    const Harm jitter = [&](int /*number*/, Packet& packet) {
      packet.time->start_ticks += static_cast<int64_t>(random()) % most;
    };
    EXPECT_EQ(*GapsAfter(jitter), Gaps{}) << most;
    const Gaps gaps = *GapsAfter(Both(jitter, Step(200, kRateHz)));
    ASSERT_EQ(gaps.size(), 1U) << most;
    EXPECT_NEAR(gaps[0].second, kRateHz, most);
  }
}

TEST(ClockedSourceTest, APoorClockMakesNoGaps) {
  const Harm coarse = [](int /*number*/, Packet& packet) {
    packet.time->start_ticks -= packet.time->start_ticks % 12000;
  };
  const Harm too_fast = [](int /*number*/, Packet& packet) {
    packet.time->start_ticks *= 2;
  };
  const Harm stray = Both(Step(100, int64_t{1} << 40), Step(101, -(1LL << 40)));
  for (const Harm& harm :
       {coarse, too_fast, stray, Step(kPackets - 1, int64_t{1} << 40)}) {
    EXPECT_EQ(*GapsAfter(harm), Gaps{});
  }
}

TEST(ClockedSourceTest, ASpliceIsNoGap) {
  const Harm signalled = [](int number, Packet& packet) {
    packet.discontinuity = number == 100;
  };
  const Harm wrap = Step(100, -(int64_t{1} << 33));
  for (const Harm& harm : {Both(Step(100, 480000), signalled), wrap,
                           Both(wrap, Step(200, int64_t{1} << 33))}) {
    EXPECT_EQ(*GapsAfter(harm), Gaps{});
  }
  EXPECT_EQ(*GapsAfter(Both(wrap, Step(200, 4800))),
            (Gaps{{200 * kFrames, 4800}}));
}

TEST(ClockedSourceTest, AnEarlyHoleIsDamageEvenUnderOneTimestamp) {
  const Harm sparse = [](int number, Packet& packet) {
    if (number % 2 == 1) packet.time.reset();
  };
  EXPECT_EQ(*GapsAfter(Both(Step(2, 4000), sparse)),
            (Gaps{{2 * kFrames, 4000}}));
}

TEST(ClockedSourceTest, AGapOfYearsIsRefused) {
  EXPECT_EQ(ReasonOf(GapsAfter(Step(100, int64_t{1} << 50)).status()),
            Reason::kPastLimit);
}

}  // namespace
}  // namespace loudmill
