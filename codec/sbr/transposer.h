#ifndef CODEC_SBR_TRANSPOSER_H_
#define CODEC_SBR_TRANSPOSER_H_

#include <array>
#include <span>
#include <vector>

#include "codec/sbr/bands.h"
#include "codec/sbr/config.h"
#include "codec/sbr/layout.h"
#include "codec/sbr/qmf.h"
#include "codec/sbr/stretch.h"
#include "codec/sbr/transposer_bank.h"

namespace loudmill::sbr {

// The QMF-based harmonic transposer, for one frequency layout. It fills the SBR
// range with the low band at two, three and four times its frequency.
class Transposer {
 public:
  // `previous` is the one for the layout before, or null.
  Transposer(const Layout& layout, SbrRatio ratio, const Transposer* previous);

  // Takes and gives a frame. The output lags by 32 slots, and its bands outside
  // the SBR range mean nothing.
  void Transpose(const QmfSlot* in, int pitch_in_bins, std::span<QmfSlot> out);

 private:
  struct Copy {
    int from;
    int to;
  };

  void PlanCopies();

  SbrRatio ratio_;
  BandRange range_;
  std::vector<int> borders_;
  int highest_order_;
  std::vector<Copy> copies_;
  TransposerBank bank_;
  std::array<CrossOverhang, kQmfBands> overhangs_ = {};
  std::vector<SlotRows> rows_;  // By QMF band.
};

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_TRANSPOSER_H_
