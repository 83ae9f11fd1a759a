#include "codec/sbr/qmf_plan.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

#include "codec/dsp/fft.h"

namespace loudmill::sbr {
namespace {

// c[0] to c[320] of the QMF bank window in ISO/IEC 14496-3.
constexpr float kRisingHalf[] = {0.0F,
                                 -0.00055252865F,
                                 -0.00056176924F,
                                 -0.0004947518F,
                                 -0.0004875228F,
                                 -0.0004893791F,
                                 -0.0005040714F,
                                 -0.0005226564F,
                                 -0.00054665655F,
                                 -0.0005677803F,
                                 -0.00058709306F,
                                 -0.00061327475F,
                                 -0.00063124934F,
                                 -0.0006540333F,
                                 -0.0006777691F,
                                 -0.00069416146F,
                                 -0.00071577367F,
                                 -0.0007255043F,
                                 -0.0007440942F,
                                 -0.0007490598F,
                                 -0.00076813716F,
                                 -0.00077248487F,
                                 -0.0007834332F,
                                 -0.00077798695F,
                                 -0.0007803665F,
                                 -0.00078014494F,
                                 -0.00077579776F,
                                 -0.0007630794F,
                                 -0.00075300015F,
                                 -0.0007319357F,
                                 -0.0007215392F,
                                 -0.00069179374F,
                                 -0.0006650415F,
                                 -0.0006341595F,
                                 -0.0005946119F,
                                 -0.0005564576F,
                                 -0.00051455724F,
                                 -0.00046063255F,
                                 -0.00040951214F,
                                 -0.0003501176F,
                                 -0.00028969813F,
                                 -0.00020983373F,
                                 -0.00014463809F,
                                 -0.00006173344F,
                                 0.000013494974F,
                                 0.00010943831F,
                                 0.0002043017F,
                                 0.00029495312F,
                                 0.00040265403F,
                                 0.0005107389F,
                                 0.00062393764F,
                                 0.0007458026F,
                                 0.00086084433F,
                                 0.0009885988F,
                                 0.0011250156F,
                                 0.0012577885F,
                                 0.0013902495F,
                                 0.001544322F,
                                 0.0016868083F,
                                 0.0018348265F,
                                 0.001984114F,
                                 0.0021461584F,
                                 0.0023017256F,
                                 0.0024625617F,
                                 0.002620176F,
                                 0.0027870464F,
                                 0.0029469447F,
                                 0.003112542F,
                                 0.0032739614F,
                                 0.0034418874F,
                                 0.0036008267F,
                                 0.0037603923F,
                                 0.0039207432F,
                                 0.004081975F,
                                 0.004226427F,
                                 0.004373072F,
                                 0.0045209853F,
                                 0.004660646F,
                                 0.004793256F,
                                 0.0049137603F,
                                 0.005039302F,
                                 0.0051407353F,
                                 0.005246117F,
                                 0.005347168F,
                                 0.0054196776F,
                                 0.005487604F,
                                 0.0055475715F,
                                 0.0055938023F,
                                 0.005622064F,
                                 0.0056455196F,
                                 0.00563892F,
                                 0.0056266114F,
                                 0.005591713F,
                                 0.0055404366F,
                                 0.005475378F,
                                 0.0053838976F,
                                 0.005271576F,
                                 0.0051382277F,
                                 0.0049839686F,
                                 0.004810947F,
                                 0.004603953F,
                                 0.004380186F,
                                 0.0041251644F,
                                 0.003845641F,
                                 0.0035401247F,
                                 0.0032091886F,
                                 0.0028446757F,
                                 0.002450854F,
                                 0.0020274175F,
                                 0.0015784682F,
                                 0.0010902329F,
                                 0.00058322644F,
                                 0.00002760452F,
                                 -0.0005464281F,
                                 -0.0011568136F,
                                 -0.0018039473F,
                                 -0.0024826725F,
                                 -0.0031933777F,
                                 -0.0039401124F,
                                 -0.0047222595F,
                                 -0.0055337213F,
                                 -0.0063792295F,
                                 -0.0072615817F,
                                 -0.008179823F,
                                 -0.009132533F,
                                 -0.010115022F,
                                 -0.011131555F,
                                 -0.012185F,
                                 0.013271822F,
                                 0.014390467F,
                                 0.015540555F,
                                 0.016732471F,
                                 0.017943338F,
                                 0.019187244F,
                                 0.02045318F,
                                 0.021746755F,
                                 0.023068016F,
                                 0.024416098F,
                                 0.025787584F,
                                 0.027185943F,
                                 0.028607218F,
                                 0.030050267F,
                                 0.031501763F,
                                 0.03297541F,
                                 0.034462094F,
                                 0.035969757F,
                                 0.037481286F,
                                 0.03900537F,
                                 0.040534917F,
                                 0.04206491F,
                                 0.043609753F,
                                 0.045148842F,
                                 0.046684302F,
                                 0.04821657F,
                                 0.049738575F,
                                 0.051255617F,
                                 0.052763075F,
                                 0.05424528F,
                                 0.055717364F,
                                 0.057161644F,
                                 0.058591567F,
                                 0.05998375F,
                                 0.061345518F,
                                 0.06268578F,
                                 0.06397159F,
                                 0.06522471F,
                                 0.06643675F,
                                 0.0676076F,
                                 0.06870438F,
                                 0.06976303F,
                                 0.07076287F,
                                 0.07170027F,
                                 0.07256826F,
                                 0.07336202F,
                                 0.07410037F,
                                 0.07474525F,
                                 0.07531373F,
                                 0.075800836F,
                                 0.07619925F,
                                 0.076499216F,
                                 0.07670935F,
                                 0.0768174F,
                                 0.076823F,
                                 0.07672049F,
                                 0.07650507F,
                                 0.07617483F,
                                 0.07573058F,
                                 0.07515763F,
                                 0.07446644F,
                                 0.0736406F,
                                 0.07267746F,
                                 0.07158264F,
                                 0.07035331F,
                                 0.0689664F,
                                 0.067452505F,
                                 0.06576907F,
                                 0.06394448F,
                                 0.061960276F,
                                 0.05981666F,
                                 0.05751527F,
                                 0.055046003F,
                                 0.05240938F,
                                 0.049597867F,
                                 0.04663033F,
                                 0.04347688F,
                                 0.04014583F,
                                 0.03664181F,
                                 0.032958392F,
                                 0.0290824F,
                                 0.025030756F,
                                 0.020799708F,
                                 0.016370125F,
                                 0.011762383F,
                                 0.006963686F,
                                 0.00197656F,
                                 -0.0032086896F,
                                 -0.008571175F,
                                 -0.014128882F,
                                 -0.019883413F,
                                 -0.025822729F,
                                 -0.031953126F,
                                 -0.038277656F,
                                 -0.044780683F,
                                 -0.051480416F,
                                 -0.058370534F,
                                 -0.06544098F,
                                 -0.07269433F,
                                 -0.08013729F,
                                 -0.087754756F,
                                 -0.09555334F,
                                 -0.103532955F,
                                 -0.11168269F,
                                 -0.1200078F,
                                 -0.12850028F,
                                 -0.13715518F,
                                 -0.14597665F,
                                 -0.1549607F,
                                 -0.16409588F,
                                 -0.17338082F,
                                 -0.18281725F,
                                 -0.19239667F,
                                 -0.20212501F,
                                 -0.2119736F,
                                 -0.22196527F,
                                 -0.23206909F,
                                 -0.24230169F,
                                 -0.25264803F,
                                 -0.26310533F,
                                 -0.2736634F,
                                 -0.28432143F,
                                 -0.29507166F,
                                 -0.30590987F,
                                 -0.3168279F,
                                 -0.32781136F,
                                 -0.33887228F,
                                 -0.3499914F,
                                 0.361159F,
                                 0.37237954F,
                                 0.383635F,
                                 0.39492118F,
                                 0.40623176F,
                                 0.4175697F,
                                 0.42891198F,
                                 0.44025537F,
                                 0.45159966F,
                                 0.4629308F,
                                 0.4742453F,
                                 0.4855253F,
                                 0.49677083F,
                                 0.5079818F,
                                 0.5191235F,
                                 0.5302241F,
                                 0.54125535F,
                                 0.55220515F,
                                 0.56307894F,
                                 0.5738524F,
                                 0.5845403F,
                                 0.5951123F,
                                 0.60557836F,
                                 0.615911F,
                                 0.62612426F,
                                 0.636198F,
                                 0.646127F,
                                 0.6559016F,
                                 0.665514F,
                                 0.67496634F,
                                 0.68423533F,
                                 0.69332826F,
                                 0.70223886F,
                                 0.710941F,
                                 0.71944624F,
                                 0.7277449F,
                                 0.7358212F,
                                 0.7436828F,
                                 0.75131375F,
                                 0.75870806F,
                                 0.7658675F,
                                 0.7727781F,
                                 0.7794288F,
                                 0.7858353F,
                                 0.7919736F,
                                 0.7978466F,
                                 0.80344856F,
                                 0.8087695F,
                                 0.8138191F,
                                 0.8185776F,
                                 0.823042F,
                                 0.82722753F,
                                 0.83110386F,
                                 0.83469373F,
                                 0.83797175F,
                                 0.8409541F,
                                 0.8436238F,
                                 0.84598184F,
                                 0.8480316F,
                                 0.8497805F,
                                 0.8511971F,
                                 0.8523047F,
                                 0.8531021F,
                                 0.8535721F,
                                 0.85373855F};

// The window is symmetric, but its sign changes every 128 taps, and the taps at
// those changes side with the block that follows.
double Tap(size_t n) {
  if (n <= 320) return kRisingHalf[n];
  return n % 128 == 0 ? -kRisingHalf[640 - n] : kRisingHalf[640 - n];
}

constexpr double kPi = std::numbers::pi;

// The rows of a complex value, and the sign of its imaginary part there.
struct Place {
  size_t re;
  size_t im;
  double sign = 1;
};

Place Row(size_t row) { return {row, row + QmfPlan::kImaginaryRow}; }

// The banks need exp(+2 pi i n k / M), which swapped parts get from the FFT.
Place FftRow(size_t row, double sign = 1) {
  return {row + QmfPlan::kImaginaryRow, row, sign};
}

Place FftRowOfBand(size_t band, size_t bands) {
  return band % 2 == 0 ? FftRow(band / 2) : FftRow(bands - 1 - band / 2, -1);
}

RowMix Rotation(Place from, Place to, double angle, double gain = 1) {
  const auto weight = [gain](double value) {
    return static_cast<float>(gain * value);
  };
  const double cosine = std::cos(angle);
  const double sine = std::sin(angle);
  return {{from.re, from.im},
          {to.re, to.im},
          {{weight(cosine), weight(-sine * from.sign)},
           {weight(sine * to.sign), weight(cosine * from.sign * to.sign)}}};
}

}  // namespace

std::vector<float> QmfPrototype(size_t bands) {
  std::vector<float> taps(10 * bands);
  for (size_t i = 0; i < taps.size(); ++i) {
    const size_t n = i * 64 / bands;
    const double fraction =
        static_cast<double>(i * 64 % bands) / static_cast<double>(bands);
    taps[i] = static_cast<float>(Tap(n) + fraction * (Tap(n + 1) - Tap(n)));
  }
  return taps;
}

QmfPlan::QmfPlan(QmfDirection direction, size_t band_count)
    : bands(band_count),
      fft(dsp::Fft::OfSize(bands)),
      window(QmfPrototype(bands)) {
  const bool analysis = direction == QmfDirection::kAnalysis;
  if (analysis) std::reverse(window.begin(), window.end());
  const auto size = static_cast<double>(bands);
  for (size_t n = 0; n < bands; ++n) {
    const double fold = kPi * static_cast<double>(n) / (2 * size);
    const double centre = kPi * (static_cast<double>(n) + 0.5) / 128;
    if (analysis) {
      // The windowed samples are oldest first, and the formula's newest first.
      const Place samples = {2 * bands - 1 - n, bands - 1 - n};
      before_fft.push_back(Rotation(samples, FftRow(n), fold));
      after_fft.push_back(
          Rotation(FftRowOfBand(n, bands), Row(n), -centre, 64 / size));
    } else {
      before_fft.push_back(
          Rotation(Row(n), FftRowOfBand(n, bands), -255 * centre, 1 / size));
      after_fft.push_back(Rotation(FftRow(n), {n, n + bands, -1}, fold));
    }
  }
}

}  // namespace loudmill::sbr
