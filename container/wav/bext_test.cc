#include <algorithm>
#include <initializer_list>

#include "container/wav/bext.h"
#include "gtest/gtest.h"
#include "tests/support/files.h"
#include "tests/support/status_matchers.h"

namespace loudmill::wav {
namespace {

using Bytes = std::vector<uint8_t>;

Bytes Join(std::initializer_list<Bytes> parts) {
  Bytes bytes;
  for (const Bytes& part : parts) {
    bytes.insert(bytes.end(), part.begin(), part.end());
  }
  return bytes;
}

Bytes Text(const std::string& text) { return {text.begin(), text.end()}; }

Bytes Number(uint64_t value, size_t width) {
  Bytes bytes;
  for (size_t i = 0; i < width; ++i) bytes.push_back(value >> 8 * i);
  return bytes;
}

Bytes Chunk(const std::string& id, const Bytes& body) {
  return Join({Text(id), Number(body.size(), 4), body, Bytes(body.size() % 2)});
}

Bytes Riff(std::initializer_list<Bytes> chunks) {
  return Chunk("RIFF", Join({Text("WAVE"), Join(chunks)}));
}

Bytes Format() { return Chunk("fmt ", Bytes(16, 1)); }
Bytes Data() { return Chunk("data", Bytes(7, 2)); }

// A chunk with the values of Tagged(), and `fill` in its other fields.
Bytes Bext(uint8_t fill = 0, const std::string& history = "") {
  return Chunk("bext", Join({Bytes(346, fill), Number(2, 2), Bytes(64, fill),
                             FromHex("03f7"    // -23.01 LUFS.
                                     "c201"    // 4.5 LU.
                                     "f1d8"    // -99.99 dBTP, clamped.
                                     "ff7f"    // Unused.
                                     "ff7f"),  // Unused.
                             Bytes(180, fill), Text(history)}));
}

Bytes Tagged(const Bytes& file) {
  MemorySource source(file);
  MemorySink sink;
  std::vector<std::string> warnings;
  EXPECT_OK(WriteBextLoudness(
      source,
      {.programme_lufs = -23.006, .range_lu = 4.5, .true_peak_dbtp = -120},
      sink, warnings));
  EXPECT_EQ(warnings.size(), 1U);
  return sink.bytes();
}

TEST(BextTest, ANewChunkGoesAheadOfTheFormat) {
  const Bytes junk = Chunk("JUNK", Bytes(3));
  const Bytes tagged = Tagged(Riff({junk, Format(), Data()}));
  EXPECT_EQ(tagged, Riff({junk, Bext(), Format(), Data()}));
  EXPECT_EQ(Tagged(tagged), tagged);
}

TEST(BextTest, AnOldChunkKeepsItsPlaceAndItsOtherFields) {
  Bytes body(602, 'x');
  std::fill_n(body.begin() + 346, 2, 0);
  const Bytes old = Chunk("bext", Join({body, Text("A=PCM")}));
  EXPECT_EQ(Tagged(Riff({Format(), Data(), old})),
            Riff({Format(), Data(), Bext('x', "A=PCM")}));
  EXPECT_EQ(Tagged(Riff({Chunk("bext", Bytes(9)), Format(), Data()})),
            Riff({Bext(), Format(), Data()}));
}

TEST(BextTest, Rf64GrowsInItsDs64) {
  const auto rf64 = [](const Bytes& bext) {
    const Bytes sizes = Join({Number(80 + bext.size(), 8), Number(8, 8)});
    return Join({Text("RF64"), Bytes(4, 0xFF), Text("WAVE"),
                 Chunk("ds64", Join({sizes, Bytes(12)})), bext, Format(),
                 Text("data"), Bytes(4, 0xFF), Bytes(8, 2)});
  };
  EXPECT_EQ(Tagged(rf64({})), rf64(Bext()));
}

TEST(BextTest, SizesThatAPipeLeftUnstatedStaySo) {
  const auto piped = [](const Bytes& bext) {
    return Join({Text("RIFF"), Bytes(4, 0xFF), Text("WAVE"), bext, Format(),
                 Text("data"), Bytes(4, 0xFF), Bext(), Bytes(8, 2)});
  };
  EXPECT_EQ(Tagged(piped({})), piped(Bext()));
}

}  // namespace
}  // namespace loudmill::wav
