#include "audio/stated_layout.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "absl/strings/str_cat.h"

namespace loudmill {
namespace {

using enum Channel;

bool Has(const ChannelLayout& layout, Channel channel) {
  return std::count(layout.begin(), layout.end(), channel) != 0;
}

void RenamePair(ChannelLayout& layout, Channel left, Channel right,
                Channel new_left, Channel new_right) {
  std::replace(layout.begin(), layout.end(), left, new_left);
  std::replace(layout.begin(), layout.end(), right, new_right);
}

// ITU-R BS.1770, Annex 3.
bool IsBeside(double azimuth_degrees, double elevation_degrees) {
  return std::abs(azimuth_degrees) >= 60 && std::abs(azimuth_degrees) <= 120 &&
         std::abs(elevation_degrees) < 30;
}

}  // namespace

ChannelLayout WithUsualSurrounds(ChannelLayout layout) {
  if (Has(layout, kLss) && !(Has(layout, kLs) && Has(layout, kLsr))) {
    RenamePair(layout, kLs, kRs, kLsr, kRsr);
    RenamePair(layout, kLss, kRss, kLs, kRs);
  } else if (!Has(layout, kLs)) {
    RenamePair(layout, kLsr, kRsr, kLs, kRs);
  }
  return layout;
}

Channel ChannelNear(double azimuth_degrees, double elevation_degrees) {
  Channel nearest = kUnknown;
  double least_degrees = HUGE_VAL;
  for (uint32_t code = 0; ChannelFromCode(code) != kUnknown; ++code) {
    const Channel channel = ChannelFromCode(code);
    const auto [azimuth, elevation] = ChannelDirection(channel);
    const double degrees =
        std::hypot(std::remainder(azimuth - azimuth_degrees, 360),
                   elevation - elevation_degrees);
    if (!IsLfe(channel) && degrees < least_degrees &&
        IsBeside(azimuth, elevation) ==
            IsBeside(azimuth_degrees, elevation_degrees)) {
      nearest = channel;
      least_degrees = degrees;
    }
  }
  return nearest;
}

std::vector<ChannelLayout> SplitProgrammes(const ChannelLayout& layout) {
  std::vector<ChannelLayout> runs(1);
  for (const Channel channel : layout) {
    if (channel != kUnknown && Has(runs.back(), channel)) runs.emplace_back();
    runs.back().push_back(channel);
  }
  if (runs.size() == 1) return runs;
  // Among several programmes, 3.0 is far rarer than stereo beside mono.
  std::vector<ChannelLayout> programmes;
  for (const ChannelLayout& run : runs) {
    if (run == ChannelLayout{kL, kR, kC}) {
      programmes.insert(programmes.end(), {{kL, kR}, {kC}});
    } else if (run == ChannelLayout{kC, kL, kR}) {
      programmes.insert(programmes.end(), {{kC}, {kL, kR}});
    } else {
      programmes.push_back(run);
    }
  }
  return programmes;
}

std::string ChannelList(const ChannelLayout& layout) {
  std::string list;
  for (const Channel channel : layout) {
    absl::StrAppend(&list, list.empty() ? "" : ",", ChannelName(channel));
  }
  return list;
}

}  // namespace loudmill
