#include "container/libav/mxf_labels.h"

#include <algorithm>
#include <array>
#include <map>
#include <span>
#include <string>
#include <utility>

#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "audio/bit_reader.h"
#include "audio/limits.h"
#include "audio/stated_layout.h"
#include "audio/status.h"

namespace loudmill::libav {
namespace {

using enum Channel;
using Bytes = std::span<const uint8_t>;

constexpr size_t kKeyBytes = 16;
constexpr uint64_t kMostSetBytes = 1 << 20;
constexpr int kMostSets = 100'000;

// Labels by their last eight bytes, in hexadecimal: the others give only the
// registry and its version.
constexpr absl::string_view kPrimer = "0d01020101050100";
constexpr absl::string_view kAnySet = "0d0101010101";
constexpr absl::string_view kChannelLabel = "0d01010101016b00";
constexpr absl::string_view kAnyEssence = "0d010301";
constexpr absl::string_view kSubDescriptors = "0601010406100000";
constexpr absl::string_view kDictionaryId = "0103070101000000";
constexpr absl::string_view kChannelId = "0103040a00000000";

// Local tags that SMPTE ST 377-1 fixes.
constexpr uint32_t kInstanceUid = 0x3c0a;
constexpr uint32_t kLinkedTrackId = 0x3006;
constexpr uint32_t kChannelCount = 0x3d07;

// After 030201: SMPTE ST 428-12, ST 2067-8 (20) and ST 2098-5 (30).
constexpr std::pair<absl::string_view, Channel> kChannels[] = {
    {"01", kL},       {"02", kR},        {"03", kC},        {"04", kLfe},
    {"05", kLs},      {"06", kRs},       {"07", kLss},      {"08", kRss},
    {"09", kLsr},     {"0a", kRsr},      {"0b", kLc},       {"0c", kRc},
    {"0d", kCs},      {"2001", kC},      {"2002", kC},      {"2003", kL},
    {"2004", kR},     {"2005", kLs},     {"2006", kRs},     {"2007", kCs},
    {"300101", kLv},  {"300102", kRv},   {"300103", kCv},   {"300104", kLvs},
    {"300105", kRvs}, {"300106", kLvss}, {"300107", kRvss}, {"300108", kLvr},
    {"300109", kRvr}, {"30010a", kLvss}, {"30010b", kRvss}, {"30010c", kTs},
    {"30010d", kLfe}, {"30010e", kLfe2}, {"30010f", kCvr},  {"300110", kCs},
    {"300111", kLb},  {"300112", kRb},   {"300113", kCb}};

std::string Hex(Bytes bytes) {
  return absl::BytesToHexString(
      {reinterpret_cast<const char*>(bytes.data()), bytes.size()});
}

std::string NameOf(Bytes label) {
  return label.size() < kKeyBytes ? "" : Hex(label.subspan(8, 8));
}

Channel ChannelOf(Bytes dictionary_id) {
  const std::string name = NameOf(dictionary_id);
  for (const auto& [digits, channel] : kChannels) {
    if (absl::StartsWith(name, "030201") &&
        absl::StartsWith(name.substr(6), digits)) {
      return channel;
    }
  }
  return kUnknown;
}

class Header {
 public:
  void Take(const std::string& key, Bytes value) {
    if (key == kPrimer) {
      for (size_t at = 8; at + 2 + kKeyBytes <= value.size();
           at += 2 + kKeyBytes) {
        tags_[NameOf(value.subspan(at + 2))] = value[at] << 8 | value[at + 1];
      }
      return;
    }
    std::map<uint32_t, Bytes> items;
    while (value.size() >= 4) {
      const size_t size =
          std::min<size_t>(value[2] << 8 | value[3], value.size() - 4);
      items[value[0] << 8 | value[1]] = value.subspan(4, size);
      value = value.subspan(4 + size);
    }
    const auto named = [&](absl::string_view name) {
      return items[tags_[std::string(name)]];
    };
    const auto number = [](Bytes bytes) { return BitReader(bytes).Read(32); };
    if (key == kChannelLabel) {
      labels_[Hex(items[kInstanceUid])] = {
          std::max(number(named(kChannelId)), 1U),
          ChannelOf(named(kDictionaryId))};
    } else if (items.contains(kChannelCount)) {
      Descriptor& sound = descriptors_.emplace_back(Descriptor{
          number(items[kLinkedTrackId]), number(items[kChannelCount])});
      const Bytes batch = named(kSubDescriptors);
      for (size_t at = 8; at + kKeyBytes <= batch.size(); at += kKeyBytes) {
        sound.references.push_back(Hex(batch.subspan(at, kKeyBytes)));
      }
    }
  }

  std::vector<MxfSound> Sounds() const {
    std::vector<MxfSound> sounds;
    for (const Descriptor& descriptor : descriptors_) {
      ChannelLayout layout;
      for (const std::string& reference : descriptor.references) {
        const auto label = labels_.find(reference);
        if (label == labels_.end()) continue;
        const auto [number, channel] = label->second;
        if (channel == kUnknown || number > descriptor.channel_count ||
            descriptor.channel_count > LimitValue(Limit::kChannels)) {
          continue;
        }
        layout.resize(descriptor.channel_count, kUnknown);
        layout[number - 1] = channel;
      }
      if (layout.size() > 2) layout = WithUsualSurrounds(layout);
      sounds.push_back({descriptor.track_id, std::move(layout)});
    }
    return sounds;
  }

 private:
  struct Descriptor {
    uint32_t track_id;
    uint32_t channel_count;
    std::vector<std::string> references = {};
  };

  std::map<std::string, uint32_t> tags_;
  std::map<std::string, std::pair<uint32_t, Channel>> labels_;
  std::vector<Descriptor> descriptors_;
};

}  // namespace

absl::StatusOr<std::vector<MxfSound>> ReadMxfLabels(ByteSource& source) {
  Header header;
  bool has_primer = false;
  uint64_t offset = 0;
  for (int sets = 0; sets < kMostSets; ++sets) {
    std::array<uint8_t, kKeyBytes + 9> head = {};
    ASSIGN_OR_RETURN(const size_t count, source.ReadAt(offset, head));
    const std::string key = NameOf(head);
    const uint8_t first = head[kKeyBytes];  // Of a BER length.
    const size_t width = first < 0x80 ? 0 : first - 0x80;
    if (count < head.size() || head[0] != 0x06 || width > 8 ||
        absl::StartsWith(key, kAnyEssence) ||
        (key == kPrimer && std::exchange(has_primer, true))) {
      break;
    }
    uint64_t size = width == 0 ? first : 0;
    for (size_t i = 1; i <= width; ++i) size = size << 8 | head[kKeyBytes + i];
    if (size > kMostSetBytes) break;
    offset += kKeyBytes + 1 + width;
    if (key == kPrimer || absl::StartsWith(key, kAnySet)) {
      std::vector<uint8_t> value(size);
      RETURN_IF_ERROR(source.ReadAt(offset, value).status());
      header.Take(key, value);
    }
    offset += size;
  }
  return header.Sounds();
}

}  // namespace loudmill::libav
