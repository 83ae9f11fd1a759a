#include "codec/ep/decoder.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "audio/bit_reader.h"
#include "audio/bit_writer.h"
#include "audio/status.h"
#include "codec/ep/frame.h"
#include "codec/mpeg4/audio_specific_config.h"

namespace loudmill::ep {
namespace {

// One protected stream: a layer.
struct Stream {
  mpeg4::ProtectionConfig protection;
  bool keeps_classes_apart;
  size_t part_count;
};

// `bytes` without the EP tool, and with another epConfig.
std::vector<uint8_t> PlainConfig(std::span<const uint8_t> bytes,
                                 const mpeg4::AudioSpecificConfig& config,
                                 int ep_config) {
  BitReader bits(bytes);
  BitWriter plain;
  mpeg4::BitString::Read(bits, config.protection_start_bit - 2).Write(plain);
  plain.Write(ep_config, 2);
  bits.Seek(config.protection_end_bit);
  mpeg4::BitString::Read(bits, bits.bits_left()).Write(plain);
  return plain.Finish();
}

class Unprotector final : public PacketSource {
 public:
  explicit Unprotector(PacketSource& packets) : packets_(packets) {}

  // Returns the configuration of the packets that Next() gives.
  absl::StatusOr<CodecConfig> Configure(CodecConfig config) {
    std::vector<std::vector<uint8_t>> coded =
        std::exchange(config.further_streams, {});
    coded.insert(coded.begin(), config.bytes);
    for (const std::vector<uint8_t>& bytes : coded) {
      ASSIGN_OR_RETURN(const auto audio,
                       mpeg4::ParseAudioSpecificConfig(bytes));
      if (!audio.protection ||
          (!streams_.empty() &&
           audio.protection->frame_count != frame_count())) {
        return absl::UnimplementedError(
            "layers that the EP tool does not frame alike are not implemented");
      }
      // BSAC's classes are stretches of one codeword.
      const bool apart = audio.ep_config == 3 &&
                         audio.object_type != mpeg4::ObjectType::kErBsac;
      size_t count = 1;
      for (const mpeg4::ProtectionSet& set : audio.protection->sets)
        count = std::max(count, apart ? set.classes.size() : 1);
      if (streams_.empty()) ep_config_ = audio.ep_config;
      streams_.push_back({*audio.protection, apart, count});
      config.further_streams.insert(config.further_streams.end(), count,
                                    PlainConfig(bytes, audio, apart ? 1 : 0));
    }
    config.bytes = config.further_streams.front();
    config.further_streams.erase(config.further_streams.begin());
    return config;
  }

  absl::StatusOr<std::optional<Packet>> Next() override {
    if (next_frame_ == 0) {
      ASSIGN_OR_RETURN(const std::optional<Packet> packet, packets_.Next());
      if (!packet) return std::nullopt;
      marks_ = *packet;
      Decode(*packet);
    }
    Packet packet = std::exchange(
        marks_, {.bytes = {}, .offset_bytes = marks_.offset_bytes});
    Assemble(next_frame_);
    next_frame_ = (next_frame_ + 1) % frame_count();
    packet.bytes = bytes_.bytes();
    packet.part_starts = std::span(part_starts_).subspan(1);
    packet.damaged |= layers_.empty();
    return packet;
  }

  void AddTo(StreamNotes& notes) const {
    std::erase_if(notes.properties, [](const Property& property) {
      return property.name == "ep_config";
    });
    notes.properties.push_back({"ep_config", absl::StrCat(ep_config_)});
    notes.tools.emplace_back("EP tool");
    if (corrected_bits_ > 0) {
      notes.warnings.push_back(absl::StrCat(
          "wrong bits that the EP tool corrected: ", corrected_bits_,
          " in the ", read_count_, " frames read"));
    }
    if (failure_count_ == 0) return;
    notes.warnings.insert(
        notes.warnings.begin(),
        absl::StrCat(failure_count_,
                     " protected frames could not be corrected, first the ",
                     first_failure_.message()));
  }

  const absl::Status& first_failure() const { return first_failure_; }

 private:
  size_t frame_count() const { return streams_.front().protection.frame_count; }

  // Leaves `layers_` empty if any of them is lost.
  void Decode(const Packet& packet) {
    ++read_count_;
    layers_.clear();
    for (size_t i = 0; i < streams_.size(); ++i) {
      auto frames =
          DecodeFrame(streams_[i].protection, packet.part(i), corrected_bits_);
      if (!frames.ok()) {
        ++failure_count_;
        first_failure_.Update(
            At(absl::StrCat("ep_frame at byte ", packet.offset_bytes),
               frames.status()));
        layers_.clear();
        return;
      }
      layers_.push_back(*std::move(frames));
    }
  }

  void Assemble(size_t frame) {
    bytes_.Clear();
    part_starts_.clear();
    if (layers_.empty()) {
      part_starts_.push_back(0);
      bytes_.Write(0, 8);
    }
    for (size_t i = 0; i < layers_.size(); ++i) {
      const Classes& classes = layers_[i][frame];
      for (size_t k = 0; k < std::max(classes.size(), streams_[i].part_count);
           ++k) {
        if (k == 0 || streams_[i].keeps_classes_apart) {
          bytes_.AlignToByte();
          part_starts_.push_back(bytes_.bytes().size());
        }
        if (k < classes.size()) WriteBits(classes[k], bytes_);
      }
    }
    bytes_.AlignToByte();
  }

  PacketSource& packets_;
  std::vector<Stream> streams_;
  int ep_config_ = 0;
  std::vector<std::vector<Classes>> layers_;  // Then by frame.
  size_t next_frame_ = 0;
  Packet marks_;  // All but the bytes of the next packet.
  BitWriter bytes_;
  std::vector<size_t> part_starts_;
  uint64_t read_count_ = 0;
  uint64_t corrected_bits_ = 0;
  uint64_t failure_count_ = 0;
  absl::Status first_failure_;
};

class ProtectedDecoder final : public Decoder {
 public:
  explicit ProtectedDecoder(PacketSource& packets) : packets_(packets) {}

  absl::Status Start(const CodecConfig& config, const OpenPlain& open) {
    ASSIGN_OR_RETURN(const CodecConfig plain, packets_.Configure(config));
    ASSIGN_OR_RETURN(decoder_, WithCause(open(plain, packets_)));
    return absl::OkStatus();
  }

  absl::StatusOr<AudioBlock> Next() override {
    return WithCause(decoder_->Next());
  }
  std::string codec_name() const override { return decoder_->codec_name(); }
  const AudioFormat& format() const override { return decoder_->format(); }
  bool is_behind() const override { return decoder_->is_behind(); }

  StreamNotes notes() const override {
    StreamNotes notes = decoder_->notes();
    packets_.AddTo(notes);
    return notes;
  }

 private:
  // A decoder that gives up on lost frames does not know why they were.
  template <typename T>
  absl::StatusOr<T> WithCause(absl::StatusOr<T> result) const {
    const bool gave_up = absl::IsDataLoss(result.status()) ||
                         absl::IsInvalidArgument(result.status());
    if (gave_up) RETURN_IF_ERROR(packets_.first_failure());
    return result;
  }

  Unprotector packets_;
  std::unique_ptr<Decoder> decoder_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Decoder>> OpenDecoder(const CodecConfig& config,
                                                     PacketSource& packets,
                                                     const OpenPlain& open) {
  auto decoder = std::make_unique<ProtectedDecoder>(packets);
  RETURN_IF_ERROR(decoder->Start(config, open));
  return decoder;
}

}  // namespace loudmill::ep
