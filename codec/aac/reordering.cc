#include "codec/aac/reordering.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "codec/aac/codebooks.h"

namespace loudmill::aac {
namespace {

constexpr size_t kMaxCodewords = spectral::kMaxFrameLength / 2;

// The longest codeword of each book, with its signs and escapes.
constexpr std::array<uint8_t, 32> kLongestBits = {
    0,  11, 9,  20, 16, 13, 11, 14, 12, 17, 14, 49, 0,  0,  0,  0,
    14, 17, 21, 21, 25, 25, 29, 29, 29, 29, 33, 33, 33, 37, 37, 41};

// codebookPriority, as the 2001 corrigendum has it: 0 comes first. Books that
// hold larger values matter more.
constexpr int kPriorities = 22;
constexpr int Priority(int book) {
  if (book == kEscapeBook) return 0;
  return book >= kFirstVirtualBook ? 32 - book : 21 - (book - 1) / 2;
}

struct Codeword {
  float* lines;  // Null once it is read.
  float gain;
  int book;
  uint64_t head;  // What segments have given of it so far, from the top bit.
  size_t head_bits;
};

// What is left of one segment, in bits from the start of the payload.
struct Segment {
  size_t begin;
  size_t end;
};

// Calls visit(group, band, first line) for each unit of four lines that has
// codewords: from low to high, and at each height window by window.
template <typename Visit>
void ForEachUnit(const Bands& bands, const Visit& visit) {
  const spectral::Ics& ics = bands.ics;
  for (int band = 0; band < ics.max_band; ++band) {
    for (int line = ics.bands->edges[band]; line < ics.bands->edges[band + 1];
         line += 4) {
      for (int group = 0, window = 0; window < ics.window_count(); ++window) {
        if (window == ics.group_starts[group + 1]) ++group;
        if (HasCodewords(bands.books[group][band])) {
          visit(group, band, window * ics.window_lines() + line);
        }
      }
    }
  }
}

// A counting sort by priority, which keeps the order of ForEachUnit().
std::span<Codeword> SortCodewords(const Bands& bands, std::span<float> spectrum,
                                  std::span<Codeword> storage) {
  std::array<size_t, kPriorities + 1> starts = {};
  ForEachUnit(bands, [&](int group, int band, int /*line*/) {
    const int book = bands.books[group][band];
    starts[Priority(book) + 1] += 4 / Dimension(book);
  });
  for (int i = 0; i < kPriorities; ++i) starts[i + 1] += starts[i];
  ForEachUnit(bands, [&](int group, int band, int line) {
    const int book = bands.books[group][band];
    for (int i = 0; i < 4; i += Dimension(book)) {
      storage[starts[Priority(book)]++] = {
          &spectrum[line + i], bands.gains[group][band], book, 0, 0};
    }
  });
  return storage.first(starts.back());
}

// Gives `word` the bits at one end of `segment`. It keeps them all if they do
// not finish it.
void Feed(BitReader payload, bool backwards, Segment& segment, Codeword& word) {
  const size_t count = std::min(segment.end - segment.begin,
                                BitReader::kWindowBits - word.head_bits);
  if (word.lines == nullptr || count == 0) return;
  payload.Seek(backwards ? segment.end - count : segment.begin);
  const uint64_t taken = payload.Window() >> (64 - count);
  word.head |=
      (backwards ? __builtin_bitreverse64(taken) : taken << (64 - count)) >>
      word.head_bits;

  const auto bytes =
      std::bit_cast<std::array<uint8_t, 8>>(__builtin_bswap64(word.head));
  BitReader bits(bytes);
  ReadCodeword(bits, word.book, word.gain, word.lines);
  const size_t used = std::min(bits.position() - word.head_bits, count);
  word.head_bits += used;
  if (bits.position() == word.head_bits) word.lines = nullptr;
  if (backwards) {
    segment.end -= used;
  } else {
    segment.begin += used;
  }
}

}  // namespace

ReorderedLengths ParseReorderedLengths(BitReader& bits) {
  return {bits.Read(14),
          std::min<size_t>(bits.Read(6), kLongestBits[kEscapeBook])};
}

absl::Status ReadReorderedSpectrum(BitReader& bits, ReorderedLengths lengths,
                                   const Bands& bands,
                                   std::span<float> spectrum) {
  std::array<Codeword, kMaxCodewords> storage;
  const std::span<Codeword> words = SortCodewords(bands, spectrum, storage);

  // Each of the first codewords gets a segment that it is sure to fit in.
  std::array<Segment, kMaxCodewords> segments;
  size_t count = 0;
  const size_t end = bits.position() + lengths.data_bits;
  for (size_t at = bits.position(); count < words.size(); ++count) {
    const size_t width = std::min<size_t>(kLongestBits[words[count].book],
                                          lengths.longest_codeword_bits);
    if (at + width > end) break;
    segments[count] = {at, at + width};
    at += width;
  }
  if (count > 0) segments[count - 1].end = end;

  // The codewords go in sets of one for each segment, from either end in turn.
  // One that does not finish moves on to the next segment.
  for (size_t first = 0; count > 0 && first < words.size(); first += count) {
    const auto set =
        words.subspan(first, std::min(count, words.size() - first));
    const bool backwards = first / count % 2 == 1;
    size_t open = set.size();
    for (size_t trial = 0; open > 0 && trial < (first == 0 ? 1 : count);
         ++trial) {
      for (size_t i = 0; i < set.size(); ++i) {
        if (set[i].lines == nullptr) continue;
        Feed(bits, backwards, segments[(i + trial) % count], set[i]);
        if (set[i].lines == nullptr) --open;
      }
    }
    if (open > 0) break;
  }
  bits.Seek(end);
  if (std::ranges::count(words, nullptr, &Codeword::lines) <
      std::ssize(words)) {
    return absl::InvalidArgumentError(
        "a reordered codeword does not fit in its segments");
  }
  return absl::OkStatus();
}

}  // namespace loudmill::aac
