#include "container/mp4/rewriter.h"

#include <random>

#include "container/mp4/stored_boxes.h"
#include "container/mp4/test_movie.h"
#include "gtest/gtest.h"
#include "tests/support/status_matchers.h"

// Most tests build one file twice, without the tags and with them, each time
// with offsets worked out from the sizes of its parts.

namespace loudmill::mp4 {
namespace {

Bytes Ludt(size_t filler_bytes = 20) {
  return Parent("ludt", {Parent("free", {Bytes(filler_bytes)})});
}

Bytes Udta(const Bytes& content) {
  return content.empty() ? Bytes() : Parent("udta", {content});
}

uint32_t Size(const Bytes& bytes) { return bytes.size(); }

absl::StatusOr<Bytes> Rewritten(const Bytes& file, const TrackTags& tags) {
  MemorySource source(file);
  MemorySink sink;
  RETURN_IF_ERROR(Rewrite(source, {tags}, sink));
  return sink.bytes();
}

void ExpectRewrite(const Bytes& before, const TrackTags& tags,
                   const Bytes& after) {
  ASSERT_OK_AND_ASSIGN(const Bytes once, Rewritten(before, tags));
  EXPECT_EQ(once, after);
  ASSERT_OK_AND_ASSIGN(const Bytes twice, Rewritten(after, tags));
  EXPECT_EQ(twice, after);
}

// Media on both sides of a movie with video, a cover image, encryption data
// within the movie itself, and a track whose media is in another file.
Bytes PlainFile(const Bytes& in_trak) {
  const auto movie = [&](uint32_t end) {
    const Bytes video =
        Join({OneChunkTables({4}, end + 8), WordBox("saio", {0, 1, end - 4})});
    const Bytes url = WordBox("url ", {0, FourCc("a.b\0").code});
    const Bytes iloc =
        WordBox("iloc", {0, 0x44000001, 0x00010000, 1 << 16 | (end + 12) >> 16,
                         (end + 12) << 16, 4 << 16});
    return Moov({Trak({.id = 2, .handler = "vide", .tables = video}),
                 Trak({.tables = OneChunkTables({4}, 8), .in_trak = in_trak}),
                 Trak({.id = 3,
                       .tables = OneChunkTables({4}, 99999),
                       .in_minf = Parent(
                           "dinf", {Parent("dref", {Words({0, 1}), url})})}),
                 Parent("meta", {Bytes(4), iloc}), WordBox("senc", {0})});
  };
  const Bytes early = Parent("mdat", {Pattern(4)});
  return Join({early,
               movie(Size(early) + Size(movie(0))),
               Parent("mdat", {Pattern(8)}),
               {'T', 'A', 'G'}});
}

TEST(RewriterTest, MovesWhatFollowsTheMovieAndNothingElse) {
  ExpectRewrite(PlainFile({}), {.user_data = Ludt()}, PlainFile(Udta(Ludt())));
}

TEST(RewriterTest, KeepsTheRestOfTheUserData) {
  const Bytes name = WordBox("name", {1});
  const Bytes terminator = Words({0});
  const TrackTags tags = {.track_id = 1, .user_data = Ludt()};
  ExpectRewrite(PlainFile(Parent("udta", {})), tags, PlainFile(Udta(Ludt())));
  ExpectRewrite(PlainFile(Udta(Join({name, terminator}))), tags,
                PlainFile(Udta(Join({name, Ludt(), terminator}))));
  ExpectRewrite(PlainFile(Udta(Join({Ludt(90), name, Parent("linf", {})}))),
                tags, PlainFile(Udta(Join({Ludt(), name}))));
  EXPECT_TRUE(FailsWith(Rewritten(PlainFile({}), {.track_id = 2}),
                        absl::StatusCode::kInvalidArgument, "no audio track"));
}

TEST(RewriterTest, ReplacesBoxesOfTheSameKindInTheSampleEntry) {
  const auto file = [](const Bytes& boxes) {
    const Bytes terminator = Words({8, 0});
    return MediaThenMovie(
        9,
        {Trak({.entries = {SoundEntryBox(
                   "mp4a", Join({Esds(UsacConfig()), boxes, terminator}))}})});
  };
  const Bytes chnl = WordBox("chnl", {1});
  const Bytes drc = Join({WordBox("udc2", {2}), WordBox("udi2", {3})});
  ExpectRewrite(file({}), {.sample_entry = Join({chnl, drc})},
                file(Join({chnl, drc})));
  ExpectRewrite(file(Join({WordBox("dmix", {}), chnl, WordBox("udi2", {})})),
                {.sample_entry = drc}, file(Join({drc, chnl})));
}

// The offsets are not followed, so the media need not be there.
TEST(RewriterTest, WidensOffsetsThatOutgrow32BitsAndThoseThatThisPushesOver) {
  const auto file = [](const Bytes& first, const Bytes& second,
                       const Bytes& in_trak) {
    return Moov({Trak({.tables = first, .in_trak = in_trak}),
                 Trak({.id = 2, .handler = "vide", .tables = second})});
  };
  const uint32_t growth = Size(Udta(Ludt()));
  ExpectRewrite(file(WordBox("stco", {0, 2, 5000, ~0U}),
                     WordBox("stco", {0, 1, ~0U - growth}), {}),
                {.user_data = Ludt()},
                file(WordBox("co64", {0, 2, 0, 5012 + growth, 1, growth + 11}),
                     WordBox("co64", {0, 1, 1, 11}), Udta(Ludt())));
}

// Two fragments of audio and then video, under every kind of index. The first
// counts from its 'moof', and the second from an absolute base.
Bytes FragmentedFile(const Bytes& in_trak, const std::vector<Bytes>& in_trafs) {
  const Bytes moov =
      Moov({Trak({.in_trak = in_trak}), Trak({.id = 2, .handler = "vide"}),
            Parent("mvex", {WordBox("trex", {0, 1, 1, 1024, 5, 0}),
                            WordBox("trex", {0, 2, 1, 1024, 7, 0})})});
  const auto moof = [&](int index, uint32_t start, uint32_t size) {
    const auto tfhd = [&](uint32_t id) {
      return index == 0 ? WordBox("tfhd", {0x20000, id})
                        : WordBox("tfhd", {0x1, id, 0, start});
    };
    return Parent(
        "moof", {Parent("traf", {tfhd(1), WordBox("trun", {0x1, 2, size + 8}),
                                 Udta(in_trafs[index])}),
                 Parent("traf", {tfhd(2), WordBox("trun", {0x1, 1, size + 18}),
                                 WordBox("saio", {0, 1, size - 4}),
                                 WordBox("senc", {0})})});
  };
  const Bytes mdat = Parent("mdat", {Pattern(17)});
  const uint32_t sizes[] = {Size(moof(0, 0, 0)), Size(moof(1, 0, 0))};
  const Bytes ssix =
      WordBox("ssix", {0, 2, 2, sizes[0], Size(mdat), 2, sizes[1], Size(mdat)});
  const Bytes sidx =
      WordBox("sidx", {0, 1, 48000, 0, Size(ssix), 2, sizes[0] + Size(mdat), 1,
                       2, sizes[1] + Size(mdat), 3, 4});
  const uint32_t first = Size(moov) + Size(sidx) + Size(ssix);
  const uint32_t second = first + sizes[0] + Size(mdat);
  const Bytes tfra = WordBox(
      "tfra", {0, 1, 0x3F, 2, 0, first, 1, 1, 1, 2048, second, 1, 1, 1});
  return Join({moov, sidx, ssix, moof(0, first, sizes[0]), mdat,
               moof(1, second, sizes[1]), mdat,
               Parent("mfra", {tfra, WordBox("mfro", {0, Size(tfra) + 24})})});
}

TEST(RewriterTest, KeepsFragmentsAndTheirIndexesTrue) {
  const Bytes untagged = FragmentedFile({}, {{}, {}});
  const Bytes in_movie = FragmentedFile(Udta(Ludt()), {{}, {}});
  const Bytes in_all = FragmentedFile(Udta(Ludt()), {Ludt(1), Ludt(2)});
  ExpectRewrite(untagged, {.user_data = Ludt()}, in_movie);
  ExpectRewrite(untagged,
                {.user_data = Ludt(), .fragments = {Ludt(1), Ludt(2)}}, in_all);
  ExpectRewrite(in_all, {.user_data = Ludt()}, in_movie);

  MemorySource source(in_all);
  ASSERT_OK_AND_ASSIGN(const StoredBoxes stored, ReadStoredBoxes(source, 1));
  EXPECT_EQ(stored.boxes.at(0).view().size, Size(Ludt()));
  EXPECT_EQ(stored.fragments.at(1).start_ticks, 2048U);
  EXPECT_EQ(stored.fragments[1].ludt->view().size, Size(Ludt(2)));
}

TEST(RewriterTest, WidensTheFragmentIndex) {
  const auto file = [](const Bytes& in_trak, const Bytes& tfra) {
    return Join(
        {Moov({Trak({.in_trak = in_trak})}),
         Parent("mfra", {tfra, WordBox("mfro", {0, Size(tfra) + 24})})});
  };
  // The entry points past its own box, so that box's growth counts too.
  const uint32_t low_word = Size(Udta(Ludt())) + 8 - 1;
  ExpectRewrite(file({}, WordBox("tfra", {0, 1, 0x3F, 1, 9, ~0U, 1, 1, 1})),
                {.user_data = Ludt()},
                file(Udta(Ludt()), WordBox("tfra", {1 << 24, 1, 0x3F, 1, 0, 9,
                                                    1, low_word, 1, 1, 1})));
}

TEST(RewriterTest, ADamagedFileIsRefusedOrKeepsItsPackets) {
  const Bytes whole = FragmentedFile({}, {{}, {}});
  const TrackTags tags = {.user_data = Ludt(), .fragments = {Ludt(), Ludt()}};
  std::mt19937 random(3);
  int compared = 0;
  for (int round = 0; round < 1500; ++round) {
    Bytes file = whole;
    file[random() % file.size()] = random();
    const auto rewritten = Rewritten(file, tags);
    const auto before = ReadPackets(file);
    if (!rewritten.ok() || !before.ok()) continue;
    ASSERT_OK_AND_ASSIGN(const auto after, ReadPackets(*rewritten));
    ASSERT_EQ(after.size(), before->size());
    for (size_t i = 0; i < after.size(); ++i) {
      // Damage can point a sample at the very boxes that change.
      const Bytes& bytes = (*before)[i].bytes;
      if (bytes != Pattern(5) && bytes != Bytes{5, 6, 7, 8, 9}) continue;
      ASSERT_EQ(after[i].bytes, bytes);
      ++compared;
    }
  }
  EXPECT_GT(compared, 1000);
}

}  // namespace
}  // namespace loudmill::mp4
