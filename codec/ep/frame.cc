#include "codec/ep/frame.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <optional>
#include <utility>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"
#include "audio/bit_reader.h"
#include "audio/status.h"
#include "codec/ep/convolutional.h"
#include "codec/ep/cyclic_codes.h"
#include "codec/ep/interleaver.h"
#include "codec/ep/reed_solomon.h"

namespace loudmill::ep {
namespace {

using mpeg4::Fec;
using mpeg4::Interleaving;

// Longer than any frame of audio under the strongest code. Each bit takes a
// byte here.
constexpr size_t kMaxFrameBytes = size_t{1} << 18;

// The columns for the convolutional code: about the span of its memory.
constexpr size_t kNarrowColumns = 28;

// What a header's three bits stand for.
constexpr std::array<int, 8> kRates = {0, 3, 4, 6, 8, 12, 16, 24};
constexpr std::array<int, 8> kCrcLengths = {0, 6, 8, 10, 12, 14, 16, 32};

// A class as this frame sends it.
struct Piece {
  const mpeg4::ProtectionClass* kind;
  size_t index;  // Among the classes of its set.
  size_t first_frame;
  Interleaving interleaving;
  std::optional<size_t> data_bits;  // Absent: as many as are left.
  int rate;
  int crc_bits;

  // A run of Reed-Solomon classes is sent with the last one.
  size_t code_data_bits = 0;
  size_t coded_bits = 0;
  Bits coded = {};

  // An empty class has no check.
  size_t checked_bits() const {
    return data_bits.value_or(0) == 0 ? 0 : *data_bits + crc_bits;
  }
  bool is_convolutional() const { return kind->fec == Fec::kConvolutional; }
};

absl::Status Lost(absl::string_view cause) {
  return absl::DataLossError(cause);
}

uint64_t VariantCount(const mpeg4::ProtectionSet& set) {
  return uint64_t{1} << std::ranges::count(
             set.classes, true, &mpeg4::ProtectionClass::is_optional);
}

class FrameDecoder {
 public:
  FrameDecoder(const mpeg4::ProtectionConfig& config, Bits frame)
      : config_(config), rest_(std::move(frame)) {}

  absl::StatusOr<std::vector<Classes>> Decode() {
    RETURN_IF_ERROR(ReadChoice());
    RETURN_IF_ERROR(ReadAttributes());
    RETURN_IF_ERROR(MeasurePieces());
    Deinterleave();
    frames_.assign(config_.frame_count, Classes(set_->classes.size()));
    RETURN_IF_ERROR(DecodeConvolutionalRuns());
    RETURN_IF_ERROR(DecodeReedSolomonRuns());
    return std::move(frames_);
  }

  uint64_t corrected_bits() const { return corrected_bits_; }

 private:
  absl::StatusOr<Bits> ReadHeaderPart(size_t data_bits) {
    const HeaderCode code = {data_bits, config_.header_rate,
                             config_.header_crc_bits};
    const size_t count = code.coded_bits();
    if (count > rest_.size()) return Lost("it ends inside its header");
    // A block code gets a column for each bit of its word.
    size_t columns = count >= 50 ? kNarrowColumns : count;
    if (data_bits == 2) columns = 3;
    const Bits coded =
        ExtractBits(count, config_.interleave_type == 0 ? 1 : columns, rest_);
    std::optional<Bits> data = code.Decode(coded, corrected_bits_);
    if (!data) return Lost("its header has too many errors");
    return *std::move(data);
  }

  // choice_of_pred counts through the sets, and in each through the ways of
  // leaving out its optional classes.
  absl::Status ReadChoice() {
    uint64_t count = 0;
    for (const mpeg4::ProtectionSet& set : config_.sets)
      count += VariantCount(set);
    ASSIGN_OR_RETURN(const Bits field,
                     ReadHeaderPart(std::bit_width(count - 1)));
    uint64_t choice = ValueOf(field);
    if (choice >= count) return Lost("choice_of_pred names no set");
    for (set_ = config_.sets.data(); choice >= VariantCount(*set_); ++set_)
      choice -= VariantCount(*set_);
    for (const mpeg4::ProtectionClass& kind : set_->classes) {
      is_present_.push_back(!kind.is_optional || (choice & 1) == 0);
      if (kind.is_optional) choice >>= 1;
    }
    return absl::OkStatus();
  }

  // Type 1 gives the last class, which may be the longest, a column for each
  // bit.
  Interleaving InterleavingOf(size_t index) const {
    if (config_.interleave_type != 1) return set_->classes[index].interleaving;
    const bool is_last =
        std::count(is_present_.begin() + static_cast<ptrdiff_t>(index),
                   is_present_.end(), true) == 1;
    return is_last ? Interleaving::kWide : Interleaving::kNarrow;
  }

  // class_attrib().
  absl::Status ReadAttributes() {
    size_t count = config_.has_stuffing ? 3 : 0;
    for (const size_t index : set_->order) {
      const mpeg4::ProtectionClass& kind = set_->classes[index];
      if (is_present_[index])
        count += kind.length_field_bits + (kind.rate ? 0 : 3) +
                 (kind.crc_bits ? 0 : 3);
    }
    ASSIGN_OR_RETURN(const Bits header, ReadHeaderPart(count));
    BitSpan fields = header;
    for (const size_t index : set_->order) {
      if (!is_present_[index]) continue;
      const mpeg4::ProtectionClass& kind = set_->classes[index];
      std::optional<size_t> length = kind.length_bits;
      if (kind.length_field_bits > 0)
        length = ValueOf(Take(fields, kind.length_field_bits));
      const int rate =
          kind.rate ? *kind.rate : kRates[ValueOf(Take(fields, 3))];
      const int crc_bits = kind.crc_bits
                               ? *kind.crc_bits
                               : kCrcLengths[ValueOf(Take(fields, 3))];
      if (length && kind.is_concatenated) *length *= config_.frame_count;
      for (size_t frame = 0;
           frame < (kind.is_concatenated ? 1 : config_.frame_count); ++frame) {
        pieces_.push_back({&kind, index, frame, InterleavingOf(index), length,
                           rate, crc_bits});
      }
    }
    const size_t stuffing_bits = ValueOf(fields);
    if (stuffing_bits > rest_.size())
      return Lost("it ends inside its stuffing");
    rest_.resize(rest_.size() - stuffing_bits);
    return absl::OkStatus();
  }

  // The length of a class that takes up the `coded_bits` that are left.
  static size_t LengthToEnd(const Piece& piece, size_t coded_bits,
                            Puncturer puncturer, size_t earlier_data_bits) {
    size_t count = ReedSolomonDataBits(coded_bits, piece.rate);
    size_t overhead = piece.crc_bits + earlier_data_bits;
    if (piece.is_convolutional()) {
      std::vector<Step> steps;
      puncturer.Receive(Bits(coded_bits), piece.rate, steps);
      count = steps.size();
      overhead = piece.crc_bits + (piece.kind->is_terminated ? kTailSteps : 0);
    }
    return count - std::min(count, overhead);
  }

  absl::Status MeasurePieces() {
    Puncturer puncturer;
    size_t left = rest_.size();
    size_t run_steps = 0;  // Since the convolutional code was last terminated.
    size_t run_bits = 0;   // In the Reed-Solomon code so far.
    for (Piece& piece : pieces_) {
      if (!piece.data_bits)
        piece.data_bits = LengthToEnd(piece, left, puncturer, run_bits);
      if (piece.is_convolutional()) {
        run_steps += piece.checked_bits();
        const bool has_tail =
            piece.kind->is_terminated && std::exchange(run_steps, 0) > 0;
        piece.coded_bits = puncturer.Skip(
            piece.checked_bits() + (has_tail ? kTailSteps : 0), piece.rate);
      } else if (run_bits += piece.checked_bits();
                 piece.kind->fec == Fec::kReedSolomon) {
        piece.code_data_bits = std::exchange(run_bits, 0);
        piece.coded_bits =
            piece.code_data_bits +
            ReedSolomonParityBits(piece.code_data_bits, piece.rate);
      }
      if (piece.coded_bits > left)
        return Lost("it is shorter than its classes");
      left -= piece.coded_bits;
    }
    if (run_bits > 0) return Lost("its last Reed-Solomon code has no end");
    return absl::OkStatus();
  }

  // The interleaved classes come first, as one block around those that are its
  // base.
  void Deinterleave() {
    size_t count = 0;
    for (const Piece& piece : pieces_)
      count += piece.interleaving == Interleaving::kNone ? 0 : piece.coded_bits;
    BitSpan plain = rest_;
    const BitSpan woven = Take(plain, count);
    Bits block(woven.begin(), woven.end());
    for (Piece& piece : pieces_) {
      if (piece.interleaving == Interleaving::kNone) {
        const BitSpan bits = Take(plain, piece.coded_bits);
        piece.coded.assign(bits.begin(), bits.end());
      } else if (piece.interleaving == Interleaving::kBase) {
        continue;
      } else if (!piece.is_convolutional()) {
        piece.coded =
            ExtractBytes(piece.code_data_bits,
                         piece.coded_bits - piece.code_data_bits, block);
      } else {
        piece.coded = ExtractBits(piece.coded_bits,
                                  piece.interleaving == Interleaving::kWide
                                      ? piece.coded_bits
                                      : kNarrowColumns,
                                  block);
      }
    }
    for (Piece& piece : pieces_) {
      if (piece.interleaving == Interleaving::kBase)
        piece.coded = ExtractBits(piece.coded_bits, 1, block);
    }
  }

  // One code runs through the convolutional classes until one is terminated.
  absl::Status DecodeConvolutionalRuns() {
    Puncturer puncturer;
    std::vector<Step> steps;
    std::vector<const Piece*> run;
    for (const Piece& piece : pieces_) {
      if (!piece.is_convolutional()) continue;
      puncturer.Receive(piece.coded, piece.rate, steps);
      run.push_back(&piece);
      if (!piece.kind->is_terminated) continue;
      RETURN_IF_ERROR(
          Deliver(DecodeConvolutional(steps, true, corrected_bits_), run));
      steps.clear();
    }
    return Deliver(DecodeConvolutional(steps, false, corrected_bits_), run);
  }

  absl::Status DecodeReedSolomonRuns() {
    std::vector<const Piece*> run;
    for (const Piece& piece : pieces_) {
      if (piece.is_convolutional()) continue;
      run.push_back(&piece);
      if (piece.kind->fec != Fec::kReedSolomon) continue;
      const std::optional<Bits> data = DecodeReedSolomon(
          piece.coded, piece.code_data_bits, piece.rate, corrected_bits_);
      if (!data)
        return Lost(
            absl::StrCat("class ", piece.index, " has too many errors"));
      RETURN_IF_ERROR(Deliver(*data, run));
    }
    return absl::OkStatus();
  }

  // Checks the classes of `run`, which lie end to end in `data`, and empties
  // it.
  absl::Status Deliver(BitSpan data, std::vector<const Piece*>& run) {
    for (const Piece* piece : std::exchange(run, {})) {
      BitSpan word = Take(data, piece->checked_bits());
      if (word.empty()) continue;
      if (!HasGoodCrc(word, piece->crc_bits))
        return Lost(absl::StrCat("class ", piece->index, " fails its CRC"));
      const size_t frame_count =
          piece->kind->is_concatenated ? config_.frame_count : 1;
      const size_t length = (word.size() - piece->crc_bits) / frame_count;
      for (size_t i = 0; i < frame_count; ++i) {
        const BitSpan bits = Take(word, length);
        frames_[piece->first_frame + i][piece->index].assign(bits.begin(),
                                                             bits.end());
      }
    }
    return absl::OkStatus();
  }

  const mpeg4::ProtectionConfig& config_;
  Bits rest_;  // Of the frame, after the header so far.
  const mpeg4::ProtectionSet* set_ = nullptr;
  std::vector<bool> is_present_;
  std::vector<Piece> pieces_;
  std::vector<Classes> frames_;
  uint64_t corrected_bits_ = 0;
};

}  // namespace

absl::StatusOr<std::vector<Classes>> DecodeFrame(
    const mpeg4::ProtectionConfig& config, std::span<const uint8_t> bytes,
    uint64_t& corrected_bits) {
  if (bytes.size() > kMaxFrameBytes)
    return Lost("it is longer than any frame can be");
  BitReader reader(bytes);
  FrameDecoder decoder(config, ReadBits(reader, reader.bits_left()));
  absl::StatusOr<std::vector<Classes>> frames = decoder.Decode();
  if (frames.ok()) corrected_bits += decoder.corrected_bits();
  return frames;
}

}  // namespace loudmill::ep
