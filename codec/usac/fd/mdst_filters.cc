#include "codec/usac/fd/mdst_filters.h"

namespace loudmill::usac {
namespace {

// Left slope and right: sine-sine, sine-KBD, KBD-sine, KBD-KBD.
using ByShapes = std::array<MdstTaps, 4>;

constexpr ByShapes kFullSlopes = {{{0, 0.500000F, 0, 0},
                                   {0, 0.540714F, 0.057238F, 0.045748F},
                                   {0, 0.540714F, -0.057238F, 0.045748F},
                                   {0, 0.581427F, 0, 0.091497F}}};
constexpr ByShapes kStart = {{{0, 0.567149F, 0.103791F, 0.102658F},
                              {0, 0.567861F, 0.105207F, 0.104763F},
                              {0, 0.607863F, 0.046553F, 0.148406F},
                              {0, 0.608574F, 0.047969F, 0.150512F}}};
constexpr ByShapes kStop = {{{0, 0.567149F, -0.103791F, 0.102658F},
                             {0, 0.607863F, -0.046553F, 0.148406F},
                             {0, 0.567861F, -0.105207F, 0.104763F},
                             {0, 0.608574F, -0.047969F, 0.150512F}}};
constexpr ByShapes kStopStart = {{{0, 0.634298F, 0, 0.205316F},
                                  {0, 0.635010F, 0.001416F, 0.207421F},
                                  {0, 0.635010F, -0.001416F, 0.207421F},
                                  {0, 0.635722F, 0, 0.209526F}}};

// By the shape of the left slope.
constexpr std::array<MdstTaps, 2> kAfterFullSlope = {
    {{0.318310F, 0.250000F, 0.106103F, 0},
     {0.213077F, 0.186579F, 0.123714F, 0.059509F}}};
constexpr std::array<MdstTaps, 2> kAfterShortSlope = {
    {{0.039790F, 0.039645F, 0.039212F, 0.038498F},
     {0.026631F, 0.026577F, 0.026413F, 0.026142F}}};

}  // namespace

MdstFilter FindMdstFilter(WindowSequence sequence, WindowShape left,
                          WindowShape right) {
  const auto slope = static_cast<size_t>(left);
  const size_t shapes = 2 * slope + static_cast<size_t>(right);
  switch (sequence) {
    case WindowSequence::kLongStart:
      return {kStart[shapes], kAfterFullSlope[slope]};
    case WindowSequence::kLongStop:
      return {kStop[shapes], kAfterShortSlope[slope]};
    case WindowSequence::kStopStart:
      return {kStopStart[shapes], kAfterShortSlope[slope]};
    default:
      return {kFullSlopes[shapes], kAfterFullSlope[slope]};
  }
}

}  // namespace loudmill::usac
