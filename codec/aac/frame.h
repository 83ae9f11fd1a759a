// The top of the syntax: raw_data_block() and its error-resilient and scalable
// forms, from bits to spectra and metadata.

#ifndef CODEC_AAC_FRAME_H_
#define CODEC_AAC_FRAME_H_

#include <cstddef>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "audio/bit_reader.h"
#include "audio/metadata.h"
#include "codec/aac/channel_stream.h"
#include "codec/aac/element.h"
#include "codec/aac/scalable.h"
#include "codec/aac/speakers.h"
#include "codec/packet.h"
#include "codec/unpacker.h"

namespace loudmill::aac {

// As an Unpacker it reads the channel elements, for another parser to finish.
class FrameParser final : public Unpacker {
 public:
  // `layers` is empty but for AAC Scalable.
  FrameParser(const mpeg4::AudioSpecificConfig& config, Speakers speakers,
              std::vector<Layer> layers);

  // Reads the frame at the front of `packet`, and returns how many bytes it
  // took.
  absl::StatusOr<size_t> Parse(const Packet& packet);

  void Unpack(std::span<const uint8_t> bytes) override;

  // Of the latest frame, if it was good. They point into this parser and into
  // the packet.
  std::span<const Element> elements() const {
    return std::span(frame_elements()).first(element_count_);
  }

  // The latest of each kind that good frames have had.
  const StreamMetadata& metadata() const { return metadata_; }

 private:
  const std::vector<Element>& frame_elements() const {
    return (unpacked_ != nullptr ? unpacked_ : this)->elements_;
  }
  std::vector<Element>& frame_elements() {
    return (unpacked_ != nullptr ? unpacked_ : this)->elements_;
  }
  absl::Status ParseBlock(FrameBits& bits);
  absl::Status ParseResilientBlock(FrameBits& bits);
  absl::Status AddElement(FrameBits& bits, ElementType type);
  absl::Status ParseExtensions(BitReader& bits, size_t byte_count);

  Syntax syntax_;
  Speakers speakers_;
  std::vector<Layer> layers_;
  NoiseSource noise_;
  std::vector<Element> elements_;
  size_t element_count_ = 0;
  FrameParser* unpacked_ = nullptr;  // It has the elements of this frame.
  bool is_unpacker_ = false;
  bool has_unpacked_ = false;
  StreamMetadata metadata_;
  bool has_ancillary_levels_ = false;
};

}  // namespace loudmill::aac

#endif  // CODEC_AAC_FRAME_H_
