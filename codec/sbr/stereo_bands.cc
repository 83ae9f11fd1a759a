#include "codec/sbr/stereo_bands.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>

namespace loudmill::sbr {
namespace {

using std::numbers::pi;

// The first half of a symmetric low-pass filter, up to its middle tap.
using Prototype = std::array<double, kSplitTaps / 2 + 1>;

constexpr Prototype kTwoBands = {0, 0.01899487526049, 0,  -0.07293139167538,
                                 0, 0.30596630545168, 0.5};
constexpr Prototype kFourBands = {
    -0.05908211155639, -0.04871498374946, 0,   0.07778723915851,
    0.16486303567403,  0.23279856662996,  0.25};
constexpr Prototype kEightBandsOf20 = {0.00746082949812,
                                       0.02270420949825,
                                       0.04546865930473,
                                       0.07266113929591,
                                       0.09885108575264,
                                       0.11793710567217,
                                       0.125};
constexpr Prototype kEightBandsOf34 = {0.01565675600122,
                                       0.03752716391991,
                                       0.05417891378782,
                                       0.08417044116767,
                                       0.10307344158036,
                                       0.12222452249753,
                                       0.125};
constexpr Prototype kTwelveBands = {
    0.04081179924692, 0.03812810994926, 0.05144908135699, 0.06399831151592,
    0.07428313801106, 0.08100347892914, 0.08333333333333};

// For the split lanes: the parameter band, and the centre in 24ths of a QMF
// band.
constexpr auto kSplitBandsOf20 =
    std::to_array<uint8_t>({1, 0, 0, 1, 2, 3, 4, 5, 6, 7});
constexpr auto kCentresOf20 =
    std::to_array<int8_t>({-9, -3, 3, 9, 15, 21, 30, 42, 54, 66});
constexpr auto kSplitBandsOf34 = std::to_array<uint8_t>(
    {0, 1, 2, 3, 4,  5,  6,  6, 7,  2,  1,  0,  10, 10, 4,  5,
     6, 7, 8, 9, 10, 11, 12, 9, 14, 11, 12, 13, 14, 15, 16, 13});
constexpr auto kCentresOf34 = std::to_array<int8_t>(
    {2,  6,  10, 14, 18, 22, 26, 30, 34,  -10, -6, -2, 51,  57,  15,  21,
     27, 33, 39, 45, 54, 66, 78, 42, 102, 66,  78, 90, 102, 114, 126, 90});

// The QMF band at which each of the remaining parameter bands starts.
constexpr auto kStartsOf20 =
    std::to_array<uint8_t>({3, 4, 5, 6, 7, 8, 9, 11, 14, 18, 23, 35});
constexpr auto kStartsOf34 = std::to_array<uint8_t>(
    {5, 6, 7, 8, 9, 10, 11, 13, 15, 17, 19, 21, 24, 27, 30, 33, 37, 41});

// Gives the next lane the prototype, shifted to each of `centres`, in turns a
// slot.
void AddLane(int qmf_band, const Prototype& prototype,
             std::initializer_list<double> centres, StereoBands& bands) {
  const int lane = bands.split_lanes++;
  bands.qmf_band[lane] = static_cast<uint8_t>(qmf_band);
  for (int tap = 0; tap < kSplitTaps; ++tap) {
    const int offset = tap - kSplitTaps / 2;
    for (const double centre : centres) {
      const double weight = prototype[std::min(tap, kSplitTaps - 1 - tap)];
      bands.split_filter[tap].re[lane] +=
          static_cast<float>(weight * std::cos(2 * pi * centre * offset));
      bands.split_filter[tap].im[lane] -=
          static_cast<float>(weight * std::sin(2 * pi * centre * offset));
    }
  }
}

void SplitEvenly(int qmf_band, const Prototype& prototype, int count,
                 StereoBands& bands) {
  for (int i = 0; i < count; ++i)
    AddLane(qmf_band, prototype, {(i + 0.5) / count}, bands);
}

// The lanes rise in frequency. Two of band 0's take in a neighbour that is
// nearly empty, and band 1 has its upper half at the lower frequencies.
void SplitFor20Bands(StereoBands& bands) {
  for (const int sixteenths : {-3, -1, 1, 3})
    AddLane(0, kEightBandsOf20, {sixteenths / 16.0}, bands);
  for (const int sixteenths : {5, 7})
    AddLane(0, kEightBandsOf20, {sixteenths / 16.0, -sixteenths / 16.0}, bands);
  for (const double centre : {0.5, 0.0}) AddLane(1, kTwoBands, {centre}, bands);
  for (const double centre : {0.0, 0.5}) AddLane(2, kTwoBands, {centre}, bands);
}

void SetTurn(double delay_slots, double centre, int lane, LaneRow& row) {
  row.re[lane] = static_cast<float>(std::cos(pi * delay_slots * centre));
  row.im[lane] = static_cast<float>(-std::sin(pi * delay_slots * centre));
}

}  // namespace

const StereoBands& StereoBands::Of(bool has_34_bands) {
  static const std::array<StereoBands, 2> both = {StereoBands(false),
                                                  StereoBands(true)};
  return both[has_34_bands ? 1 : 0];
}

StereoBands::StereoBands(bool has_34_bands)
    : split_qmf_bands(has_34_bands ? 5 : 3) {
  if (has_34_bands) {
    SplitEvenly(0, kTwelveBands, 12, *this);
    SplitEvenly(1, kEightBandsOf34, 8, *this);
    for (int band = 2; band < 5; ++band)
      SplitEvenly(band, kFourBands, 4, *this);
  } else {
    SplitFor20Bands(*this);
  }
  const std::span<const uint8_t> starts =
      has_34_bands ? std::span<const uint8_t>(kStartsOf34) : kStartsOf20;
  const int first_whole_band =
      (has_34_bands ? 34 : 20) - static_cast<int>(starts.size());
  for (int lane = 0; lane < kStereoLanes; ++lane) {
    const int band = lane - kSplitLanes;
    double centre = band + 0.5;
    if (lane < split_lanes) {
      centre = (has_34_bands ? kCentresOf34[lane] : kCentresOf20[lane]) / 24.0;
      parameter_band[lane] =
          has_34_bands ? kSplitBandsOf34[lane] : kSplitBandsOf20[lane];
      is_mirrored[lane] = has_34_bands ? lane >= 9 && lane <= 13 : lane < 2;
    } else if (band >= split_qmf_bands) {
      parameter_band[lane] =
          first_whole_band - 1 +
          static_cast<int32_t>(std::ranges::upper_bound(starts, band) -
                               starts.begin());
    }
    constexpr std::array<double, kAllPassLinks> kLinkDelays = {0.43, 0.75,
                                                               0.347};
    SetTurn(0.39, centre, lane, first_turn);
    for (int link = 0; link < kAllPassLinks; ++link)
      SetTurn(kLinkDelays[link], centre, lane, link_turns[link]);
    decay[lane] = std::clamp(
        1 - 0.05F * static_cast<float>(band - split_qmf_bands), 0.0F, 1.0F);
  }
}

}  // namespace loudmill::sbr
