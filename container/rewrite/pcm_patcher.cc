#include "container/rewrite/pcm_patcher.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <optional>
#include <utility>

#include "audio/status.h"

namespace loudmill {
namespace {

constexpr size_t kAes3WordBytes = 4;
constexpr int kAes3TopBit = 28;

// Where one channel's samples go.
struct Column {
  uint8_t* first;
  size_t frames;
  size_t frame_bytes;
};

// `word(i)` has sample i in its low bytes.
template <size_t kBytes, typename Word>
void Store(Column column, bool is_big_endian, Word word) {
  const auto store_all = [&](auto order) {
#pragma GCC unroll 4
    for (size_t i = 0; i < column.frames; ++i) {
      const uint64_t value = order(word(i));
      std::memcpy(column.first + i * column.frame_bytes, &value, kBytes);
    }
  };
  if (is_big_endian) {
    store_all(
        [](uint64_t v) { return __builtin_bswap64(v) >> (64 - 8 * kBytes); });
  } else {
    store_all([](uint64_t v) { return v; });
  }
}

void StoreIntegers(const int32_t* samples, const PcmEncoding& encoding,
                   Column column) {
  const int shift = encoding.container_bits - encoding.valid_bits;
  const uint32_t offset =
      encoding.is_unsigned ? 1U << (encoding.container_bits - 1) : 0;
  const auto word = [=](size_t i) {
    return (static_cast<uint32_t>(samples[i]) << shift) + offset;
  };
  switch (encoding.container_bits) {
    case 8:
      return Store<1>(column, false, word);
    case 16:
      return Store<2>(column, encoding.is_big_endian, word);
    case 24:
      return Store<3>(column, encoding.is_big_endian, word);
    default:
      return Store<4>(column, encoding.is_big_endian, word);
  }
}

void StoreFloats(const float* samples, const PcmEncoding& encoding,
                 Column column) {
  if (encoding.container_bits == 32) {
    return Store<4>(column, encoding.is_big_endian, [=](size_t i) {
      return std::bit_cast<uint32_t>(samples[i]);
    });
  }
  Store<8>(column, encoding.is_big_endian, [=](size_t i) {
    return std::bit_cast<uint64_t>(static_cast<double>(samples[i]));
  });
}

// Keeps each word's channel number and status bits.
void StoreAes3(const int32_t* samples, int bits, Column column) {
  const int shift = kAes3TopBit - bits;
  const uint32_t mask = ((1U << bits) - 1) << shift;
  Store<kAes3WordBytes>(column, false, [=](size_t i) {
    uint32_t old = 0;
    std::memcpy(&old, column.first + i * column.frame_bytes, sizeof old);
    return (old & ~mask) | (static_cast<uint32_t>(samples[i]) << shift & mask);
  });
}

}  // namespace

absl::StatusOr<PcmPatcher> PcmPatcher::Open(ByteSource& bytes, Demuxer& demuxer,
                                            size_t index, PatchedCopy& copy) {
  RETURN_IF_ERROR(demuxer.tracks()[index].config.status());
  ASSIGN_OR_RETURN(auto packets, demuxer.OpenTrack(index));
  return PcmPatcher(bytes, demuxer, index, std::move(packets), copy);
}

PcmPatcher::PcmPatcher(ByteSource& bytes, Demuxer& demuxer, size_t index,
                       std::unique_ptr<TrackReader> packets, PatchedCopy& copy)
    : config_(&*demuxer.tracks()[index].config),
      packets_(std::move(packets)),
      finder_(bytes, demuxer.container_name()),
      copy_(&copy) {}

absl::Status PcmPatcher::Write(size_t frames, std::span<const Plane> planes) {
  for (size_t done = 0; done < frames && !has_ended_;) {
    if (run_.frames == 0) {
      ASSIGN_OR_RETURN(const std::optional<Packet> packet, packets_->Next());
      has_ended_ = !packet;
      if (!packet) break;
      if (packet->new_config != nullptr) {
        return absl::UnimplementedError(
            "changing PCM whose format changes on the way is not implemented");
      }
      ASSIGN_OR_RETURN(run_, finder_.FindPcm(*packet, *config_));
      continue;
    }
    const size_t count = std::min(run_.frames, frames - done);
    if (!planes.empty()) RETURN_IF_ERROR(WriteInRun(done, count, planes));
    run_.offset += count * run_.frame_bytes;
    run_.frames -= count;
    done += count;
  }
  return absl::OkStatus();
}

absl::Status PcmPatcher::WriteInRun(size_t first, size_t frames,
                                    std::span<const Plane> planes) {
  const PcmEncoding& pcm = encoding();
  const size_t sample_bytes =
      run_.is_aes3 ? kAes3WordBytes : pcm.container_bits / 8;
  if (buffer_.size() < frames * run_.frame_bytes)
    buffer_.resize(frames * run_.frame_bytes);
  const std::span bytes(buffer_.data(), frames * run_.frame_bytes);
  if (run_.is_aes3 || planes.size() < config_->layout.size()) {
    RETURN_IF_ERROR(copy_->Read(run_.offset, bytes));
  }
  for (const Plane& plane : planes) {
    const Column column = {&bytes[plane.channel * sample_bytes], frames,
                           run_.frame_bytes};
    if (pcm.is_float) {
      StoreFloats(plane.floats + first, pcm, column);
    } else if (run_.is_aes3) {
      StoreAes3(plane.integers + first, pcm.valid_bits, column);
    } else {
      StoreIntegers(plane.integers + first, pcm, column);
    }
  }
  return copy_->Write(run_.offset, bytes);
}

}  // namespace loudmill
