#include "codec/sbr/stereo_parser.h"

#include <algorithm>
#include <span>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "codec/sbr/delta_codes.h"

namespace loudmill::sbr {
namespace {

constexpr DeltaCode kLevelInFrequency(
    {0, 1,  -1, 2,  -2, 3,  -3,  -4,  4,   5,   -5,  6,  -6, -7, 7,
     8, -8, 9,  10, -9, 11, -10, -11, -14, -13, -12, 12, 13, 14},
    {1,  3,  3,  4,  4,  5,  5,  6,  6,  6,  7,  8,  9,  10, 11,
     13, 13, 14, 14, 15, 15, 16, 17, 17, 17, 17, 17, 18, 18});
constexpr DeltaCode kLevelInTime({0,   -1,  1,   -2, 2,  -3, 3,  -4, 4,   -5,
                                  5,   -6,  6,   7,  -7, 8,  -8, 9,  -14, -13,
                                  -12, -11, -10, -9, 10, 11, 12, 13, 14},
                                 {1,  2,  3,  4,  5,  6,  7,  8,  9,  10,
                                  11, 12, 13, 14, 15, 17, 17, 19, 19, 19,
                                  19, 20, 20, 20, 20, 20, 20, 20, 20});
constexpr DeltaCode kFineLevelInFrequency(
    {-2,  2,   -1,  1,  -3,  3,   -4,  4,  -5,  5,   -6,  6,  7,   10, -11, 11,
     -8,  8,   -21, 21, -19, 19,  -17, 17, -14, -12, 12,  14, -18, 18, -26, -25,
     -28, -27, -15, -9, 9,   15,  -22, 22, -24, -23, 25,  26, 23,  24, -13, 13,
     29,  30,  27,  28, -30, -29, -20, 20, -16, 16,  -10, -7, 0},
    {4,  4,  3,  3,  5,  5,  6,  6,  7,  7,  8,  8,  9,  11, 12, 12,
     10, 10, 17, 17, 17, 17, 16, 16, 14, 13, 13, 14, 17, 17, 18, 18,
     18, 18, 15, 11, 11, 15, 18, 18, 18, 18, 18, 18, 18, 18, 14, 14,
     18, 18, 18, 18, 18, 18, 18, 18, 16, 16, 12, 10, 1});
constexpr DeltaCode kFineLevelInTime(
    {1,   -4, 4,   -3,  3,   5,  -6,  6,   9,  11, -21, -20, 18,  19,  -13, -7,
     7,   13, -19, -18, -26, 26, -28, -27, 29, 30, 27,  28,  -30, -29, -25, 25,
     -24, 24, -17, -15, -10, 10, -8,  8,   15, 17, -23, 23,  -12, 12,  -14, 14,
     -22, 22, -16, 16,  20,  21, -11, -9,  -5, -2, 2,   -1,  0},
    {2,  7,  7,  6,  6,  8,  9,  9,  11, 12, 15, 15, 15, 15, 13, 10,
     10, 13, 15, 15, 16, 16, 16, 16, 16, 16, 16, 16, 16, 16, 16, 16,
     16, 16, 15, 14, 12, 12, 11, 11, 14, 15, 16, 16, 13, 13, 14, 14,
     16, 16, 15, 15, 16, 16, 13, 12, 9,  5,  5,  3,  1});
constexpr DeltaCode kCoherenceInFrequency({0, 1, -1, 2, -2, 3, -3, 4, 5, -4, 6,
                                           -5, 7, -6, -7},
                                          {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11,
                                           12, 13, 14, 14});
constexpr DeltaCode kCoherenceInTime({0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6,
                                      -6, -7, 7},
                                     {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13,
                                      14, 14});
constexpr DeltaCode kPhaseGapInFrequency({1, 4, 5, 3, 6, 2, 7, 0},
                                         {3, 4, 4, 4, 4, 4, 4, 1});
constexpr DeltaCode kPhaseGapInTime({5, 4, 3, 2, 6, 1, 7, 0},
                                    {4, 5, 5, 4, 4, 3, 3, 1});
constexpr DeltaCode kPhaseInFrequency({7, 1, 3, 6, 2, 5, 4, 0},
                                      {3, 3, 4, 4, 4, 5, 5, 1});
constexpr DeltaCode kPhaseInTime({5, 2, 6, 4, 3, 1, 7, 0},
                                 {4, 4, 4, 5, 5, 3, 3, 1});

// By iid_mode or icc_mode, of which 3 to 5 repeat 0 to 2.
constexpr std::array<int, 3> kBandCounts = {10, 20, 34};
constexpr std::array<int, 3> kPhaseBandCounts = {5, 11, 17};
constexpr int kModes = 6;

// How one kind of value is coded.
struct Coding {
  StereoValues StereoEnvelope::*member;
  int count;
  const DeltaCode& in_frequency;
  const DeltaCode& in_time;
  int lowest;
  int highest;
  bool wraps = false;
};

// Returns whether the values are within their range.
bool ReadValues(BitReader& bits, const Coding& coding,
                const StereoEnvelope& previous, StereoEnvelope& envelope) {
  const StereoValues& before = previous.*coding.member;
  StereoValues& read = envelope.*coding.member;
  read = {.count = coding.count};
  const bool in_time = coding.count > 0 && bits.ReadFlag();
  int value = 0;
  for (int band = 0; band < coding.count; ++band) {
    // The previous frame may have had another resolution.
    value = in_time ? before.values[band * before.count / coding.count] +
                          coding.in_time.Read(bits)
                    : value + coding.in_frequency.Read(bits);
    if (coding.wraps) value &= coding.highest;
    if (value < coding.lowest || value > coding.highest) return false;
    read.values[band] = static_cast<int8_t>(value);
  }
  return true;
}

// Reads each kind in `codings` for one envelope, and then for the next.
absl::Status ReadRuns(BitReader& bits, std::initializer_list<Coding> codings,
                      const StereoEnvelope& latest,
                      std::span<StereoEnvelope> envelopes) {
  const StereoEnvelope* previous = &latest;
  for (StereoEnvelope& envelope : envelopes) {
    for (const Coding& coding : codings) {
      if (!ReadValues(bits, coding, *previous, envelope)) {
        return absl::InvalidArgumentError("a parameter is past its table");
      }
    }
    previous = &envelope;
  }
  return absl::OkStatus();
}

int BandCount(std::optional<int> mode) {
  return mode ? kBandCounts[*mode % 3] : 0;
}

// The only extension there is holds the phases.
absl::Status ReadExtensions(BitReader& bits, int level_mode,
                            const StereoEnvelope& latest,
                            std::span<StereoEnvelope> envelopes) {
  const size_t byte_count = bits.ReadEscaped(4, 8, 0);
  const size_t end = bits.position() + 8 * byte_count;
  if (byte_count > 0 && bits.Read(2) == 0 && bits.ReadFlag()) {
    const int count = kPhaseBandCounts[level_mode % 3];
    RETURN_IF_ERROR(
        ReadRuns(bits,
                 {{&StereoEnvelope::phase_gaps, count, kPhaseGapInFrequency,
                   kPhaseGapInTime, 0, 7, true},
                  {&StereoEnvelope::phases, count, kPhaseInFrequency,
                   kPhaseInTime, 0, 7, true}},
                 latest, envelopes));
  }
  if (bits.position() > end)
    return absl::InvalidArgumentError("the phases run past their extension");
  bits.Seek(end);
  return absl::OkStatus();
}

}  // namespace

void StereoParser::Hold() {
  frame_.envelopes[0] = frame_.envelopes[frame_.envelope_count - 1];
  frame_.envelopes[0].end_slot = slot_count_;
  frame_.envelope_count = 1;
}

absl::Status StereoParser::Parse(BitReader& bits, size_t end_bit) {
  std::optional<Header> header = header_;
  if (bits.ReadFlag()) {
    header = Header();
    if (bits.ReadFlag()) header->level_mode = bits.Read(3);
    if (bits.ReadFlag()) header->coherence_mode = bits.Read(3);
    header->has_extensions = bits.ReadFlag();
    if (header->level_mode >= kModes || header->coherence_mode >= kModes) {
      return absl::InvalidArgumentError("iid_mode or icc_mode is reserved");
    }
  }
  if (!header) return absl::OkStatus();
  StereoFrame frame = frame_;
  RETURN_IF_ERROR(ParseEnvelopes(bits, *header, frame));
  if (bits.position() > end_bit)
    return absl::InvalidArgumentError("it runs past its end");
  header_ = header;
  frame_ = frame;
  return absl::OkStatus();
}

absl::Status StereoParser::ParseEnvelopes(BitReader& bits, const Header& header,
                                          StereoFrame& frame) const {
  const bool has_borders = bits.ReadFlag();  // frame_class
  const uint32_t index = bits.Read(2);
  const auto envelopes =
      std::span(frame.envelopes)
          .first(has_borders ? index + 1 : (1U << index) / 2);
  for (int i = 0, start = 0; i < std::ssize(envelopes); ++i) {
    const int end = has_borders ? static_cast<int>(bits.Read(5)) + 1
                                : (i + 1) * slot_count_ /
                                      static_cast<int>(envelopes.size());
    if (end < start || end > slot_count_) {
      return absl::InvalidArgumentError(
          absl::StrCat("an envelope runs from slot ", start, " to ", end));
    }
    envelopes[i] = {.end_slot = start = end,
                    .levels = {},
                    .coherences = {},
                    .phase_gaps = {},
                    .phases = {}};
  }
  const StereoEnvelope& latest = frame_.envelopes[0];
  const bool fine = header.level_mode >= 3;
  const int most = fine ? 15 : 7;
  RETURN_IF_ERROR(
      ReadRuns(bits,
               {{&StereoEnvelope::levels, BandCount(header.level_mode),
                 fine ? kFineLevelInFrequency : kLevelInFrequency,
                 fine ? kFineLevelInTime : kLevelInTime, -most, most}},
               latest, envelopes));
  RETURN_IF_ERROR(
      ReadRuns(bits,
               {{&StereoEnvelope::coherences, BandCount(header.coherence_mode),
                 kCoherenceInFrequency, kCoherenceInTime, 0, 7}},
               latest, envelopes));
  if (header.has_extensions)
    RETURN_IF_ERROR(
        ReadExtensions(bits, header.level_mode.value_or(0), latest, envelopes));

  if (envelopes.empty()) {
    // The values are held, in their own steps, unless their kind was switched
    // off.
    if (!header.level_mode) frame.envelopes[0].levels = {};
    if (!header.coherence_mode) frame.envelopes[0].coherences = {};
    return absl::OkStatus();
  }
  const int band_count =
      std::max(BandCount(header.level_mode), BandCount(header.coherence_mode));
  if (band_count > 0) frame.has_34_bands = band_count == kMaxStereoBands;
  frame.has_fine_levels = fine;
  frame.rotates_to_main_axis = header.coherence_mode >= 3;
  frame.envelope_count = envelopes.size();
  if (envelopes.back().end_slot < slot_count_) {
    frame.envelopes[frame.envelope_count] = envelopes.back();
    frame.envelopes[frame.envelope_count++].end_slot = slot_count_;
  }
  return absl::OkStatus();
}

}  // namespace loudmill::sbr
