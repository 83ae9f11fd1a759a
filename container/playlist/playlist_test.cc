#include <array>
#include <memory>
#include <string>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "container/playlist/dash.h"
#include "container/playlist/demuxer.h"
#include "container/playlist/hls.h"
#include "gtest/gtest.h"
#include "tests/support/status_matchers.h"

namespace loudmill::playlist {
namespace {

TEST(Resolve, AReferenceStaysWhereItsPlaylistMayLead) {
  const std::array<const char*, 3> cases[] = {
      {"a/b.m3u8", "../c%20d.ts?x=1", "a/../c d.ts"},
      {"b.m3u8", "12:00.ts", "12:00.ts"},
      {"a?/b.m3u8", "file:///c.ts", "/c.ts"},
      {"b.m3u8", "s3://c/d", "s3://c/d"},
      {"b.m3u8", "udp://c:1", ""},
      {"b.m3u8", "c%00", ""},
      {"b.m3u8", "http%3A//c/d", ""},
      {"https://a/b/c?d", "../../e.ts", "https://a/e.ts"},
      {"https://a/b/c", "12:00.ts", "https://a/b/12:00.ts"},
      {"https://a/b", "file:///c", ""},
      {"https://a/b", "File:c", ""},
      {"https://a/b", "s3://c/d", ""},
      {"s3://a/b/c", "/d", "s3://a/d"}};
  for (const auto& [base, reference, location] : cases)
    EXPECT_EQ(Resolve(base, reference).value_or(""), location) << reference;
}

TEST(ParseHls, AudioComesFirstAndVideoOnlyIfItHoldsItsOwn) {
  Budget budget;
  ASSERT_OK_AND_ASSIGN(const HlsPlaylist master, ParseHls(R"(#EXTM3U
#EXT-X-DEFINE:NAME="x",VALUE="en"
#EXT-X-STREAM-INF:CODECS="avc1.1,mp4a.40.2",AUDIO="apart"
served
#EXT-X-STREAM-INF:CODECS="avc1.1,mp4a.40.2"
muxed
#EXT-X-STREAM-INF:CODECS="hvc1.1"
silent
#EXT-X-STREAM-INF:CODECS="ec-3"
alone
#EXT-X-MEDIA:TYPE=AUDIO,NAME="a,URI=b",GROUP-ID="apart",URI="{$x}"
#EXT-X-MEDIA:TYPE=SUBTITLES,URI="words")",
                                                          "m", budget));
  std::string names;
  for (const Rendition& one : master.renditions) names += one.playlist + " ";
  EXPECT_EQ(names, "en alone muxed ");
}

// "name start+duration" for each segment, with what is trimmed and a bar at a
// discontinuity.
std::string Segments(absl::string_view periods) {
  const auto renditions =
      ParseDash(absl::StrCat("<MPD>", periods, "</MPD>"), "m");
  if (!renditions.ok()) return std::string(renditions.status().message());
  std::string text;
  for (const MediaSegment& one : renditions->at(0).segments) {
    absl::StrAppend(&text, one.discontinuity ? "|" : "", one.media.location,
                    " ", one.start_seconds, "+", one.duration_seconds);
    if (one.skip_seconds > 0)
      absl::StrAppend(&text, " skip ", one.skip_seconds);
    if (one.cut_seconds) absl::StrAppend(&text, " cut ", *one.cut_seconds);
    text += ";";
  }
  return text;
}

std::string AudioPeriod(absl::string_view duration, absl::string_view inside) {
  return absl::StrFormat(
      R"(<Period duration="%s"><AdaptationSet contentType="audio">%s)"
      R"(<Representation id="r" bandwidth="9"/></AdaptationSet></Period>)",
      duration, inside);
}

TEST(ParseDash, TemplatesAreFilledAndPeriodsCutTheirMedia) {
  const std::string numbered = AudioPeriod(
      "PT5S",
      R"(<SegmentTemplate media="$RepresentationID$$$$Number%02d$" duration="3" startNumber="0"/>)");
  const std::string timed = AudioPeriod("PT3S", R"(<BaseURL>d/</BaseURL>
      <SegmentTemplate media="$Bandwidth$-$Time$" timescale="10" presentationTimeOffset="25">
      <SegmentTimeline><S t="0" d="20" r="-1"/></SegmentTimeline></SegmentTemplate>)");
  EXPECT_EQ(Segments(numbered), "r$00 0+3;r$01 3+2;");
  EXPECT_EQ(
      Segments(timed + R"(<Period duration="PT2S"/>)" + numbered),
      "d/9-20 0+1.5 skip 0.5;d/9-40 1.5+1.5 cut 1.5;| 3+2;|r$00 5+3;r$01 8+2;");
}

std::unique_ptr<ByteSource> SourceOf(absl::string_view bytes) {
  return std::make_unique<MemorySource>(
      std::vector<uint8_t>(bytes.begin(), bytes.end()));
}

// A window of four segments of a second, of which the last is `last`.
std::string Window(int last, bool has_end = false) {
  std::string text =
      absl::StrCat("#EXTM3U\n#EXT-X-MEDIA-SEQUENCE:", last - 3, "\n");
  for (int i = last - 3; i <= last; ++i)
    absl::StrAppend(&text, "#EXTINF:1,\n", i, "\n");
  return text + (has_end ? "#EXT-X-ENDLIST\n" : "");
}

TEST(PlaylistDemuxer, FollowsALivePlaylistAndTellsWhatItMissed) {
  // The same again, one more, stale, past two segments, and started anew.
  std::vector<std::string> reloads = {Window(23), Window(24), Window(23),
                                      Window(30), Window(3, true)};
  const auto open = [&](const std::string& name) {
    std::string bytes;
    if (name == "live") {
      bytes = reloads.at(0);
      reloads.erase(reloads.begin());
    }
    // ADTS frames, whose one byte is the number of their segment.
    for (int i = 0; i < 40 && name != "live"; ++i)
      bytes += "\xff\xf1\x4c\x80\x01\x1f\xfc" +
               std::string(1, static_cast<char>(std::stoi(name)));
    return SourceOf(bytes);
  };
  ASSERT_OK_AND_ASSIGN(const auto demuxer, OpenDemuxer(*SourceOf(Window(23)),
                                                       "live", {open}, true));
  EXPECT_TRUE(demuxer->is_live());
  ASSERT_OK_AND_ASSIGN(const auto reader, demuxer->OpenTrack(0));
  std::string heard;
  for (int count = 0;; ++count) {
    ASSERT_OK_AND_ASSIGN(const auto packet, reader->Next());
    if (!packet) break;
    const double missing = reader->TakeEvents().missing_seconds;
    if (missing > 0) absl::StrAppend(&heard, "(", missing, ")");
    if (count % 40 == 0)
      absl::StrAppend(&heard, packet->discontinuity ? "|" : "",
                      packet->bytes[0], " ");
  }
  EXPECT_EQ(heard, "21 22 23 24 (2)|27 28 29 30 |0 1 2 3 ");
}

}  // namespace

}  // namespace loudmill::playlist
