#include "container/ts/scte35.h"

#include <algorithm>
#include <optional>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "audio/bit_reader.h"
#include "container/ts/section.h"

namespace loudmill::ts {
namespace {

constexpr uint8_t kSpliceInfoTable = 0xfc;
constexpr uint32_t kSpliceInsert = 0x05;
constexpr uint32_t kTimeSignal = 0x06;
constexpr uint32_t kUnstatedCommandBytes = 0xfff;
constexpr uint8_t kSegmentationTag = 0x02;
constexpr uint32_t kCueIdentifier = 0x43554549;  // "CUEI"

// segmentation_upid_type
constexpr uint8_t kIsci = 0x02;
constexpr uint8_t kAdId = 0x03;
constexpr uint8_t kSeveralUpids = 0x0d;

// The bits above the low 32 come first.
int64_t ReadTicks(BitReader& bits, int high_bits = 1) {
  const int64_t high = bits.Read(high_bits);
  return high << 32 | bits.Read(32);
}

// splice_time()
std::optional<double> ReadSpliceTime(BitReader& bits, int64_t adjustment) {
  const bool is_specified = bits.ReadFlag();
  bits.Skip(is_specified ? 6 : 7);
  if (!is_specified) return std::nullopt;
  return SecondsOf((ReadTicks(bits) + adjustment) % kWrapTicks);
}

Cue ReadSpliceInsert(BitReader& bits, int64_t adjustment) {
  Cue cue = {.id = absl::StrCat("splice ", bits.Read(32))};
  const bool is_cancelled = bits.ReadFlag();
  bits.Skip(7);
  if (is_cancelled) {
    cue.kind = Cue::Kind::kCancel;
    return cue;
  }
  const bool is_out_of_network = bits.ReadFlag();
  const bool is_whole_programme = bits.ReadFlag();
  const bool has_duration = bits.ReadFlag();
  const bool is_immediate = bits.ReadFlag();
  bits.Skip(4);
  cue.kind = is_out_of_network ? Cue::Kind::kStart : Cue::Kind::kEnd;
  // The first component's time is the default of the others.
  const uint32_t components = is_whole_programme ? 1 : bits.Read(8);
  for (uint32_t i = 0; i < components; ++i) {
    if (!is_whole_programme) bits.Skip(8);  // component_tag
    if (is_immediate) continue;
    const std::optional<double> seconds = ReadSpliceTime(bits, adjustment);
    if (!cue.clock_seconds) cue.clock_seconds = seconds;
  }
  if (has_duration) {
    bits.Skip(7);  // Without auto_return it is still the latest return.
    const int64_t ticks = ReadTicks(bits);
    if (ticks != 0) cue.duration_seconds = SecondsOf(ticks);
  }
  bits.Skip(32);  // unique_program_id, avail_num, avails_expected
  return cue;
}

void TakeUpid(uint8_t type, Bytes upid, Cue& cue) {
  while (!upid.empty() && upid.back() <= ' ')
    upid = upid.first(upid.size() - 1);
  if (upid.empty() ||
      !std::all_of(upid.begin(), upid.end(), absl::ascii_isprint)) {
    return;
  }
  const bool names_advert =
      type == kAdId || (type == kIsci && cue.ad_id.empty());
  (names_advert ? cue.ad_id : cue.name).assign(upid.begin(), upid.end());
}

// segmentation_descriptor()
std::optional<Cue> ReadSegmentation(Bytes body) {
  BitReader bits(body);
  if (bits.Read(32) != kCueIdentifier) return std::nullopt;
  Cue cue = {.kind = Cue::Kind::kCancel,
             .id = absl::StrCat("segmentation ", bits.Read(32))};
  if (bits.ReadFlag()) return cue;
  bits.Skip(7);
  const bool is_whole_programme = bits.ReadFlag();
  const bool has_duration = bits.ReadFlag();
  bits.Skip(6);  // Restrictions on delivery.
  if (!is_whole_programme) bits.Skip(size_t{48} * bits.Read(8));
  if (const int64_t ticks = has_duration ? ReadTicks(bits, 8) : 0) {
    cue.duration_seconds = SecondsOf(ticks);
  }
  const auto upid_type = static_cast<uint8_t>(bits.Read(8));
  const Bytes upid = TakeBytes(bits, bits.Read(8));
  if (upid_type == kSeveralUpids) {
    for (const Descriptor& one : SplitDescriptors(upid)) {
      TakeUpid(one.tag, one.body, cue);
    }
  } else {
    TakeUpid(upid_type, upid, cue);
  }
  const uint32_t type = bits.Read(8);
  const std::optional<Cue::Level> level = LevelOfSegmentation(type);
  if (!level || bits.overrun()) return std::nullopt;
  cue.kind = type % 2 == 0 ? Cue::Kind::kStart : Cue::Kind::kEnd;
  cue.level = *level;
  return cue;
}

}  // namespace

std::optional<Cue::Level> LevelOfSegmentation(uint32_t type) {
  switch (type & ~1U) {
    case 0x22:  // Break.
    case 0x34:  // Placement opportunity, the provider's and the distributor's.
    case 0x36:
    case 0x44:  // Advertising block.
    case 0x46:
      return Cue::Level::kBreak;
    case 0x30:  // Advertisement.
    case 0x32:
    case 0x3c:  // Promo.
    case 0x3e:
      return Cue::Level::kAdvert;
    default:  // Programmes, chapters and overlays.
      return std::nullopt;
  }
}

absl::StatusOr<std::vector<Cue>> ParseSpliceInfo(Bytes section) {
  if (section.size() < kSectionHeaderBytes || section[0] != kSpliceInfoTable) {
    return absl::InvalidArgumentError("it is no SCTE 35 section");
  }
  const size_t size = SectionBytes(section);
  if (size > section.size() || size < kCrcBytes ||
      SectionCrc(section.first(size)) != 0) {
    return absl::DataLossError("an SCTE 35 section fails its CRC");
  }
  BitReader bits(section.first(size - kCrcBytes));
  bits.Skip(32);  // Up to protocol_version.
  if (bits.ReadFlag()) {
    return absl::UnimplementedError("an SCTE 35 section is encrypted");
  }
  bits.Skip(6);
  const int64_t adjustment = ReadTicks(bits);
  bits.Skip(20);  // cw_index, tier
  const size_t command_bytes = bits.Read(12);
  const uint32_t command = bits.Read(8);
  const size_t command_end = bits.position() + 8 * command_bytes;
  std::vector<Cue> cues;
  std::optional<double> seconds;
  if (command == kSpliceInsert) {
    seconds =
        cues.emplace_back(ReadSpliceInsert(bits, adjustment)).clock_seconds;
  } else if (command == kTimeSignal) {
    seconds = ReadSpliceTime(bits, adjustment);
  } else if (command != 0) {
    // A splice_schedule() only announces what a splice_insert() will say.
    return cues;
  }
  if (command_bytes != kUnstatedCommandBytes) bits.Seek(command_end);
  const Bytes descriptors = TakeBytes(bits, bits.Read(16));
  if (bits.overrun()) {
    return absl::InvalidArgumentError("an SCTE 35 section is cut short");
  }
  for (const auto& [tag, body] : SplitDescriptors(descriptors)) {
    if (tag != kSegmentationTag) continue;
    if (std::optional<Cue> cue = ReadSegmentation(body)) {
      cue->clock_seconds = seconds;
      cues.push_back(*std::move(cue));
    }
  }
  return cues;
}

}  // namespace loudmill::ts
