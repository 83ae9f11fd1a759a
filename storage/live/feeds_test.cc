#include <algorithm>
#include <numeric>
#include <random>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "storage/live/feed_url.h"
#include "storage/live/rtp.h"

namespace loudmill {
namespace {

using std::chrono::milliseconds;
using ::testing::ElementsAre;

// One transport packet, whose second byte is `mark`.
std::vector<uint8_t> Datagram(int sequence, int mark, uint8_t sender = 1) {
  std::vector<uint8_t> bytes(12 + 188);
  bytes[0] = 0x80;  // Version 2.
  bytes[1] = 33;    // MP2T.
  bytes[2] = sequence >> 8;
  bytes[3] = sequence;
  bytes[11] = sender;
  bytes[12] = 0x47;
  bytes[13] = mark;
  return bytes;
}

class Rtp : public ::testing::Test {
 protected:
  void Send(int sequence, int mark, uint8_t sender = 1) {
    const std::vector<uint8_t> bytes = Datagram(sequence, mark, sender);
    reorderer_.Add(RtpPacket::Parse(bytes).value(), now_, out_);
  }
  void Wait(int ms) { reorderer_.Release(now_ += milliseconds(ms), out_); }
  std::vector<int> Marks() const {
    std::vector<int> marks;
    for (size_t at = 1; at < out_.size(); at += 188) marks.push_back(out_[at]);
    return marks;
  }

  RtpReorderer reorderer_{milliseconds(100)};
  RtpReorderer::Time now_;
  std::vector<uint8_t> out_;
};

TEST_F(Rtp, ShuffledAndRepeatedPacketsComeOutInOrderAcrossTheWrap) {
  std::vector<int> wanted(241);
  std::iota(wanted.begin(), wanted.end(), 0);
  std::vector<int> sent = wanted;
  std::mt19937 random(1);
  for (auto at = sent.begin() + 1; at != sent.end(); at += 20)
    std::shuffle(at, at + 20, random);
  for (const int mark : sent) {
    for (int copies = 1 + random() % 2; copies > 0; --copies)
      Send(65400 + mark, mark);
    Wait(1);
  }
  EXPECT_EQ(Marks(), wanted);
}

TEST_F(Rtp, ALostPacketIsWaitedForAndThenGivenUp) {
  Send(1, 1);
  Send(3, 3);
  Wait(99);
  EXPECT_THAT(Marks(), ElementsAre(1));
  Wait(2);
  Send(2, 2);
  Send(4, 4);
  EXPECT_THAT(Marks(), ElementsAre(1, 3, 4));
}

TEST_F(Rtp, ARestartIsFollowedAndAStrayIsNot) {
  Send(10, 1);
  Send(30000, 99);
  Send(11, 98, /*sender=*/2);
  Send(11, 2);
  Send(500, 3, /*sender=*/3);
  Send(501, 4, /*sender=*/3);
  Wait(1000);
  Send(490, 5, /*sender=*/3);
  EXPECT_THAT(Marks(), ElementsAre(1, 2, 3, 4, 5));
}

TEST(RtpPacket, SkipsContributorsExtensionAndPadding) {
  std::vector<uint8_t> bytes = Datagram(7, 42);
  bytes[0] = 0xb1;
  bytes.insert(bytes.begin() + 12, {0, 0, 0, 9, 0xbe, 0xde, 0, 1, 1, 2, 3, 4});
  bytes.insert(bytes.end(), {0, 0, 3});
  const RtpPacket packet = RtpPacket::Parse(bytes).value();
  EXPECT_EQ(packet.payload.size(), 188U);
  EXPECT_EQ(packet.payload[1], 42);
  for (size_t size = 0; size < 188; ++size) {
    EXPECT_FALSE(RtpPacket::Parse(std::span(bytes).first(size)));
  }
}

TEST(FeedUrl, ReadsAddressesAndOptions) {
  const FeedUrl group =
      FeedUrl::Parse("UDP://@[ff05::1]:5000?interface=eth1").value();
  EXPECT_EQ(group.host, "ff05::1");
  EXPECT_EQ(group.port, 5000);
  EXPECT_EQ(group.interface, "eth1");
  const FeedUrl srt =
      FeedUrl::Parse("srt://:9000?passphrase=a%20long%26secret&latency=250")
          .value();
  EXPECT_TRUE(srt.listens);
  EXPECT_EQ(srt.passphrase, "a long&secret");
  EXPECT_EQ(srt.latency, milliseconds(250));
}

TEST(FeedUrl, RefusesWhatItWouldNotHonour) {
  for (const char* text :
       {"udp://host", "udp://host:0", "udp://host:70000", "tcp://host:1",
        "udp://a@b:1", "udp://host:1/path", "udp://host:1?fifo_size=1",
        "rtp://host:1?passphrase=0123456789", "srt://host:1?passphrase=short",
        "srt://:1?mode=caller", "srt://host:1?latency=-1"}) {
    EXPECT_TRUE(absl::IsInvalidArgument(FeedUrl::Parse(text).status())) << text;
  }
}

}  // namespace
}  // namespace loudmill
