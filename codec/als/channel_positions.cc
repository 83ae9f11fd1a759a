#include "codec/als/channel_positions.h"

#include <algorithm>
#include <array>
#include <span>

#include "absl/strings/string_view.h"

namespace loudmill::als {
namespace {

uint64_t LittleEndian(std::span<const uint8_t> bytes) {
  uint64_t value = 0;
  for (size_t i = bytes.size(); i-- > 0;) value = value << 8 | bytes[i];
  return value;
}

bool StartsWith(std::span<const uint8_t> bytes, absl::string_view text) {
  return bytes.size() >= text.size() &&
         std::equal(text.begin(), text.end(), bytes.begin());
}

// The bytes from the body of the 'fmt ' chunk on; none if it is missing.
std::span<const uint8_t> FindFormat(std::span<const uint8_t> header) {
  // Wave64 has GUIDs that start as RIFF's names, and sizes that count them.
  const bool is_wave64 = StartsWith(header, "riff");
  const size_t name_bytes = is_wave64 ? 16 : 4;
  const size_t size_bytes = is_wave64 ? 8 : 4;
  const size_t alignment = is_wave64 ? 8 : 2;
  const size_t head_bytes = name_bytes + size_bytes;
  for (size_t at = head_bytes + name_bytes; at + head_bytes <= header.size();) {
    const std::span<const uint8_t> chunk = header.subspan(at);
    if (StartsWith(chunk, "fmt ")) return chunk.subspan(head_bytes);
    const uint64_t size = LittleEndian(chunk.subspan(name_bytes, size_bytes)) +
                          (is_wave64 ? 0 : head_bytes);
    if (size < head_bytes || size > chunk.size()) break;
    at += (size + alignment - 1) / alignment * alignment;
  }
  return {};
}

std::optional<ChannelLayout> FromWaveHeader(const Config& config) {
  constexpr uint64_t kExtensibleFormat = 0xFFFE;
  if (!config.header || config.file_type == FileType::kAiff)
    return std::nullopt;
  const std::span<const uint8_t> format = FindFormat(*config.header);
  if (format.size() < 24 ||
      LittleEndian(format.first(2)) != kExtensibleFormat) {
    return std::nullopt;
  }
  const auto mask = static_cast<uint32_t>(LittleEndian(format.subspan(20, 4)));
  if (mask == 0) return std::nullopt;
  return LayoutFromWaveMask(mask, config.channel_count);
}

// The mask names the coded channels in order, from its top bit.
std::optional<ChannelLayout> FromSpeakerMask(const Config& config) {
  using enum Channel;
  constexpr uint16_t kSidePair = 0x0C00;
  const uint16_t mask = config.speaker_mask.value_or(0);
  const bool has_sides = (mask & kSidePair) != 0;
  // The last three are a stereo and a mono downmix.
  const std::array<Channel, 12> speakers = {kL,
                                            kR,
                                            has_sides ? kLsr : kLs,
                                            has_sides ? kRsr : kRs,
                                            kLs,
                                            kRs,
                                            kC,
                                            kCs,
                                            kLfe,
                                            kL,
                                            kR,
                                            kC};
  ChannelLayout coded;
  for (size_t i = 0; i < speakers.size(); ++i) {
    if ((mask & 0x8000 >> i) != 0) coded.push_back(speakers[i]);
  }
  if (coded.size() != config.channel_count) return std::nullopt;
  ChannelLayout layout = coded;
  for (size_t i = 0; i < config.original_channel.size(); ++i) {
    layout[config.original_channel[i]] = coded[i];
  }
  return layout;
}

}  // namespace

std::optional<ChannelLayout> StatedLayout(const Config& config) {
  std::optional<ChannelLayout> layout = FromWaveHeader(config);
  return layout ? layout : FromSpeakerMask(config);
}

}  // namespace loudmill::als
