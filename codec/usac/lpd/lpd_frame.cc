#include "codec/usac/lpd/lpd_frame.h"

#include <cstdint>
#include <span>

#include "absl/strings/str_cat.h"
#include "audio/status.h"

namespace loudmill::usac {
namespace {

// Lays out the blocks of an lpd_mode. Its low bits are set for each quarter
// that is a TCX block of its own.
absl::Status LayOutBlocks(uint32_t mode, LpdFrame& frame) {
  constexpr uint32_t kWholeFrame = 25;
  if (mode > kWholeFrame) {
    return absl::InvalidArgumentError(
        absl::StrCat("lpd_mode has the reserved value ", mode));
  }
  // Modes 16 to 19 make one block of the first half, 20 to 23 of the second,
  // and 24 of each.
  const std::array<bool, 2> joined_halves = {mode / 4 == 4 || mode == 24,
                                             mode / 4 == 5 || mode == 24};
  uint32_t tcx_flags = mode;
  frame.block_count = 0;
  for (size_t quarter = 0; quarter < kQuarters;) {
    LpdBlock& block = frame.blocks[frame.block_count++];
    block.first_quarter = quarter;
    block.quarters = joined_halves[quarter / 2] ? 2 : 1;
    if (mode == kWholeFrame) block.quarters = kQuarters;
    block.is_acelp = block.quarters == 1 && (tcx_flags & 1) == 0;
    if (block.quarters == 1) tcx_flags >>= 1;
    quarter += block.quarters;
  }
  return absl::OkStatus();
}

// A filter is coded only where a block ends. LPC0 is the last of the frame
// before, unless that had none.
CodedFilters FiltersOf(const LpdFrame& frame) {
  return {.lpc0 = frame.after_frequency_domain,
          .lpc1 = frame.blocks[0].quarters == 1,
          .lpc2 = frame.block_count > 1,
          .lpc3 = frame.blocks[frame.block_count - 1].quarters == 1};
}

// The interpolator must not reach the sample that it makes, nor leave the frame
// of history that is kept. The standard's rates, 6 to 24 kHz, are well inside.
absl::Status CheckPitchRange(const LpdSetup& setup) {
  if (setup.pitch.min >= kPitchReach &&
      setup.pitch.max + kPitchReach < static_cast<int>(setup.frame_length)) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError("ACELP is not defined at this sample rate");
}

}  // namespace

absl::Status ParseLpdFrame(BitReader& bits, const LpdSetup& setup,
                           bool independent, ArithmeticDecoder& arithmetic,
                           LpdFrame& frame) {
  const size_t quarter = setup.frame_length / kQuarters;
  const auto core_mode = static_cast<int>(bits.Read(3));
  RETURN_IF_ERROR(LayOutBlocks(bits.Read(5), frame));
  frame.bass_postfilter = bits.ReadFlag();
  frame.after_frequency_domain = !bits.ReadFlag();
  const bool starts_with_fac = bits.ReadFlag();

  bool first_tcx = true;
  for (size_t i = 0; i < frame.block_count; ++i) {
    LpdBlock& block = frame.blocks[i];
    const bool has_fac = i == 0
                             ? starts_with_fac && !frame.after_frequency_domain
                             : block.is_acelp != frame.blocks[i - 1].is_acelp;
    block.fac.length = 0;
    if (has_fac) {
      RETURN_IF_ERROR(ParseFac(bits, quarter / 2, block.fac));
    }
    if (block.is_acelp) {
      RETURN_IF_ERROR(CheckPitchRange(setup));
      ParseAcelp(bits, core_mode, setup.pitch, quarter / kSubframeLength,
                 block.acelp);
      continue;
    }
    // tcx_coding()
    block.tcx.noise_factor = static_cast<int>(bits.Read(3));
    block.tcx.global_gain = static_cast<int>(bits.Read(7));
    if (first_tcx && (independent || bits.ReadFlag())) arithmetic.Reset();
    first_tcx = false;
    const auto lines =
        std::span(frame.lines)
            .subspan(block.first_quarter * quarter, block.quarters * quarter);
    RETURN_IF_ERROR(
        arithmetic.Decode(bits, lines.size(), Quantiser::kLinear, lines));
  }

  RETURN_IF_ERROR(ParseLpcData(bits, FiltersOf(frame), frame.lsfs));
  if (frame.after_frequency_domain && starts_with_fac) {
    const size_t length =
        quarter / (bits.ReadFlag() ? 4 : 2);  // short_fac_flag
    RETURN_IF_ERROR(ParseFacWithGain(bits, length, frame.blocks[0].fac));
  }
  return absl::OkStatus();
}

}  // namespace loudmill::usac
