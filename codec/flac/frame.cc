#include "codec/flac/frame.h"

#include <algorithm>
#include <array>
#include <bit>

#include "codec/crc16.h"
#include "codec/flac/subframe.h"

namespace loudmill::flac {
namespace {

constexpr uint32_t kSyncCode = 0x7ffc;
// Channel assignments from 8 on are pairs.
constexpr uint32_t kFirstPair = 8;
constexpr uint32_t kLastPair = 10;
// Eight channels in the longest block of the streamable subset at 48 kHz.
constexpr size_t kMostSamples = size_t{8} * 4608;

size_t ReadBlockSize(BitReader& bits, uint32_t code) {
  if (code == 6 || code == 7) return bits.Read(code == 6 ? 8 : 16) + 1;
  if (code < 2) return code == 1 ? 192 : 0;
  return code < 6 ? size_t{144} << code : size_t{1} << code;
}

uint32_t ReadSampleRate(BitReader& bits, uint32_t code) {
  constexpr std::array<uint32_t, 12> kRatesHz = {0,     88200, 176400, 192000,
                                                 8000,  16000, 22050,  24000,
                                                 32000, 44100, 48000,  96000};
  if (code < kRatesHz.size()) return kRatesHz[code];
  return code == 12 ? 1000 * bits.Read(8)
                    : bits.Read(16) * (code == 13 ? 1 : 10);
}

}  // namespace

std::optional<Frame::Header> Frame::ReadHeader(BitReader& bits) {
  constexpr std::array kDepths = {0, 8, 12, 0, 16, 20, 24, 0};
  if (bits.Read(15) != kSyncCode) return std::nullopt;
  bits.Skip(1);  // Whether it numbers frames or samples.
  const uint32_t size_code = bits.Read(4);
  const uint32_t rate_code = bits.Read(4);
  Header header = {};
  header.assignment = bits.Read(4);
  header.bits = kDepths[bits.Read(3)];
  const bool is_reserved = bits.ReadFlag();
  bits.Skip(size_t{8} *
            std::max(std::countl_one(bits.Window()), 1));  // The number.
  header.frames = ReadBlockSize(bits, size_code);
  header.sample_rate_hz = ReadSampleRate(bits, rate_code);
  bits.Skip(8);  // The frame's CRC covers the header's.
  if (is_reserved || rate_code == 15 || header.assignment > kLastPair ||
      header.bits == 0 || header.frames == 0) {
    return std::nullopt;
  }
  return header;
}

bool Frame::ReadChannels(BitReader& bits, const Header& header) {
  const bool is_pair = header.assignment >= kFirstPair;
  const size_t channels = is_pair ? 2 : header.assignment + 1;
  if (channels * header.frames > kMostSamples) return false;
  const AudioFormat& format = samples_.format();
  if (samples_.capacity_frames() < header.frames ||
      format.channel_count() != channels ||
      format.integer_bits != header.bits ||
      format.sample_rate_hz != header.sample_rate_hz) {
    samples_ = BlockBuffer(
        {header.sample_rate_hz, ChannelLayout(channels), header.bits},
        header.frames);
  }
  const auto pairing =
      is_pair ? static_cast<Pairing>(header.assignment) : Pairing::kNone;
  for (size_t i = 0; i < channels; ++i) {
    const bool is_side =
        is_pair && i == (pairing == Pairing::kSideRight ? 0 : 1);
    if (!ReadSubframe(bits, header.bits + (is_side ? 1 : 0),
                      samples_.integers(i).first(header.frames))) {
      return false;
    }
  }
  return FinishChannels(pairing, header.frames, samples_);
}

void Frame::Unpack(std::span<const uint8_t> bytes) {
  frames_ = 0;
  BitReader bits(bytes);
  const std::optional<Header> header = ReadHeader(bits);
  if (!header || Crc16(bytes) != 0 || !ReadChannels(bits, *header)) return;
  bits.AlignToByte();
  if (bits.bits_left() == 16) frames_ = header->frames;
}

}  // namespace loudmill::flac
