#include "codec/libav/write/aac_surround.h"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>
#include <vector>

#include "audio/bit_reader.h"
#include "audio/bit_writer.h"
#include "audio/status.h"
#include "codec/libav/write/encoder.h"
#include "codec/mpeg4/program_config.h"

namespace loudmill::libav {
namespace {

constexpr uint32_t kMask61 = 0x70f;
constexpr uint32_t kMask71 = 0x63f;
constexpr size_t kBackCentre = 4;          // Of 6.1 in WAVE order.
constexpr uint32_t kConfiguration71 = 12;  // ISO/IEC 23091-3.

// ISO/IEC 14496-3, raw_data_block().
constexpr int kIdBits = 3;
constexpr int kTagBits = 4;
constexpr uint32_t kEndId = 7;

// `plain` with these channels: C, L R, Ls Rs, the rears and the LFE.
std::vector<uint8_t> ConfigWithRears(std::span<const uint8_t> plain,
                                     bool has_rear_pair, bool lists_elements) {
  BitReader bits(plain);
  const uint32_t object_type = bits.Read(5);
  const uint32_t rate_index = bits.Read(4);
  BitWriter config;
  config.Write(object_type, 5);
  config.Write(rate_index, 4);
  config.Write(lists_elements ? 0 : kConfiguration71, 4);
  config.Write(0, 3);    // GASpecificConfig's flags.
  if (lists_elements) {  // program_config_element()
    config.Write(0, kTagBits);
    config.Write(object_type - 1, 2);
    config.Write(rate_index, 4);
    for (const int count : {2, 1, 1}) config.Write(count, 4);  // Front to back.
    config.Write(1, 2);                                        // The LFE.
    config.Write(0, 10);  // No data, coupling or mixdown.
    const auto element = [&](bool is_pair, uint32_t tag) {
      config.WriteFlag(is_pair);
      config.Write(tag, kTagBits);
    };
    element(false, 0);
    element(true, 0);
    element(true, 1);
    element(has_rear_pair, has_rear_pair ? 2 : 1);
    config.Write(0, kTagBits);  // The LFE's.
    config.AlignToByte();
    config.Write(0, 8);  // comment_field_bytes
  }
  return config.Finish();
}

// The elements of a raw_data_block(), from bit `first` up to its ID_END.
void CopyElements(std::span<const uint8_t> block, size_t first, BitWriter& to) {
  const size_t end =
      8 * block.size() - std::countr_zero(block.back()) - kIdBits;
  BitReader bits(block);
  bits.Skip(first);
  mpeg4::BitString::Read(bits, end - first).Write(to);
}

// 6.1 as 5.1. The back centre waits in a queue, for an encoder of its own.
class FivePointOne final : public BlockSource {
 public:
  class BackCentre final : public BlockSource {
   public:
    explicit BackCentre(uint32_t rate_hz) : format_{rate_hz, {Channel::kC}} {}

    // Both encoders want the same frames for a packet, and this one asks last.
    absl::StatusOr<AudioBlock> Next() override {
      given_.clear();
      std::swap(given_, queue_);
      plane_ = given_.data();
      return AudioBlock{&format_, given_.size(), &plane_};
    }
    void Add(std::span<const float> samples) {
      queue_.insert(queue_.end(), samples.begin(), samples.end());
    }
    const AudioFormat& format() const { return format_; }

   private:
    AudioFormat format_;
    std::vector<float> queue_;
    std::vector<float> given_;
    const float* plane_ = nullptr;
  };

  FivePointOne(BlockSource& source, uint32_t rate_hz)
      : source_(source), format_{rate_hz, AssumedLayout(6)}, back_(rate_hz) {}

  absl::StatusOr<AudioBlock> Next() override {
    ASSIGN_OR_RETURN(const AudioBlock block, source_.Next());
    if (block.empty()) return block;
    back_.Add(block.channel(kBackCentre));
    for (size_t i = 0; i < planes_.size(); ++i)
      planes_[i] = block.channel(i < kBackCentre ? i : i + 1).data();
    return AudioBlock{&format_, block.frames, planes_.data()};
  }

  const AudioFormat& format() const { return format_; }
  BackCentre& back() { return back_; }

 private:
  BlockSource& source_;
  AudioFormat format_;
  std::array<const float*, 6> planes_ = {};
  BackCentre back_;
};

class SurroundEncoder final : public Encoder {
 public:
  SurroundEncoder(const EncoderOptions& options, BlockSource& blocks)
      : split_(blocks, options.format.sample_rate_hz) {}

  absl::Status Open(const EncoderOptions& options, BlockSource& blocks) {
    const bool is_71 = WaveMask(options.format.layout) == kMask71;
    if (is_71) {  // FFmpeg's elements are right, and in the right order.
      ASSIGN_OR_RETURN(main_, OpenEncoder(options, blocks));
    } else {
      EncoderOptions part = options;
      part.format = split_.back().format();
      part.bits_per_second = options.bits_per_second / 6;
      ASSIGN_OR_RETURN(back_, OpenEncoder(part, split_.back()));
      part.format = split_.format();
      part.bits_per_second = options.bits_per_second - part.bits_per_second;
      ASSIGN_OR_RETURN(main_, OpenEncoder(part, split_));
    }
    stream_ = main_->stream();
    stream_.config.layout = options.format.layout;
    if (!is_71) stream_.bits_per_second += back_->stream().bits_per_second;
    // A list is free to name an element that comes after the LFE.
    stream_.config.bytes = ConfigWithRears(stream_.config.bytes, is_71,
                                           !is_71 || options.is_for_adts);
    return absl::OkStatus();
  }

  const CodedStream& stream() const override { return stream_; }

  absl::StatusOr<std::optional<Packet>> Next() override {
    ASSIGN_OR_RETURN(std::optional<Packet> packet, main_->Next());
    if (!packet || back_ == nullptr) return packet;
    ASSIGN_OR_RETURN(const std::optional<Packet> back, back_->Next());
    if (!back) return absl::InternalError("the back centre ends early");
    BitWriter block;
    CopyElements(packet->bytes, 0, block);
    block.Write(0, kIdBits);   // A single channel element,
    block.Write(1, kTagBits);  // the second of its kind.
    CopyElements(back->bytes, kIdBits + kTagBits, block);
    block.Write(kEndId, kIdBits);
    bytes_ = block.Finish();
    packet->bytes = bytes_;
    return packet;
  }

 private:
  FivePointOne split_;
  std::unique_ptr<Encoder> main_;
  std::unique_ptr<Encoder> back_;  // Only for 6.1.
  CodedStream stream_;
  std::vector<uint8_t> bytes_;
};

}  // namespace

bool HasRearChannels(const ChannelLayout& layout) {
  const uint32_t mask = WaveMask(layout);
  return (mask == kMask61 || mask == kMask71) &&
         static_cast<size_t>(std::popcount(mask)) == layout.size();
}

absl::StatusOr<std::unique_ptr<Encoder>> OpenAacWithRears(
    const EncoderOptions& options, BlockSource& blocks) {
  auto encoder = std::make_unique<SurroundEncoder>(options, blocks);
  RETURN_IF_ERROR(encoder->Open(options, blocks));
  return encoder;
}

}  // namespace loudmill::libav
