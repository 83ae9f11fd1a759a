#include "codec/ac3/dynamic_range.h"

#include <algorithm>
#include <array>
#include <bit>
#include <optional>

#include "audio/bit_reader.h"
#include "codec/ac3/syncframe.h"

namespace loudmill::ac3 {
namespace {

// The coupling and exponent strategies of audfrm(). Returns how many channels
// send their exponents only once, and so may use the adaptive hybrid transform.
size_t SkipStrategies(BitReader& bits, const Syncframe& frame,
                      bool is_by_block) {
  const size_t channels = frame.full_channels();
  const size_t blocks = frame.frames / kBlockFrames;
  std::array<bool, kMostBlocks> is_coupled = {};
  // Whether each channel keeps the first block's exponents.
  bool coupling_keeps = true;
  std::array<bool, 5> keeps = {};
  std::fill_n(keeps.begin(), channels, true);
  for (size_t block = 0; frame.acmod > 1 && block < blocks; ++block) {
    const bool is_new = block == 0 || bits.ReadFlag();  // cplstre
    is_coupled[block] = is_new ? bits.ReadFlag() : is_coupled[block - 1];
    coupling_keeps &= block == 0 || !is_new;
  }
  for (size_t block = 0; is_by_block && block < blocks; ++block) {
    if (is_coupled[block]) coupling_keeps &= bits.Read(2) == 0 || block == 0;
    for (size_t i = 0; i < channels; ++i)
      keeps[i] &= bits.Read(2) == 0 || block == 0;
  }
  if (!is_by_block) {  // Of the strategies for a frame, only the first does.
    if (std::ranges::count(is_coupled, true) != 0)
      coupling_keeps &= bits.Read(5) == 0;
    for (size_t i = 0; i < channels; ++i) keeps[i] = bits.Read(5) == 0;
  }
  bool lfe_keeps = frame.has_lfe;
  for (size_t block = 0; frame.has_lfe && block < blocks; ++block)
    lfe_keeps &= !bits.ReadFlag() || block == 0;
  return std::ranges::count(keeps, true) + (lfe_keeps ? 1 : 0) +
         (is_coupled[0] && coupling_keeps ? 1 : 0);
}

// Annex E: audfrm(), and the first audblk() up to dynrnge.
void SkipEnhancedFields(BitReader& bits, const Syncframe& frame,
                        bool is_converted) {
  const size_t channels = frame.full_channels();
  const size_t blocks = frame.frames / kBlockFrames;
  const bool is_whole = blocks == kMostBlocks;
  const bool is_by_block = !is_whole || bits.ReadFlag();  // expstre
  const bool has_aht = is_whole && bits.ReadFlag();
  const uint32_t snroffststr = bits.Read(2);
  const bool has_transients = bits.ReadFlag();
  const int flags_of_channel = std::popcount(bits.Read(2));  // blksw, dithflag
  bits.Skip(4);  // bamode to skipflde
  const bool has_attenuation = bits.ReadFlag();
  const size_t aht_flags = SkipStrategies(bits, frame, is_by_block);
  if (!is_converted && (is_whole || bits.ReadFlag()))
    bits.Skip(5 * channels);  // convexpstr
  if (has_aht) bits.Skip(aht_flags);
  if (snroffststr == 0) bits.Skip(10);
  for (size_t i = 0; has_transients && i < channels; ++i)
    bits.Skip(bits.ReadFlag() ? 18 : 0);
  for (size_t i = 0; has_attenuation && i < channels; ++i)
    bits.Skip(bits.ReadFlag() ? 5 : 0);
  if (blocks > 1 && bits.ReadFlag())  // blkstrtinfoe
    bits.Skip((blocks - 1) * (4 + std::bit_width(frame.bytes / 2 - 1)));
  bits.Skip(flags_of_channel * channels);
}

bool HasDynrng(const Syncframe& frame, std::span<const uint8_t> bytes) {
  constexpr int kConvertedStream = 2;  // strmtyp
  BitReader bits(bytes);
  bits.Skip(frame.bsi_end_bit);
  if (frame.is_enhanced) {
    SkipEnhancedFields(bits, frame, bytes[2] >> 6 == kConvertedStream);
  } else {
    bits.Skip(2 * frame.full_channels());  // blksw, dithflag
  }
  return bits.ReadFlag() || (frame.acmod == 0 && bits.ReadFlag());
}

}  // namespace

bool HasDynamicRangeWord(std::span<const uint8_t> packet) {
  while (const std::optional<Syncframe> frame = ParseSyncframe(packet)) {
    if (frame->bytes > packet.size()) break;
    if (frame->is_main() && (frame->has_heavy_compression ||
                             HasDynrng(*frame, packet.first(frame->bytes)))) {
      return true;
    }
    packet = packet.subspan(frame->bytes);
  }
  return false;
}

}  // namespace loudmill::ac3
