#include "codec/aac/frame.h"

#include <cstdint>
#include <optional>
#include <utility>

#include "audio/status.h"
#include "codec/aac/metadata.h"
#include "codec/mpeg4/program_config.h"

namespace loudmill::aac {
namespace {

// The values of id_syn_ele that are no ElementType.
constexpr uint32_t kCoupling = 2;
constexpr uint32_t kDataStream = 4;
constexpr uint32_t kProgramConfig = 5;
constexpr uint32_t kFill = 6;
constexpr uint32_t kEnd = 7;

// extension_type.
constexpr uint32_t kDynamicRange = 11;
constexpr uint32_t kSbr = 13;
constexpr uint32_t kSbrWithCrc = 14;

// Some muxers leave the ADTS header on each frame. No block starts like one,
// since it would end there.
void SkipAdtsHeader(BitReader& bits) {
  if (bits.Peek(12) != 0xfff) return;
  const bool has_crc = (bits.Peek(16) & 1) == 0;
  bits.Skip(has_crc ? 72 : 56);
}

// data_stream_element().
void ParseDataStream(BitReader& bits, StreamMetadata& metadata) {
  bits.Skip(4);  // element_instance_tag
  const bool is_aligned = bits.ReadFlag();
  const size_t count = bits.ReadEscaped(8, 8, 0);
  if (is_aligned) bits.AlignToByte();
  ReadAncillaryData(bits, count, metadata);
  bits.Skip(8 * count);
}

}  // namespace

FrameParser::FrameParser(const mpeg4::AudioSpecificConfig& config,
                         Speakers speakers, std::vector<Layer> layers)
    : syntax_(config),
      speakers_(std::move(speakers)),
      layers_(std::move(layers)),
      elements_(speakers_.slots.size()) {
  const std::optional<mpeg4::ProgramConfig>& program = syntax_.general.program;
  if (program && program->matrix_mixdown_index) {
    metadata_.mix_levels = MatrixMixdownLevels(*program->matrix_mixdown_index);
  }
}

void FrameParser::Unpack(std::span<const uint8_t> bytes) {
  is_unpacker_ = true;
  has_unpacked_ = Parse({bytes}).ok();
}

absl::StatusOr<size_t> FrameParser::Parse(const Packet& packet) {
  unpacked_ = dynamic_cast<FrameParser*>(packet.unpacked);
  // It has read only the packet's first frame.
  if (unpacked_ != nullptr && !std::exchange(unpacked_->has_unpacked_, false))
    unpacked_ = nullptr;
  if (syntax_.is_scalable) {
    RETURN_IF_ERROR(DecodeLayers(packet, layers_, noise_, elements_[0]));
    element_count_ = 1;
    return packet.bytes.size();
  }
  element_count_ = 0;
  const StreamMetadata earlier = metadata_;
  FrameBits bits(syntax_, packet);
  absl::Status status =
      syntax_.is_error_resilient ? ParseResilientBlock(bits) : ParseBlock(bits);
  // Past the end every field reads as 0, so any other complaint would mislead.
  if (bits.overrun())
    status = absl::InvalidArgumentError("it runs past its end");
  if (!status.ok()) {
    metadata_ = earlier;
    return status;
  }
  return syntax_.is_error_resilient ? packet.bytes.size()
                                    : (bits.whole().position() + 7) / 8;
}

absl::Status FrameParser::ParseBlock(FrameBits& frame) {
  BitReader& bits = frame.whole();
  SkipAdtsHeader(bits);
  for (uint32_t id = bits.Read(3); id != kEnd && !bits.overrun();
       id = bits.Read(3)) {
    if (id == kFill) {
      RETURN_IF_ERROR(ParseExtensions(bits, sbr::ReadPayloadBytes(bits)));
    } else if (id == kDataStream) {
      const std::optional<MixLevels> earlier = metadata_.mix_levels;
      ParseDataStream(bits, metadata_);
      has_ancillary_levels_ |= metadata_.mix_levels != earlier;
    } else if (id == kProgramConfig) {
      // Where a stream has both, the finer levels of the ancillary data hold.
      const std::optional<int> index =
          mpeg4::ReadProgramConfig(bits).matrix_mixdown_index;
      if (index && !has_ancillary_levels_)
        metadata_.mix_levels = MatrixMixdownLevels(*index);
    } else if (id == kCoupling) {
      return absl::InvalidArgumentError(
          "it has a coupling element that its configuration does not");
    } else {
      RETURN_IF_ERROR(AddElement(frame, static_cast<ElementType>(id)));
    }
  }
  return absl::OkStatus();
}

// er_raw_data_block() names no elements. Extensions take up the rest of it.
absl::Status FrameParser::ParseResilientBlock(FrameBits& bits) {
  for (const Slot& slot : speakers_.slots)
    RETURN_IF_ERROR(AddElement(bits, slot.type));
  return ParseExtensions(bits.whole(), bits.whole().bits_left() / 8);
}

absl::Status FrameParser::AddElement(FrameBits& bits, ElementType type) {
  if (element_count_ == kMaxElements) {
    return absl::InvalidArgumentError("it has too many elements");
  }
  std::vector<Element>& elements = frame_elements();
  if (element_count_ == elements.size()) elements.emplace_back();
  Element& element = elements[element_count_++];
  element.sbr.reset();
  if (unpacked_ != nullptr) {
    bits.whole().Seek(element.end_bit);
  } else {
    RETURN_IF_ERROR(ParseElement(bits, syntax_, type, element));
  }
  if (!is_unpacker_) FinishElement(noise_, element);
  return absl::OkStatus();
}

// A run of extension_payload(). Only DRC ends before the run does.
absl::Status FrameParser::ParseExtensions(BitReader& bits, size_t byte_count) {
  const size_t end = bits.position() + 8 * byte_count;
  while (bits.position() < end) {
    const uint32_t type = bits.Read(4);
    if (type == kDynamicRange) {
      ReadDynamicRangeInfo(bits, metadata_);
      if (bits.position() <= end) continue;
      return absl::InvalidArgumentError(
          "dynamic_range_info runs past its element");
    }
    // AAC-LD's own SBR is that of ELD, which has another object type.
    if ((type == kSbr || type == kSbrWithCrc) && element_count_ > 0 &&
        !syntax_.is_low_delay) {
      if (syntax_.is_error_resilient && element_count_ > 1) {
        return absl::UnimplementedError(
            "SBR in ER AAC beyond stereo is not implemented");
      }
      frame_elements()[element_count_ - 1].sbr = {bits, end - bits.position(),
                                                  type == kSbrWithCrc};
    }
    bits.Seek(end);
  }
  return absl::OkStatus();
}

}  // namespace loudmill::aac
