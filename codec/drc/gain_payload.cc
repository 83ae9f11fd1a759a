#include "codec/drc/gain_payload.h"

#include <algorithm>
#include <array>
#include <bit>

#include "absl/strings/str_cat.h"
#include "audio/status.h"

namespace loudmill::drc {
namespace {

struct Code {
  uint16_t word;
  uint8_t length;
};

constexpr float kGainStepDb = 0.125F;

// Gain differences from -2 dB up, in steps of kGainStepDb.
constexpr std::array<Code, 25> kRegularSteps = {
    {{0b0000, 4},         {0b000111001, 9},   {0b00011100010, 11},
     {0b00011100011, 11}, {0b0001110000, 10}, {0b0110101100, 10},
     {0b0110101101, 10},  {0b011010101, 9},   {0b0001111, 7},
     {0b0110100, 7},      {0b0110110, 7},     {0b011001, 6},
     {0b00010, 5},        {0b01111, 5},       {0b001, 3},
     {0b11, 2},           {0b010, 3},         {0b10, 2},
     {0b011000, 6},       {0b000110, 6},      {0b0110111, 7},
     {0b00011101, 8},     {0b011010111, 9},   {0b011010100, 9},
     {0b01110, 5}}};

// The same from -4 dB up, for clipping and ducking.
constexpr std::array<Code, 49> kWideSteps = {
    {{0b1101010, 7},     {0b00001111010, 11}, {0b00001111011, 11},
     {0b110101101, 9},   {0b0000111100, 10},  {0b110101100, 9},
     {0b110100110, 9},   {0b011001101, 9},    {0b0110011110, 10},
     {0b0110011111, 10}, {0b011001110, 9},    {0b110100111, 9},
     {0b000011111, 9},   {0b011001100, 9},    {0b11010010, 8},
     {0b10101011, 8},    {0b10101010, 8},     {0b01001111, 8},
     {0b1010100, 7},     {0b1101000, 7},      {0b0100110, 7},
     {0b0000110, 7},     {0b101011, 6},       {0b101000, 6},
     {0b000010, 6},      {0b10001, 5},        {0b01110, 5},
     {0b1100, 4},        {0b1001, 4},         {0b0101, 4},
     {0b0011, 4},        {0b111, 3},          {0b0001, 4},
     {0b1011, 4},        {0b00101, 5},        {0b00100, 5},
     {0b01000, 5},       {0b00000, 5},        {0b01101, 5},
     {0b01111, 5},       {0b10000, 5},        {0b11011, 5},
     {0b010010, 6},      {0b011000, 6},       {0b101001, 6},
     {0b0110010, 7},     {0b01001110, 8},     {0b11010111, 8},
     {0b00001110, 8}}};

// Slopes from the steepest fall to the steepest rise.
constexpr std::array<Code, 15> kSlopes = {{{0b011000, 6},
                                           {0b01000010, 8},
                                           {0b0110010, 7},
                                           {0b01010, 5},
                                           {0b01001, 5},
                                           {0b01101, 5},
                                           {0b00, 2},
                                           {0b1, 1},
                                           {0b0111, 4},
                                           {0b01011, 5},
                                           {0b010001, 6},
                                           {0b010000111, 9},
                                           {0b010000110, 9},
                                           {0b0100000, 7},
                                           {0b0110011, 7}}};
// In dB for each deltaTmin.
constexpr std::array<float, 8> kSlopeMagnitudes = {
    0, 0.005F, 0.0312F, 0.0781F, 0.1953F, 0.4883F, 1.2207F, 3.0518F};

// Each table is a complete prefix code, so one word always matches.
int ReadIndex(std::span<const Code> codes, BitReader& bits) {
  const auto code = std::find_if(codes.begin(), codes.end(), [&](Code entry) {
    return bits.Peek(entry.length) == entry.word;
  });
  bits.Skip(code->length);
  return static_cast<int>(code - codes.begin());
}

float ReadSlope(BitReader& bits) {
  const int index = ReadIndex(kSlopes, bits) - 7;
  return index < 0 ? -kSlopeMagnitudes[-index] : kSlopeMagnitudes[index];
}

float ReadFirstGain(GainProfile profile, BitReader& bits) {
  const bool is_negative = bits.ReadFlag();
  if (profile == GainProfile::kRegular) {
    return static_cast<float>(bits.Read(8)) *
           (is_negative ? -kGainStepDb : kGainStepDb);
  }
  if (!is_negative) return 0;
  const uint32_t steps =
      bits.Read(profile == GainProfile::kFading ? 10 : 8) + 1;
  return static_cast<float>(steps) * -kGainStepDb;
}

float ReadGainStep(GainProfile profile, BitReader& bits) {
  const int steps = profile == GainProfile::kClippingOrDucking
                        ? ReadIndex(kWideSteps, bits) - 32
                        : ReadIndex(kRegularSteps, bits) - 16;
  return static_cast<float>(steps) * kGainStepDb;
}

// In units of deltaTmin.
int ReadTimeStep(int longest_bits, BitReader& bits) {
  switch (bits.Read(2)) {
    case 0:
      return 1;
    case 1:
      return 2 + static_cast<int>(bits.Read(2));
    case 2:
      return 6 + static_cast<int>(bits.Read(3));
    default:
      return 14 + static_cast<int>(bits.Read(longest_bits));
  }
}

// A node sits at the end of its deltaTmin, or in the middle.
int TimeOffset(const GainSet& set, int step_frames) {
  return set.time_alignment ? (step_frames - 1) / 2 - step_frames : -1;
}

}  // namespace

int DefaultDeltaTMinFrames(uint32_t sample_rate_hz) {
  return static_cast<int>(std::bit_ceil((sample_rate_hz + 1000) / 2000 + 1));
}

GainPayloadReader::GainPayloadReader(const Coefficients& coefficients,
                                     uint32_t sample_rate_hz, int frame_length)
    : default_step_frames_(DefaultDeltaTMinFrames(sample_rate_hz)),
      frame_length_(frame_length),
      sequences_(coefficients.sequence_count) {
  for (const GainSet& set : coefficients.gain_sets) {
    for (const Band& band : set.bands)
      sequences_[band.sequence_index].set = &set;
  }
}

absl::Status GainPayloadReader::Read(std::span<const uint8_t> payload) {
  BitReader bits(payload);
  for (Sequence& sequence : sequences_) {
    RETURN_IF_ERROR(At("uniDrcGain", ReadSequence(bits, sequence)));
  }
  if (!bits.overrun()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("uniDrcGain runs past its ", payload.size(), " bytes"));
}

absl::Status GainPayloadReader::ReadSequence(BitReader& bits,
                                             Sequence& sequence) const {
  if (sequence.set == nullptr) {
    return absl::InvalidArgumentError("a gain sequence has no gain set");
  }
  const GainSet& set = *sequence.set;
  std::vector<GainNode>& nodes = sequence.nodes;
  if (set.profile == GainProfile::kConstant) {
    nodes = {{.time_frames = frame_length_ - 1}};
    return absl::OkStatus();
  }
  const int step_frames = set.delta_t_min_frames.value_or(default_step_frames_);
  if (!bits.ReadFlag()) {  // drcGainCodingMode: one node, at the end.
    nodes = {{frame_length_ + TimeOffset(set, step_frames),
              ReadFirstGain(set.profile, bits)}};
    return absl::OkStatus();
  }

  // A frame holds its own nodes and those left over from the one before.
  const size_t most_nodes = 2 * (frame_length_ / step_frames) + 1;
  nodes.assign(1, {});
  while (!bits.ReadFlag()) {
    if (nodes.size() == most_nodes) {
      return absl::InvalidArgumentError("more nodes than the frame has times");
    }
    nodes.emplace_back();
  }
  if (!set.is_linear) {
    for (GainNode& node : nodes) {
      node.slope_db_per_frame =
          ReadSlope(bits) / static_cast<float>(step_frames);
    }
  }
  ReadTimes(set, step_frames, bits, nodes);
  nodes[0].gain_db = ReadFirstGain(set.profile, bits);
  for (size_t i = 1; i < nodes.size(); ++i) {
    nodes[i].gain_db = nodes[i - 1].gain_db + ReadGainStep(set.profile, bits);
  }
  return absl::OkStatus();
}

// Times past the frame's end stand for the node reservoir: they belong to the
// frame before. Slopes and gains come in true order, so only times are sorted.
void GainPayloadReader::ReadTimes(const GainSet& set, int step_frames,
                                  BitReader& bits,
                                  std::vector<GainNode>& nodes) const {
  const int longest_bits = std::max<int>(
      1, std::bit_width(std::max(2U * (frame_length_ / step_frames), 1U) - 1));
  const int offset = TimeOffset(set, step_frames);
  const bool ends_on_node = set.full_frame || bits.ReadFlag();
  std::vector<int> times;
  if (ends_on_node) times.push_back(frame_length_ + offset);
  for (int time = offset; times.size() < nodes.size();) {
    time = std::min(time + ReadTimeStep(longest_bits, bits) * step_frames,
                    2 * frame_length_);
    times.push_back(time < frame_length_ ? time : time - 2 * frame_length_);
  }
  std::sort(times.begin(), times.end());
  for (size_t i = 0; i < nodes.size(); ++i) nodes[i].time_frames = times[i];
}

}  // namespace loudmill::drc
