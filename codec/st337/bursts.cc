#include "codec/st337/bursts.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "audio/bit_writer.h"
#include "audio/status.h"

namespace loudmill::st337 {
namespace {

constexpr int kMostBits = 24;
constexpr size_t kPreambleWords = 4;
constexpr Word kErrorFlag = 0x8000;
constexpr uint32_t kDtsType = 11;
constexpr size_t kMostDtsWords = 16384;

// More than any burst has: 5 Mbit/s for a sixth of a second.
constexpr size_t kMostPayloadWords = 1 << 16;

// Words outside bursts that are taken for a broken burst rather than for PCM.
constexpr double kMostStraySeconds = 0.5;

// The narrower sync words are the ends of the widest.
int BitsOfSync(Word word, Word widest) {
  for (const int bits : {16, 20, 24}) {
    if (word >> (kMostBits - bits) == (widest & ((1U << bits) - 1)))
      return bits;
  }
  return 0;
}

int PreambleBits(std::span<const Word> words) {
  const int bits = BitsOfPa(words[0]);
  return bits != 0 && BitsOfPb(words[1]) == bits ? bits : 0;
}

// ETSI TS 102 114: the sync word and a normal frame's flags, in 16 or 14 bits
// of each word.
bool StartsDtsFrame(std::span<const Word> words) {
  return (words[0] == 0x7ffe00 && words[1] == 0x800100 &&
          words[2] >> 18 == 0x3f) ||
         (words[0] == 0x1fff00 && words[1] == 0xe80000 &&
          words[2] >> 12 == 0x07f);
}

// Null, time stamp and pause, and ST 338's data other than audio.
bool IsAudio(uint32_t type) {
  return type == 1 || (type > 3 && type < 26) || type == kDolbyEType;
}

// IEC 61937 counts in bytes for DTS-HD, E-AC-3 and MAT.
bool CountsBytes(uint32_t type) {
  return type == 17 || type == 21 || type == 22;
}

}  // namespace

Word WordOf(float sample) {
  const float within = std::fmin(std::fmax(sample, -1.0F), 1.0F);
  return static_cast<Word>(static_cast<int32_t>(within * 0x1p23F)) & 0xffffff;
}

void AppendWords(const AudioBlock& block, std::vector<Word>& words) {
  for (size_t frame = 0; frame < block.frames; ++frame) {
    for (size_t channel = 0; channel < block.channel_count(); ++channel) {
      words.push_back(WordOf(block.channel(channel)[frame]));
    }
  }
}

int BitsOfPa(Word word) { return BitsOfSync(word, 0x96f872); }
int BitsOfPb(Word word) { return BitsOfSync(word, 0xa54e1f); }

std::string DataTypeName(uint32_t data_type) {
  // SMPTE ST 338 and IEC 61937-2, where they agree or only one uses the number.
  constexpr std::pair<uint32_t, const char*> kNames[] = {
      {1, "AC-3"},       {4, "MPEG audio"}, {5, "MPEG audio"},
      {6, "MPEG audio"}, {7, "AAC"},        {8, "MPEG audio"},
      {9, "MPEG audio"}, {12, "DTS"},       {13, "DTS"},
      {16, "E-AC-3"},    {17, "DTS"},       {19, "AAC"},
      {20, "AAC"},       {21, "E-AC-3"},    {22, "TrueHD"},
      {24, "AC-4"},      {25, "MPEG-H"},    {kDolbyEType, "Dolby E"}};
  for (const auto& [type, name] : kNames) {
    if (type == data_type) return name;
  }
  return absl::StrCat("data of type ", data_type);
}

std::optional<Packing> FindPacking(std::span<const Word> words) {
  int dts_frames = 0;
  for (size_t at = 0; at + kPreambleWords <= words.size(); ++at) {
    // Sync words occur by chance about once in two hours of loud 16-bit audio,
    // but not after the zeros that lie between bursts.
    const bool follows_zeros =
        (at < 1 || words[at - 1] == 0) && (at < 2 || words[at - 2] == 0);
    if (follows_zeros && PreambleBits(words.subspan(at)) != 0) {
      return Packing::kBursts;
    }
    if (StartsDtsFrame(words.subspan(at))) ++dts_frames;
  }
  if (dts_frames < 2) return std::nullopt;
  return Packing::kBareDts;
}

absl::StatusOr<const Burst*> BurstReader::Next() {
  uint64_t stray_words = 0;
  while (true) {
    ASSIGN_OR_RETURN(const bool has_more, Fill(kPreambleWords));
    if (!has_more) return nullptr;
    const bool is_bare = packing_ == Packing::kBareDts;
    const int bits = is_bare ? 0 : PreambleBits(ahead());
    if (bits != 0 || (is_bare && StartsDtsFrame(ahead()))) {
      const uint64_t first_word = dropped_ + position_;
      ASSIGN_OR_RETURN(const bool is_wanted,
                       is_bare ? TakeDtsFrame() : TakeBurst(bits));
      stray_words = 0;
      if (!is_wanted) continue;
      burst_.first_word = first_word;
      burst_.damaged |= std::exchange(has_damage_, false);
      return &burst_;
    }
    if (words_[position_++] != 0 &&
        SecondsAt(++stray_words) > kMostStraySeconds) {
      return absl::UnimplementedError(absl::StrFormat(
          "the bursts of coded audio give way to PCM before %.1f s, and a "
          "mixture is not implemented; select one stretch by its time",
          SecondsAt(dropped_ + position_)));
    }
  }
}

absl::StatusOr<bool> BurstReader::Fill(size_t count) {
  while (ahead().size() < count && !has_ended_) {
    ASSIGN_OR_RETURN(const AudioBlock block, carrier_.Next());
    has_ended_ = block.empty();
    if (has_ended_) break;
    words_.erase(words_.begin(),
                 words_.begin() + static_cast<ptrdiff_t>(position_));
    dropped_ += std::exchange(position_, 0);
    words_per_second_ = block.format->sample_rate_hz * block.channel_count();
    has_damage_ |= block.damaged;
    AppendWords(block, words_);
  }
  return ahead().size() >= count;
}

absl::StatusOr<bool> BurstReader::TakeBurst(int word_bits) {
  const Word info = ahead()[2];
  const uint32_t type = DataTypeOf(info);
  const size_t bits = size_t{ahead()[3] >> (kMostBits - word_bits)} *
                      (CountsBytes(type) ? 8 : 1);
  const size_t count = (bits + word_bits - 1) / word_bits;
  position_ += kPreambleWords;
  if (count == 0 || count > kMostPayloadWords) return false;
  ASSIGN_OR_RETURN(const bool is_whole, Fill(count));
  const std::span<const Word> words =
      ahead().first(std::min(count, ahead().size()));
  position_ += words.size();
  // A carrier may be cut anywhere.
  if (!is_whole || !IsAudio(type)) return false;
  if (!stream_number_) stream_number_ = info >> 21;
  has_further_stream_ |= stream_number_ != info >> 21;
  if (stream_number_ != info >> 21) return false;

  const int kept_bits =
      type == kDolbyEType ? (word_bits + 7) / 8 * 8 : word_bits;
  BitWriter payload;
  for (const Word word : words) {
    payload.Write(word >> (kMostBits - kept_bits), kept_bits);
  }
  burst_ = {.word_bits = word_bits,
            .data_type = type,
            .damaged = (info & kErrorFlag) != 0,
            .payload = payload.Finish()};
  if (type != kDolbyEType) burst_.payload.resize((bits + 7) / 8);
  return true;
}

// The decoder takes either width of word, and padding after the frame.
absl::StatusOr<bool> BurstReader::TakeDtsFrame() {
  BitWriter frame;
  for (size_t count = 0; count < kMostDtsWords; ++count) {
    ASSIGN_OR_RETURN(const bool has_more, Fill(kPreambleWords));
    if (ahead().empty() || (has_more && count > 0 && StartsDtsFrame(ahead()))) {
      break;
    }
    frame.Write(words_[position_++] >> 8, 16);
  }
  burst_ = {.data_type = kDtsType, .payload = frame.Finish()};
  return true;
}

}  // namespace loudmill::st337
