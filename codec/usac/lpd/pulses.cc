#include "codec/usac/lpd/pulses.h"

namespace loudmill::usac {
namespace {

// A stretch of one track, 2^bits slots long. An index for several pulses splits
// it in halves, of which one must hold two of any three.
class Section {
 public:
  Section(Pulses& pulses, uint32_t track)
      : pulses_(&pulses), first_position_(track) {}

  // From bits + 1 bits.
  void PlaceOne(uint32_t index) const { Place(index, index >> bits_); }

  // From 2 * bits + 1 bits. The order of the two carries the second sign.
  void PlaceTwo(uint32_t index) const {
    const uint32_t first = Slot(index >> bits_);
    const uint32_t sign = index >> 2 * bits_;
    Place(first, sign);
    Place(index, Slot(index) < first ? ~sign : sign);
  }

  // From 3 * bits + 1 bits.
  void PlaceThree(uint32_t index) const {
    PlaceTwoInOneHalf(index);
    PlaceOne(index >> 2 * bits_);
  }

  // From 4 * bits bits, of which the top two count those in the lower half.
  void PlaceFour(uint32_t index) const {
    const int half_bits = bits_ - 1;
    switch (index >> (4 * bits_ - 2) & 3) {
      case 1:
        Half(0).PlaceOne(index >> (3 * half_bits + 1));
        Half(1).PlaceThree(index);
        break;
      case 2:
        Half(0).PlaceTwo(index >> (2 * half_bits + 1));
        Half(1).PlaceTwo(index);
        break;
      case 3:
        Half(0).PlaceThree(index >> (half_bits + 1));
        Half(1).PlaceOne(index);
        break;
      default:
        const Section all = Half(index >> (4 * half_bits + 1));
        all.PlaceTwoInOneHalf(index);
        all.PlaceTwo(index >> 2 * half_bits);
    }
  }

 private:
  uint32_t Slot(uint32_t index) const { return index & ((1U << bits_) - 1); }

  // The lowest bit of `which` chooses.
  Section Half(uint32_t which) const {
    Section half = *this;
    --half.bits_;
    half.first_position_ += (which & 1) * (4U << half.bits_);
    return half;
  }

  // From 2 * bits bits.
  void PlaceTwoInOneHalf(uint32_t index) const {
    Half(index >> (2 * bits_ - 1)).PlaceTwo(index);
  }

  void Place(uint32_t slot, uint32_t sign) const {
    pulses_->items[pulses_->count++] = {
        static_cast<uint8_t>(first_position_ + 4 * Slot(slot)),
        static_cast<int8_t>((sign & 1) != 0 ? -1 : 1)};
  }

  Pulses* pulses_;
  uint32_t first_position_;
  int bits_ = 4;
};

enum CoreMode { k64Bits = 5, k12Bits = 6, k16Bits = 7 };

// For the modes of 20, 28, 36, 44 and 52 bits.
constexpr std::array<std::array<int, 4>, 5> kPulsesOnTracks = {
    {{1, 1, 1, 1}, {2, 2, 1, 1}, {2, 2, 2, 2}, {3, 3, 2, 2}, {3, 3, 3, 3}}};

}  // namespace

Pulses ReadPulses(BitReader& bits, int core_mode) {
  Pulses pulses;
  if (core_mode == k12Bits) {
    for (uint32_t track = 0; track < 2; ++track) {
      const Section section(pulses, track + 2 * bits.Read(1));
      section.PlaceOne(bits.Read(5));
    }
  } else if (core_mode == k16Bits) {
    const uint32_t empty_track = bits.ReadFlag() ? 3 : 1;
    for (uint32_t track = 0; track < 4; ++track) {
      if (track != empty_track) Section(pulses, track).PlaceOne(bits.Read(5));
    }
  } else if (core_mode == k64Bits) {
    const uint32_t top_bits = bits.Read(8);
    for (uint32_t track = 0; track < 4; ++track) {
      Section(pulses, track)
          .PlaceFour(top_bits >> (6 - 2 * track) << 14 | bits.Read(14));
    }
  } else {
    for (uint32_t track = 0; track < 4; ++track) {
      const Section section(pulses, track);
      const int count = kPulsesOnTracks[core_mode][track];
      const uint32_t index = bits.Read(4 * count + 1);
      if (count == 1) section.PlaceOne(index);
      if (count == 2) section.PlaceTwo(index);
      if (count == 3) section.PlaceThree(index);
    }
  }
  return pulses;
}

}  // namespace loudmill::usac
