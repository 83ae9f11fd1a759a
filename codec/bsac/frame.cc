#include "codec/bsac/frame.h"

#include <algorithm>
#include <array>
#include <optional>

#include "absl/strings/str_cat.h"
#include "audio/bit_reader.h"
#include "audio/status.h"
#include "codec/bsac/element.h"

namespace loudmill::bsac {
namespace {

// extension_type.
constexpr uint32_t kChannels = 0xf;
constexpr std::array<uint32_t, 4> kTypesWithSbr = {0x0, 0x1, 0xd, 0xe};

struct Speakers {
  size_t count;
  std::array<Channel, 2> positions;
};

// By channel_configuration_index.
constexpr auto kSpeakers = std::to_array<Speakers>({
    {1, {Channel::kC}},
    {2, {Channel::kL, Channel::kR}},
    {1, {Channel::kCs}},
    {2, {Channel::kLs, Channel::kRs}},
    {1, {Channel::kLfe}},
    {2, {Channel::kLw, Channel::kRw}},
});

// Extensions follow 32 zeros and a sync_word of four ones, which a decoder of
// the first element alone takes for more of its data. Returns the bit after
// them.
std::optional<size_t> FindExtensions(std::span<const uint8_t> bytes,
                                     size_t from_bit) {
  for (size_t at = std::max<size_t>((from_bit + 7) / 8, 4); at < bytes.size();
       ++at) {
    if (bytes[at] >= 0xf0 &&
        std::ranges::count(bytes.subspan(at - 4, 4), 0) == 4)
      return 8 * at + 4;
  }
  return std::nullopt;
}

class FrameReader {
 public:
  FrameReader(std::span<const uint8_t> bytes, const Setup& setup,
              NoiseSource& noise, ToolsUsed& tools, Frame& frame)
      : bits_(bytes),
        setup_(setup),
        noise_(noise),
        tools_(tools),
        frame_(frame) {}

  absl::Status Read(const ChannelLayout& base) {
    // frame_length counts the extensions too.
    const ElementExtent whole = ReadExtent();
    RETURN_IF_ERROR(ReadElement(whole, base));
    const auto bytes = bits_.bytes().first(
        std::min<size_t>(bits_.bytes().size(), whole.length_bits / 8));
    const std::optional<size_t> start = FindExtensions(bytes, bits_.position());
    if (!start) return absl::OkStatus();
    bits_ = BitReader(bytes);
    bits_.Seek(*start);
    // A zero byte is padding.
    while (bits_.bits_left() > kShortestElementBits && bits_.Peek(8) != 0) {
      RETURN_IF_ERROR(ReadExtension());
      bits_.AlignToByte();
    }
    return absl::OkStatus();
  }

 private:
  // Less than this holds no element, or only the start of one that was cut off.
  static constexpr size_t kShortestElementBits = 64;

  ElementExtent ReadExtent() {
    const size_t start = bits_.position();
    return {start, 8 * static_cast<int>(bits_.Read(11))};
  }

  absl::Status ReadElement(ElementExtent extent,
                           std::span<const Channel> positions) {
    for (const Channel position : positions) {
      if (std::ranges::count(frame_.layout, position) > 0) {
        return absl::InvalidArgumentError(
            absl::StrCat("channel ", ChannelName(position), " comes twice"));
      }
      frame_.layout.push_back(position);
    }
    frame_.spectra.resize(
        std::max(frame_.spectra.size(), frame_.layout.size()));
    const auto spectra = std::span(frame_.spectra)
                             .subspan(frame_.windows.size(), positions.size());
    ASSIGN_OR_RETURN(
        const spectral::Ics ics,
        DecodeElement(bits_, extent, setup_, noise_, spectra, tools_));
    frame_.windows.resize(frame_.layout.size(), ics);
    return absl::OkStatus();
  }

  absl::Status ReadExtension() {
    const uint32_t type = bits_.Read(4);
    if (std::ranges::count(kTypesWithSbr, type) > 0) {
      return absl::UnimplementedError(
          "the SBR extension of ER BSAC is not supported");
    }
    if (type != kChannels) {
      size_t count = bits_.Read(8);  // Of bytes, this one included.
      if (count == 255) count += bits_.Read(8) - size_t{1};
      bits_.Skip(8 * (std::max<size_t>(count, 1) - 1));
      return absl::OkStatus();
    }
    const ElementExtent extent = ReadExtent();
    const uint32_t index = bits_.Read(4);
    if (index >= kSpeakers.size()) {
      return absl::InvalidArgumentError(absl::StrCat(
          "channel_configuration_index has the reserved value ", index));
    }
    const Speakers& speakers = kSpeakers[index];
    RETURN_IF_ERROR(ReadElement(
        extent, std::span(speakers.positions).first(speakers.count)));
    bits_.Seek(extent.start_bit + extent.length_bits);
    tools_.multichannel = true;
    return absl::OkStatus();
  }

  BitReader bits_;
  const Setup& setup_;
  NoiseSource& noise_;
  ToolsUsed& tools_;
  Frame& frame_;
};

}  // namespace

absl::Status DecodeFrame(std::span<const uint8_t> bytes, const Setup& setup,
                         const ChannelLayout& base, NoiseSource& noise,
                         ToolsUsed& tools, Frame& frame) {
  frame.layout.clear();
  frame.windows.clear();
  return FrameReader(bytes, setup, noise, tools, frame).Read(base);
}

}  // namespace loudmill::bsac
