#ifndef REPORT_PLOT_H_
#define REPORT_PLOT_H_

#include <string>

#include "proto/check.pb.h"

namespace loudmill {

// A <figure>: loudness over time with the target band, lanes that mark speech,
// overs, other findings and segments, and a histogram on the same scale. Its
// size depends on the overview's points, not on the length of the audio.
std::string PlotFigure(const v1::CheckResponse& result);

}  // namespace loudmill

#endif  // REPORT_PLOT_H_
