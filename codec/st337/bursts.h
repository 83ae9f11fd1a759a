// The bursts of coded audio in one PCM channel, or in a pair: SMPTE ST 337 and
// IEC 61937. A float holds a word of 24 bits exactly, so any carrier will do.

#ifndef CODEC_ST337_BURSTS_H_
#define CODEC_ST337_BURSTS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/block.h"

namespace loudmill::st337 {

// A sample's top 24 bits. A narrower word is in the top of them.
using Word = uint32_t;
Word WordOf(float sample);
void AppendWords(const AudioBlock& block, std::vector<Word>& words);

// 16, 20 or 24 for the first or the second sync word of that width; else 0.
int BitsOfPa(Word word);
int BitsOfPb(Word word);

inline constexpr uint32_t kDolbyEType = 28;

// data_type, from the third word of a preamble.
inline uint32_t DataTypeOf(Word pc) { return pc >> 8 & 0x1f; }
std::string DataTypeName(uint32_t data_type);  // "Dolby E".

// A DTS CD has no preambles, only frames with their own sync words.
enum class Packing { kBursts, kBareDts };

// Absent if these words, from the start of a carrier, are plain PCM.
std::optional<Packing> FindPacking(std::span<const Word> words);

struct Burst {
  // Where its preamble starts, among the carrier's interleaved samples. The
  // payload starts four words later, or there for bare DTS.
  uint64_t first_word = 0;
  int word_bits = 16;
  uint32_t data_type = 0;
  bool damaged = false;  // It says so, or the carrier was since the last burst.
  // Bit after bit, but for Dolby E, whose words each fill whole bytes.
  std::vector<uint8_t> payload;
};

// Gives the bursts of the first audio stream. Pauses, time stamps and further
// streams are passed over.
class BurstReader {
 public:
  BurstReader(BlockSource& carrier, Packing packing)
      : carrier_(carrier), packing_(packing) {}

  // Valid until the next call; null at the end. UNIMPLEMENTED where the carrier
  // goes on as PCM.
  absl::StatusOr<const Burst*> Next();

  // The carrier's time at one of its words, from its start.
  double SecondsAt(uint64_t word) const {
    return static_cast<double>(word) / static_cast<double>(words_per_second_);
  }
  double seconds_read() const { return SecondsAt(dropped_ + words_.size()); }
  bool has_further_stream() const { return has_further_stream_; }
  // At the end: whether the carrier was damaged after the last burst.
  bool has_damage() const { return has_damage_; }

 private:
  // Whether that many words follow `position_`.
  absl::StatusOr<bool> Fill(size_t count);
  std::span<const Word> ahead() const {
    return std::span(words_).subspan(position_);
  }
  // Each moves past what it finds. False if that is not for the caller.
  absl::StatusOr<bool> TakeBurst(int word_bits);
  absl::StatusOr<bool> TakeDtsFrame();

  BlockSource& carrier_;
  Packing packing_;
  uint64_t words_per_second_ = 1;
  std::vector<Word> words_;
  size_t position_ = 0;
  uint64_t dropped_ = 0;  // Before `words_`.
  bool has_ended_ = false;
  bool has_damage_ = false;
  std::optional<uint32_t> stream_number_;
  bool has_further_stream_ = false;
  Burst burst_;
};

}  // namespace loudmill::st337

#endif  // CODEC_ST337_BURSTS_H_
