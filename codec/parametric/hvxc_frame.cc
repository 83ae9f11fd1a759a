#include "codec/parametric/hvxc_frame.h"

#include <cstdint>
#include <span>

#include "audio/bit_reader.h"

namespace loudmill::parametric {
namespace {

using Rate = HvxcCoding::Rate;

// Where the resilient syntax puts each bit of the fields, which are counted in
// their plain order and without the voicing. That always comes first. The
// orders of 2 kbit/s go on into the second layer.
constexpr uint8_t kVoiced2000[] = {
    8,  9,  10, 11, 12, 19, 21, 30, 31, 32, 33, 34, 20, 35, 36, 37,
    38, 2,  13, 14, 15, 16, 17, 18, 39, 22, 23, 24, 25, 26, 27, 28,
    29, 3,  4,  5,  6,  7,  45, 71, 72, 73, 74, 75, 76, 77, 40, 41,
    42, 43, 44, 78, 79, 46, 49, 50, 51, 52, 53, 54, 55, 56, 57, 47,
    58, 59, 60, 61, 62, 63, 64, 65, 48, 66, 67, 68, 69, 70};
constexpr uint8_t kUnvoiced2000[] = {
    11, 12, 13, 14, 15, 16, 17, 18, 19, 22, 23, 24, 20, 21, 25, 26,
    27, 2,  28, 29, 30, 31, 32, 33, 3,  4,  5,  6,  34, 35, 36, 37,
    38, 39, 7,  8,  9,  10, 40, 53, 54, 55, 56, 57, 58, 59, 60, 61,
    62, 63, 64, 41, 42, 43, 65, 66, 67, 68, 69, 44, 45, 46, 70, 71,
    72, 73, 74, 47, 48, 49, 75, 76, 77, 78, 79, 50, 51, 52};
constexpr uint8_t kVoiced3700[] = {
    8,  9,  10, 11, 12, 19, 20, 21, 22, 57, 58, 59, 28, 60, 61, 62, 63, 2,
    13, 14, 15, 16, 17, 18, 71, 49, 50, 51, 52, 53, 54, 55, 56, 3,  4,  5,
    6,  7,  29, 64, 65, 66, 67, 68, 69, 70, 23, 24, 25, 26, 27, 72, 73, 30,
    32, 33, 34, 35, 36, 37, 38, 39, 40, 31, 41, 42, 43, 44, 45, 46, 47, 48};
constexpr uint8_t kUnvoiced3700[] = {
    11, 12, 13, 14, 15, 16, 17, 18, 19, 31, 32, 33, 20, 34, 35, 36, 37, 2,
    45, 46, 47, 48, 49, 50, 3,  4,  5,  6,  51, 52, 53, 54, 55, 56, 7,  8,
    9,  10, 21, 38, 39, 40, 41, 42, 43, 44, 57, 58, 59, 60, 61, 22, 23, 24,
    62, 63, 64, 65, 66, 25, 26, 27, 67, 68, 69, 70, 71, 28, 29, 30};
constexpr uint8_t kVoiced4000[] = {
    8,  9,  10, 11, 12, 19, 20, 21, 22, 63, 64, 65, 28, 66, 67, 68,
    69, 2,  13, 14, 15, 16, 17, 18, 77, 55, 56, 57, 58, 59, 60, 61,
    62, 3,  4,  5,  6,  7,  29, 70, 71, 72, 73, 74, 75, 76, 23, 24,
    25, 26, 27, 78, 79, 30, 33, 34, 35, 36, 37, 38, 39, 40, 41, 31,
    42, 43, 44, 45, 46, 47, 48, 49, 32, 50, 51, 52, 53, 54};
constexpr uint8_t kUnvoiced4000[] = {
    11, 12, 13, 14, 15, 16, 17, 18, 19, 34, 35, 36, 20, 37, 38, 39,
    40, 2,  48, 49, 50, 51, 52, 53, 3,  4,  5,  6,  54, 55, 56, 57,
    58, 59, 7,  8,  9,  10, 21, 41, 42, 43, 44, 45, 46, 47, 60, 61,
    62, 63, 64, 22, 23, 24, 65, 66, 67, 68, 69, 25, 26, 27, 70, 71,
    72, 73, 74, 28, 29, 30, 75, 76, 77, 78, 79, 31, 32, 33};
constexpr uint8_t kGainsOnly[] = {11, 12, 13, 14, 15, 16, 17, 18, 19,
                                  22, 23, 24, 20, 21, 25, 26, 27, 2,
                                  3,  4,  5,  6,  7,  8,  9,  10};
constexpr uint8_t kBackground[] = {2,  8,  9,  10, 11, 12, 13, 14,
                                   15, 16, 19, 20, 21, 17, 18, 22,
                                   23, 24, 3,  4,  5,  6,  7};

constexpr size_t kLspBits = 18;

struct Layout {
  std::array<uint8_t, 5> category_bits;  // Of the base layer.
  std::span<const uint8_t> order;
  size_t fine_count = 0;
};

Layout FixedLayout(Rate rate, bool is_voiced) {
  if (rate == Rate::k2000)
    return {{22, 4, 4, 10}, is_voiced ? kVoiced2000 : kUnvoiced2000};
  if (rate == Rate::k4000)
    return {{33, 22, 4, 4, 17}, is_voiced ? kVoiced4000 : kUnvoiced4000, 4};
  return is_voiced ? Layout{{32, 17, 4, 4, 17}, kVoiced3700, 3}
                   : Layout{{31, 21, 4, 4, 12}, kUnvoiced3700, 3};
}

Layout LayoutOf(const HvxcCoding& coding, const HvxcFrame& frame) {
  const Rate rate = coding.base.rate;
  if (!coding.base.is_variable || frame.voicing != 0)
    return FixedLayout(rate, frame.voicing != 0);
  if (frame.is_update) return {{19, 6}, kBackground};
  if (frame.is_background) return {{2}, {}};
  if (!coding.describes_noise()) return {{22, 4, 2}, kGainsOnly};
  return rate == Rate::k2000 ? FixedLayout(rate, false)
                             : Layout{{22, 18}, kUnvoiced2000};
}

// Gathers a frame's bits, and hands out its fields in their plain order.
class Fields {
 public:
  Fields(std::span<const uint8_t> order, size_t voicing_at)
      : order_(order), voicing_at_(voicing_at) {}

  void Gather(Categories from, std::span<const uint8_t> category_bits) {
    for (size_t category = 0; category < category_bits.size(); ++category) {
      for (int i = 0; i < category_bits[category]; ++i)
        bits_[count_++] = from[category].ReadFlag();
    }
  }

  int Read(int count) {
    int value = 0;
    for (; count > 0; --count, ++next_) {
      const size_t plain = next_ < voicing_at_ ? next_ : next_ + 2;
      value = 2 * value + bits_[order_.empty() ? plain : order_[next_]];
    }
    return value;
  }

 private:
  std::span<const uint8_t> order_;  // Empty for the plain syntax.
  size_t voicing_at_;
  std::array<uint8_t, 80> bits_ = {};
  size_t count_ = 0;
  size_t next_ = 0;
};

void ReadCoarse(const HvxcCoding& coding, Fields& fields, HvxcFrame& frame) {
  if (frame.is_update) fields.Read(1);
  frame.lsp = fields.Read(5);
  frame.lsp_steps = {fields.Read(7), fields.Read(5)};
  frame.predicts_lsp = fields.Read(1) != 0;
  if (frame.voicing != 0) {
    frame.pitch_lag = 20 + fields.Read(7);
    frame.envelope_shapes = {fields.Read(4), fields.Read(4)};
    frame.envelope_gain = fields.Read(5);
  } else if (frame.is_update) {
    frame.halves.fill({.gain = fields.Read(4)});
  } else {
    const bool has_shapes =
        !coding.base.is_variable || coding.describes_noise();
    for (HvxcFrame::Excitation& half : frame.halves)
      half = {fields.Read(has_shapes ? 6 : 0), fields.Read(4)};
  }
}

void ReadFine(Fields& fields, HvxcFrame& frame) {
  constexpr std::array kRefinementBits = {7, 10, 9, 6};
  frame.lsp_refinement = fields.Read(8);
  for (size_t i = 0; i < frame.fine_count; ++i) {
    if (frame.voicing != 0) {
      frame.refinements[i] = fields.Read(kRefinementBits[i]);
    } else {
      frame.quarters[i] = {fields.Read(5), fields.Read(3)};
    }
  }
}

}  // namespace

HvxcFrame ReadHvxcFrame(const HvxcCoding& coding, Categories base,
                        Categories second_layer) {
  const mpeg4::HvxcConfig& config = coding.base;
  const size_t voicing_at =
      config.is_variable || config.is_resilient ? 0 : kLspBits;
  BitReader ahead = base[0];
  ahead.Skip(voicing_at);
  HvxcFrame frame;
  frame.voicing = static_cast<int>(ahead.Read(2));
  if (config.is_variable && frame.voicing == 1) {
    frame.voicing = 0;
    frame.is_background = true;
    frame.is_update = coding.describes_noise() && ahead.ReadFlag();
  }

  const Layout layout = LayoutOf(coding, frame);
  Fields fields(config.is_resilient ? layout.order : std::span<const uint8_t>(),
                voicing_at);
  fields.Gather(base, layout.category_bits);
  frame.fine_count = layout.fine_count;
  if (coding.has_second_layer && (frame.voicing != 0 || !config.is_variable)) {
    fields.Gather(second_layer, std::array<uint8_t, 3>{12, 19, 9});
    frame.fine_count = 4;
  }
  if (frame.is_background && !frame.is_update) return frame;
  ReadCoarse(coding, fields, frame);
  if (frame.fine_count != 0) ReadFine(fields, frame);
  return frame;
}

}  // namespace loudmill::parametric
