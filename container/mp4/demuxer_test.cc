#include "container/mp4/demuxer.h"

#include <random>
#include <utility>

#include "container/mp4/test_movie.h"
#include "gtest/gtest.h"
#include "tests/support/files.h"
#include "tests/support/status_matchers.h"

namespace loudmill::mp4 {
namespace {

using absl::StatusCode;
using Places = std::vector<std::pair<uint64_t, size_t>>;

// Where the packets lie, once their bytes are seen to be the file's.
Places PlacesOfPackets(const Bytes& file, size_t track_index = 0) {
  const auto packets = ReadPackets(file, track_index);
  EXPECT_OK(packets);
  Places places;
  for (const PacketCopy& packet : packets.value_or(std::vector<PacketCopy>())) {
    EXPECT_TRUE(std::equal(packet.bytes.begin(), packet.bytes.end(),
                           file.data() + packet.offset));
    places.emplace_back(packet.offset, packet.bytes.size());
  }
  return places;
}

struct OpenFile {
  explicit OpenFile(Bytes file)
      : source(std::move(file)), demuxer(OpenDemuxer(source).value()) {}
  explicit OpenFile(const TestTrack& track)
      : OpenFile(MediaThenMovie(1000, {Trak(track)})) {}

  const AudioTrack& track() const { return demuxer->tracks().front(); }

  MemorySource source;
  std::unique_ptr<Demuxer> demuxer;
};

Bytes Mvex() {
  return Parent("mvex", {WordBox("trex", {0, 1, 1, 1024, 5, 0}),
                         WordBox("trex", {0, 2, 1, 1024, 7, 0})});
}

// Two samples of track 1, with the sizes of its 'trex'.
Bytes Fragment(uint32_t decode_time) {
  const Bytes traf = Parent(
      "traf", {WordBox("tfhd", {0x20000, 1}), WordBox("tfdt", {0, decode_time}),
               WordBox("trun", {0x1, 2, 76})});
  return Join({Parent("moof", {traf}), Parent("mdat", {Pattern(10)})});
}

TEST(RecognizeTest, LooksAtTheFirstBox) {
  EXPECT_TRUE(Recognize(WordBox("ftyp", {0, 0})));
  EXPECT_TRUE(Recognize(WordBox("wide", {})));
  EXPECT_FALSE(Recognize(WordBox("RIFF", {})));
  EXPECT_FALSE(Recognize(Words({4, FourCc("ftyp").code})));
  EXPECT_FALSE(Recognize({}));
}

TEST(SampleTableTest, FollowsRunsOfChunksInAnyOrder) {
  const Bytes tables = Join({WordBox("stts", {0, 1, 6, 1024}),
                             WordBox("stsc", {0, 2, 1, 2, 1, 3, 1, 1}),
                             WordBox("stsz", {0, 0, 6, 1, 2, 3, 4, 5, 6}),
                             WordBox("stco", {0, 4, 100, 20, 9000, 50})});
  EXPECT_EQ(PlacesOfPackets(MediaThenMovie(9100, {Trak({.tables = tables})})),
            (Places{{100, 1}, {101, 2}, {20, 3}, {23, 4}, {9000, 5}, {50, 6}}));
}

TEST(SampleTableTest, ReadsCompactSizesWideOffsetsAndLongHeaders) {
  const Bytes tables = Join(
      {WordBox("stts", {0, 1, 3, 1024}), WordBox("stsc", {0, 1, 1, 3, 1}),
       WordBox("stz2", {0, 4, 3, 0x3F200000}), WordBox("co64", {0, 1, 0, 16})});
  const Bytes file = Join({Words({1, FourCc("mdat").code, 0, 36}), Pattern(20),
                           Moov({Trak({.tables = tables})})});
  EXPECT_EQ(PlacesOfPackets(file), (Places{{16, 3}, {19, 15}, {34, 2}}));
}

TEST(SampleTableTest, ReadsManyBatchesBehindTheMovie) {
  const std::vector<uint32_t> sizes(3000, 100);
  const auto movie = [&](size_t offset) {
    return Moov({Trak({.tables = OneChunkTables(sizes, offset)})});
  };
  const size_t start = movie(0).size() + 8;
  const Places places = PlacesOfPackets(
      Join({movie(start), Words({0, FourCc("mdat").code}), Pattern(300'000)}));
  ASSERT_EQ(places.size(), 3000U);
  EXPECT_EQ(places.back().first, start + 299'900);
}

TEST(TracksTest, ListsTheAudioOnes) {
  const Bytes file = MediaThenMovie(
      100,
      {Trak({.id = 1, .handler = "vide", .tables = Bytes(9, 0xFF)}),
       Trak({.id = 2, .tables = OneChunkTables({3}, 8), .language = 0x15C7}),
       Trak({.id = 5, .tables = OneChunkTables({4, 4}, 30)})});
  const OpenFile open(file);
  ASSERT_EQ(open.demuxer->tracks().size(), 2U);
  EXPECT_EQ(open.track().id, 2U);
  EXPECT_EQ(open.track().language, "eng");
  EXPECT_EQ(open.demuxer->tracks()[1].config->frames, 2048U);
  EXPECT_EQ(PlacesOfPackets(file, 1), (Places{{30, 4}, {34, 4}}));
  EXPECT_TRUE(FailsWith(ReadPackets(Moov({Trak({.handler = "vide"})})),
                        StatusCode::kInvalidArgument, "no audio track"));
}

TEST(SampleEntryTest, AChangeComesWithItsFirstPacket) {
  const Bytes tables =
      Join({WordBox("stts", {0, 1, 4, 1024}),
            WordBox("stsc", {0, 2, 1, 2, 2, 2, 2, 1}),
            WordBox("stsz", {0, 1, 4}), WordBox("stco", {0, 2, 8, 10})});
  const OpenFile open({.entries = {SoundEntryBox("mp4a", Esds(AacConfig())),
                                   SoundEntryBox("mp4a", Esds(UsacConfig()))},
                       .tables = tables});
  EXPECT_EQ(open.track().config->bytes, UsacConfig());
  EXPECT_EQ(*Drain(**open.demuxer->OpenTrack(0)),
            (std::vector<PacketCopy>{
                {8, {0}}, {9, {1}}, {10, {2}, AacConfig()}, {11, {3}}}));
}

TEST(SampleEntryTest, ReadsEveryVersion) {
  const Bytes esds = Esds(AacConfig());
  const Bytes wave = Parent(
      "wave", {WordBox("frma", {FourCc("mp4a").code}), esds, Words({8, 0})});
  const Bytes of_96000_hz =
      Words({72, 0x40F77000, 0, 2, 0x7F000000, 0, 0, 0, 0});
  for (const auto& [entry, rate_hz] : std::vector<std::pair<Bytes, uint32_t>>{
           {SoundEntryBox("mp4a", Join({Words({1024, 0, 0, 2}), wave}), 1),
            48000},
           {SoundEntryBox("mp4a", Join({of_96000_hz, wave}), 2), 96000},
           {SoundEntryBox("mp4a", Join({esds, WordBox("srat", {0, 88200})}), 1),
            88200}}) {
    const OpenFile open({.entries = {entry}});
    ASSERT_OK(open.track().config);
    EXPECT_EQ(open.track().config->bytes, AacConfig());
    EXPECT_EQ(open.track().config->sample_rate_hz, rate_hz);
  }
}

TEST(SampleEntryTest, SaysWhyATrackCannotBeRead) {
  const auto expect = [](const TestTrack& track, const char* words,
                         bool is_foreign) {
    const absl::Status status = OpenFile(track).track().config.status();
    EXPECT_TRUE(FailsWith(status, StatusCode::kUnimplemented, words));
    EXPECT_EQ(IsForeignCodec(status), is_foreign) << words;
  };
  expect({.entries = {SoundEntryBox("ac-3", Bytes(11, 9))}}, "'ac-3'", true);
  expect({.entries = {SoundEntryBox("mp4a", Esds({}, 0x6B))}}, "0x6b", true);
  const Bytes sinf =
      Parent("sinf", {WordBox("schm", {0, FourCc("cbcs").code, 0x10000})});
  expect({.entries = {SoundEntryBox("enca", sinf)}},
         "encrypted (scheme 'cbcs')", false);
  const Bytes url = WordBox("url ", {0, FourCc("a.b\0").code});
  expect({.in_minf = Parent("dinf", {Parent("dref", {Words({0, 1}), url})})},
         "in another file", false);
}

TEST(SampleEntryTest, StatesItsLayoutWhateverTheCodec) {
  using enum Channel;
  const Bytes chnl = Parent("chnl", {FromHex("00000000 01 00 03 02")});
  const OpenFile aac(
      {.entries = {SoundEntryBox("mp4a", Join({Esds(AacConfig()), chnl}))}});
  EXPECT_EQ(aac.track().config->layout, (ChannelLayout{kLfe, kC}));
  const Bytes film_order = WordBox("chan", {0, 123 << 16 | 6, 0, 0});
  const OpenFile pcm({.entries = {SoundEntryBox("in24", film_order)}});
  EXPECT_EQ(ForeignLayout(pcm.track().config.status()),
            (ChannelLayout{kL, kC, kR, kLs, kRs, kLfe}));
}

// Entries of an 'elst' over 100 samples, as pairs of start and end.
absl::StatusOr<Places> EditsOf(const std::vector<uint32_t>& entries) {
  const Bytes elst = Parent(
      "elst",
      {Words({0, static_cast<uint32_t>(entries.size() / 3)}), Words(entries)});
  const OpenFile open(
      {.tables = OneChunkTables(std::vector<uint32_t>(100, 1), 8),
       .in_trak = Parent("edts", {elst})});
  RETURN_IF_ERROR(open.track().config.status());
  Places edits;
  for (const Edit& edit : open.track().edits) {
    edits.emplace_back(edit.start.ticks,
                       edit.duration.value_or(MediaTime{}).ticks);
  }
  return edits;
}

TEST(EditTest, GivesStartsAndDurationsInTheMediasClock) {
  constexpr uint32_t kPlay = 0x10000;
  EXPECT_EQ(*EditsOf({500, ~0U, kPlay, 100, 1024, kPlay, 10, 9600, kPlay}),
            (Places{{1024, 4800}, {9600, 480}}));
  EXPECT_EQ(*EditsOf({0, 2112, kPlay}), (Places{{2112, 0}}));
  // 101400 ticks are 2112.5 ms, and writers round either way.
  EXPECT_EQ(*EditsOf({2112, 1000, kPlay}), (Places{{1000, 101400}}));
  EXPECT_EQ(*EditsOf({2113, 1000, kPlay}), (Places{{1000, 101400}}));
  EXPECT_TRUE(FailsWith(EditsOf({100, 0, kPlay, 100, 0, kPlay}),
                        StatusCode::kUnimplemented, "repeats"));
  EXPECT_TRUE(FailsWith(EditsOf({100, 0, 2 * kPlay}),
                        StatusCode::kUnimplemented, "speed"));
}

TEST(EditTest, AGaplessTagStandsInIfItFits) {
  const auto edits = [](const std::string& words) {
    const std::string name = "iTunSMPB";
    const Bytes item =
        Parent("----",
               {Parent("name", {Bytes(4), Bytes(name.begin(), name.end())}),
                Parent("data", {Bytes(8), Bytes(words.begin(), words.end())})});
    const Bytes meta = Parent("meta", {Bytes(4), Parent("ilst", {item})});
    return OpenFile(MediaThenMovie(
                        9, {Trak({.tables = OneChunkTables({1, 1, 1}, 8)}),
                            Parent("udta", {meta})}))
        .track()
        .edits;
  };
  const Edit edit = edits(" 00000000 00000840 000002C0 0000000000000100").at(0);
  EXPECT_EQ(edit.start.ticks, 2112U);
  EXPECT_EQ(edit.duration->ticks, 256U);
  EXPECT_TRUE(edits(" 00000000 00000840 00000000 0000000000001000").empty());
}

TEST(FragmentTest, ResolvesEveryKindOfBaseOffset) {
  const Bytes moov =
      Moov({Trak({}), Trak({.id = 2, .handler = "vide"}), Mvex()});
  const Bytes video =
      Parent("traf", {WordBox("tfhd", {0, 2}), WordBox("trun", {0x1, 2, 300})});
  const Bytes follows_video =
      Parent("traf", {WordBox("tfhd", {0, 1}), WordBox("trun", {0x200, 1, 9}),
                      WordBox("trun", {0, 1})});
  const Bytes absolute = Parent("traf", {WordBox("tfhd", {0x11, 1, 0, 50, 3}),
                                         WordBox("trun", {0x1, 1, ~0U})});
  const uint64_t moof = moov.size();
  EXPECT_EQ(PlacesOfPackets(
                Join({moov, Parent("moof", {video, follows_video, absolute}),
                      Parent("mdat", {Pattern(400)})})),
            (Places{{moof + 314, 9}, {moof + 323, 5}, {49, 3}}));
}

TEST(FragmentTest, AStreamJoinedLateKeepsItsAudioAndItsTimes) {
  const Bytes edts =
      Parent("edts", {WordBox("elst", {0, 1, 0, 1024, 0x10000})});
  const OpenFile open(Join({Moov({Trak({.in_trak = edts}), Mvex()}),
                            Fragment(96000), Fragment(98048 + 24000)}));
  EXPECT_EQ(open.track().edits.at(0).start.ticks, 0U);
  EXPECT_FALSE(open.track().duration);
  ASSERT_OK_AND_ASSIGN(const auto reader, open.demuxer->OpenTrack(0));
  for (const int64_t ticks : {96000, 97024, 122048, 123072}) {
    ASSERT_OK_AND_ASSIGN(const auto packet, reader->Next());
    EXPECT_EQ(packet->time->start_ticks, ticks);
  }
}

TEST(FragmentTest, FollowsALaterMovie) {
  const Bytes usac =
      Trak({.entries = {SoundEntryBox("mp4a", Esds(UsacConfig()))}});
  ASSERT_OK_AND_ASSIGN(const auto packets,
                       ReadPackets(Join({Moov({Trak({}), Mvex()}), Fragment(0),
                                         Moov({usac, Mvex()}), Fragment(0)})));
  ASSERT_EQ(packets.size(), 4U);
  EXPECT_EQ(packets[2].new_config, UsacConfig());
  EXPECT_EQ(packets[2].bytes, Pattern(5));
}

TEST(AlsTest, AHugeSampleComesInPieces) {
  constexpr uint32_t kPiece = 4 << 20;
  const TestTrack track = {
      .entries = {SoundEntryBox("mp4a", Esds(AlsConfig(2048, 0)))},
      .tables = OneChunkTables({kPiece + 5, 7}, 8)};
  EXPECT_EQ(PlacesOfPackets(MediaThenMovie(kPiece + 12, {Trak(track)})),
            (Places{{8, kPiece}, {kPiece + 8, 5}, {kPiece + 13, 7}}));
}

// Where a seek to each of `targets` lands, in samples, in a track of 200.
std::vector<uint64_t> Landings(const Bytes& config, const Bytes& more_tables,
                               const std::vector<uint64_t>& targets) {
  const OpenFile open(
      {.entries = {SoundEntryBox("mp4a", Esds(config))},
       .tables = Join(
           {OneChunkTables(std::vector<uint32_t>(200, 1), 8), more_tables})});
  std::vector<uint64_t> landings;
  for (const uint64_t target : targets) {
    const auto reader = *open.demuxer->OpenTrack(0);
    const uint64_t index =
        reader->SeekBefore({target * 1024 + 5, kTestRateHz})->ticks / 1024;
    EXPECT_EQ((*reader->Next())->offset_bytes, 8 + index);
    landings.push_back(index);
  }
  return landings;
}

TEST(SeekTest, LandsWhereADecoderBecomesExactInTime) {
  using Indices = std::vector<uint64_t>;
  EXPECT_EQ(Landings(UsacConfig(), WordBox("stss", {0, 3, 1, 51, 101}),
                     {0, 49, 50, 99, 900}),
            (Indices{0, 0, 50, 50, 100}));
  const uint32_t prol = FourCc("prol").code;
  const Bytes groups = Join({WordBox("stss", {0, 0}),
                             WordBox("sgpd", {1 << 24, prol, 2, 1, 2 << 16}),
                             WordBox("sbgp", {0, prol, 2, 60, 0, 1, 1})});
  EXPECT_EQ(Landings(UsacConfig(), groups, {61, 62}), (Indices{0, 60}));
  // Without 'stss': the pattern's top bit makes samples from 128 independent.
  EXPECT_EQ(Landings(UsacConfig(), {}, {150, 170}), (Indices{0, 138}));
  EXPECT_EQ(Landings(AacConfig(), {}, {10, 100}), (Indices{0, 68}));
  EXPECT_EQ(Landings(AlsConfig(1024, 10), {}, {9, 25}), (Indices{0, 20}));
  EXPECT_EQ(Landings(AlsConfig(1024, 0), {}, {25}), (Indices{0}));
}

TEST(NotesTest, DeclareTheLoudnessBoxOfAnyCodec) {
  const Bytes ludt = FromHex(
      "0000002c6c75647400000024746c6f75010000000100000043f43e2305017923037a13"
      "047c13057a13060113");
  const OpenFile open({.entries = {SoundEntryBox("alac", {})},
                       .in_trak = Parent("udta", {ludt, Words({0})})});
  EXPECT_EQ(open.demuxer->notes(0).declared_loudness.at(0).programme_lufs,
            -27.5);
}

TEST(DamageTest, TruncationNamesThePlace) {
  Bytes file = Join({Moov({Trak({}), Mvex()}), Fragment(0)});
  file.pop_back();
  EXPECT_TRUE(FailsWith(ReadPackets(file), StatusCode::kDataLoss,
                        "track 1, sample 2 at byte"));
  file = MediaThenMovie(100, {Trak({})});
  file.resize(200);
  EXPECT_TRUE(FailsWith(ReadPackets(file), StatusCode::kDataLoss,
                        "'moov' box at byte 108: cut short"));
  file.resize(50);
  EXPECT_TRUE(FailsWith(ReadPackets(file), StatusCode::kDataLoss,
                        "'mdat' box at byte 0: cut short"));
}

TEST(DamageTest, ClaimedSizesAreRefused) {
  const auto read = [](const Bytes& tables) {
    return ReadPackets(MediaThenMovie(10, {Trak({.tables = tables})}));
  };
  EXPECT_TRUE(FailsWith(read(WordBox("stts", {0, 1 << 30})),
                        StatusCode::kInvalidArgument, "entry_count"));
  EXPECT_TRUE(FailsWith(read(OneChunkTables({1 << 30}, 8)),
                        StatusCode::kOutOfRange, "packet-bytes"));
  EXPECT_TRUE(FailsWith(
      read(Join({WordBox("stsz", {0, 1, ~0U}), OneChunkTables({1}, 8)})),
      StatusCode::kOutOfRange, "packet-count"));
  Bytes swarm = WordBox("free", {});
  for (int i = 0; i < 17; ++i) swarm = Join({swarm, swarm});
  EXPECT_TRUE(FailsWith(read(swarm), StatusCode::kOutOfRange, "65536 boxes"));
}

TEST(DamageTest, EveryCutIsAnErrorAndNoFlipCrashes) {
  const Bytes plain = MediaThenMovie(
      20, {Trak({.tables = OneChunkTables({5, 6, 7}, 8),
                 .in_trak = Parent(
                     "edts", {WordBox("elst", {0, 1, 9, 9, 0x10000})})})});
  for (size_t size = 0; size < plain.size(); ++size) {
    EXPECT_FALSE(ReadPackets(Bytes(plain.data(), plain.data() + size)).ok());
  }
  std::mt19937 random(1);
  int survivors = 0;
  for (const Bytes& whole :
       {plain, Join({Moov({Trak({}), Mvex()}), Fragment(0), Fragment(2048)})}) {
    for (int round = 0; round < 2000; ++round) {
      Bytes file = whole;
      for (int i = 0; i < 3; ++i) file[random() % file.size()] = random();
      survivors += ReadPackets(file).ok() ? 1 : 0;
    }
  }
  EXPECT_GT(survivors, 0);
}

}  // namespace
}  // namespace loudmill::mp4
