#include "container/ts/tables.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "audio/bit_reader.h"
#include "audio/utf8.h"

namespace loudmill::ts {
namespace {

enum TableId : uint8_t {
  kPat = 0x00,
  kPmt = 0x02,
  kSdt = 0x42,
  kTdt = 0x70,
  kTot = 0x73,
  kTerrestrialVct = 0xc8,
  kCableVct = 0xc9,
  kStt = 0xcd,
};

enum DescriptorTag : uint8_t {
  kRegistration = 0x05,
  kLanguage = 0x0a,
  kService = 0x48,
  kLocalTimeOffset = 0x58,
  kExtension = 0x7f,
};

struct LongSection {
  uint16_t extension;  // table_id_extension
  bool is_only_one;
  BitReader body;
};

// One with the generic syntax, if it is sound and in force.
std::optional<LongSection> OpenSection(Bytes section, uint8_t table_id) {
  constexpr size_t kHeaderBytes = 8;
  if (section.size() < kHeaderBytes + kCrcBytes || section[0] != table_id ||
      (section[5] & 1) == 0 || SectionCrc(section) != 0) {
    return std::nullopt;
  }
  return LongSection{
      static_cast<uint16_t>(section[3] << 8 | section[4]), section[7] == 0,
      BitReader(
          section.first(section.size() - kCrcBytes).subspan(kHeaderBytes))};
}

uint16_t ReadPid(BitReader& bits) { return bits.Read(16) & 0x1fff; }

// They follow their length, which is the low `length_bits` of 16.
std::vector<Descriptor> ReadDescriptors(BitReader& bits, int length_bits = 12) {
  bits.Skip(16 - length_bits);
  return SplitDescriptors(TakeBytes(bits, bits.Read(length_bits)));
}

absl::string_view AsText(Bytes bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

absl::string_view RegistrationIn(const std::vector<Descriptor>& descriptors) {
  for (const auto& [tag, body] : descriptors) {
    if (tag == kRegistration) return AsText(body).substr(0, 4);
  }
  return {};
}

// Of private data. Nothing if its descriptors say that it is not audio.
std::optional<Coding> CodingByDescriptors(
    const std::vector<Descriptor>& descriptors) {
  using enum Coding;
  constexpr std::pair<absl::string_view, Coding> kRegistered[] = {
      {"AC-3", kAc3},     {"EAC3", kEac3},    {"AC-4", kAc4},
      {"BSSD", kS302m},   {"Opus", kForeign}, {"DTS1", kForeign},
      {"DTS2", kForeign}, {"DTS3", kForeign}, {"DTSH", kForeign}};
  for (const auto& [tag, body] : descriptors) {
    if (tag == 0x6a) return kAc3;
    if (tag == 0x7a) return kEac3;
    if (tag == 0x7b) return kForeign;
    if (tag == kExtension && !body.empty() && body[0] == 0x15) return kAc4;
    if (tag == kExtension && !body.empty() && body[0] == 0x21) return kDtsX;
    // VBI data, teletext and subtitles.
    if (tag == 0x45 || tag == 0x46 || tag == 0x56 || tag == 0x59) {
      return std::nullopt;
    }
  }
  for (const auto& [name, coding] : kRegistered) {
    if (name == RegistrationIn(descriptors)) return coding;
  }
  return kUnknown;
}

std::optional<Coding> CodingOf(uint32_t stream_type, bool is_bluray,
                               const std::vector<Descriptor>& descriptors) {
  using enum Coding;
  switch (stream_type) {
    case 0x03:
    case 0x04:
      return kMpegAudio;
    case 0x0f:
      return kAdts;
    case 0x11:
      return kLoas;
    case 0x1c:
      return kForeign;
    case 0x2d:
    case 0x2e:
      return kMpegH;
    case 0x81:
      return kAc3;
    case 0x87:
      return kEac3;
    case 0xc1:  // Sample encryption of HLS.
    case 0xc2:
    case 0xcf:
      return kEncrypted;
    default:
      break;
  }
  if (is_bluray) {
    if (stream_type == 0x80) return kBlurayPcm;
    if (stream_type == 0x84 || stream_type == 0xa1) return kEac3;
    if ((stream_type >= 0x82 && stream_type <= 0x86) || stream_type == 0xa2) {
      return kForeign;
    }
  }
  if (stream_type == 0x06 || (stream_type >= 0x82 && stream_type <= 0x8a)) {
    return CodingByDescriptors(descriptors);
  }
  return std::nullopt;
}

std::string LanguageIn(const std::vector<Descriptor>& descriptors) {
  for (const auto& [tag, body] : descriptors) {
    const absl::string_view code = AsText(body).substr(0, 3);
    if (tag == kLanguage && code != "und" &&
        std::all_of(code.begin(), code.end(), absl::ascii_isalpha)) {
      return std::string(code);
    }
  }
  return {};
}

// Without control codes, and only the ASCII of what is not in its encoding.
std::string ToUtf8(Bytes bytes, const std::string& encoding) {
  const absl::string_view mark = encoding == "UTF-16BE" ? "\xfe\xff" : "";
  const auto decoded = DecodeText(absl::StrCat(mark, AsText(bytes)), encoding);
  std::string text;
  for (absl::string_view rest = decoded.ok() ? absl::string_view(decoded->utf8)
                                             : AsText(bytes);
       !rest.empty();) {
    const Character next = FirstCharacter(rest);
    // DVB repeats its codes at U+E080.
    if (!next.is_stray_byte() && !IsControl(next.code) &&
        next.code >> 8 != 0xe0) {
      absl::StrAppend(&text, rest.substr(0, next.bytes));
    }
    rest.remove_prefix(next.bytes);
  }
  return std::string(absl::StripAsciiWhitespace(text));
}

// EN 300 468, Annex A: the first bytes may choose the character table.
std::string ReadDvbText(BitReader& bits) {
  const Bytes text = TakeBytes(bits, bits.Read(8));
  if (text.empty() || text[0] >= 0x20) return ToUtf8(text, "ISO6937");
  if (text[0] == 0x10 && text.size() >= 3) {
    return ToUtf8(text.subspan(3), absl::StrCat("ISO-8859-", text[2]));
  }
  constexpr std::array<const char*, 5> kWide = {"UTF-16BE", "EUC-KR", "GB2312",
                                                "BIG5", "UTF-8"};
  const size_t wide = text[0] - size_t{0x11};
  return ToUtf8(text.subspan(1), wide < kWide.size()
                                     ? kWide[wide]
                                     : absl::StrCat("ISO-8859-", text[0] + 4));
}

std::vector<Service> ParseSdt(BitReader bits) {
  std::vector<Service> services;
  bits.Skip(24);  // original_network_id
  while (bits.bits_left() != 0) {
    const uint32_t number = bits.Read(16);
    bits.Skip(8);
    for (const auto& [tag, body] : ReadDescriptors(bits)) {
      if (tag != kService) continue;
      BitReader fields(body);
      fields.Skip(8);  // service_type
      Service& service = services.emplace_back(Service{number});
      service.provider = ReadDvbText(fields);
      service.name = ReadDvbText(fields);
    }
  }
  return services;
}

std::vector<Service> ParseVct(LongSection section) {
  BitReader& bits = section.body;
  std::vector<Service> services;
  bits.Skip(8);  // protocol_version
  for (uint32_t left = bits.Read(8); left > 0 && !bits.overrun(); --left) {
    Service service = {.name = ToUtf8(TakeBytes(bits, 14), "UTF-16BE")};
    bits.Skip(4);
    const uint32_t major = bits.Read(10);
    service.channel = absl::StrCat(major, ".", bits.Read(10));
    bits.Skip(40);  // modulation_mode, carrier_frequency
    const uint32_t multiplex = bits.Read(16);
    service.number = bits.Read(16);
    bits.Skip(32);  // Flags, service_type and source_id.
    ReadDescriptors(bits, 10);
    if (multiplex == section.extension && !bits.overrun()) {
      services.push_back(std::move(service));
    }
  }
  return services;
}

int ReadBcd(BitReader& bits) {
  const uint32_t tens = bits.Read(4);
  return static_cast<int>(10 * tens + bits.Read(4));
}

int ReadHoursAndMinutes(BitReader& bits) {
  const int hours = ReadBcd(bits);
  return 3600 * hours + 60 * ReadBcd(bits);
}

// EN 300 468, Annex C: a Modified Julian Date, whose 16 bits wrap in 2038.
absl::Time ReadDvbTime(BitReader& bits) {
  constexpr int64_t kMjdOf1970 = 40587;
  const int64_t days = (bits.Read(16) - kMjdOf1970) & 0xffff;
  const int seconds = ReadHoursAndMinutes(bits);
  return absl::FromUnixSeconds(86400 * days + seconds + ReadBcd(bits));
}

// That of the first region.
int LocalOffsetSeconds(Bytes descriptor, absl::Time now) {
  BitReader bits(descriptor);
  bits.Skip(31);  // The country and its region.
  const int sign = bits.ReadFlag() ? -1 : 1;
  const int seconds = ReadHoursAndMinutes(bits);
  const absl::Time change = ReadDvbTime(bits);
  const int next_seconds = ReadHoursAndMinutes(bits);
  // A table that was not kept up has a change long past.
  const bool has_changed = now >= change && now - change < absl::Hours(24);
  return sign * (has_changed ? next_seconds : seconds);
}

}  // namespace

std::optional<ProgrammeAssociation> ParsePat(Bytes section) {
  std::optional<LongSection> table = OpenSection(section, kPat);
  if (!table) return std::nullopt;
  ProgrammeAssociation association = {.is_whole = table->is_only_one};
  while (table->body.bits_left() >= 32) {
    const auto number = static_cast<uint16_t>(table->body.Read(16));
    const uint16_t pid = ReadPid(table->body);
    if (number != 0) association.programmes.push_back({number, pid});
  }
  return association;
}

std::optional<ProgrammeMap> ParsePmt(Bytes section) {
  constexpr uint32_t kCueStreamType = 0x86;
  std::optional<LongSection> table = OpenSection(section, kPmt);
  if (!table) return std::nullopt;
  BitReader& bits = table->body;
  ProgrammeMap map = {table->extension, ReadPid(bits)};
  const bool is_bluray = RegistrationIn(ReadDescriptors(bits)) == "HDMV";
  while (bits.bits_left() >= 40) {
    const uint32_t type = bits.Read(8);
    const uint16_t pid = ReadPid(bits);
    const std::vector<Descriptor> descriptors = ReadDescriptors(bits);
    if (type == kCueStreamType && !is_bluray) {
      map.cue_pids.push_back(pid);
    } else if (const auto coding = CodingOf(type, is_bluray, descriptors)) {
      map.audio.push_back({pid, *coding, LanguageIn(descriptors)});
    }
  }
  return map;
}

std::vector<Service> ParseServiceNames(Bytes section) {
  if (const auto table = OpenSection(section, kSdt))
    return ParseSdt(table->body);
  for (const uint8_t id : {kTerrestrialVct, kCableVct}) {
    if (const auto table = OpenSection(section, id)) return ParseVct(*table);
  }
  return {};
}

std::optional<WallTime> ParseTime(Bytes section) {
  if (std::optional<LongSection> table = OpenSection(section, kStt)) {
    constexpr int64_t kGpsEpochSeconds = 315'964'800;  // 6 January 1980.
    table->body.Skip(8);                               // protocol_version
    const int64_t gps_seconds = table->body.Read(32);
    const int64_t leap_seconds = table->body.Read(8);
    return WallTime{
        absl::FromUnixSeconds(kGpsEpochSeconds + gps_seconds - leap_seconds)};
  }
  if (section.size() < 8 ||
      (section[0] != kTdt &&
       (section[0] != kTot || SectionCrc(section) != 0))) {
    return std::nullopt;
  }
  // A TDT has no CRC, and all ones mean that the time is not known.
  if (section[5] > 0x23 || section[6] > 0x59 || section[7] > 0x60) {
    return std::nullopt;
  }
  BitReader bits(section.subspan(kSectionHeaderBytes));
  WallTime time = {ReadDvbTime(bits)};
  for (const auto& [tag, body] : ReadDescriptors(bits)) {
    if (tag == kLocalTimeOffset && !time.utc_offset_seconds) {
      time.utc_offset_seconds = LocalOffsetSeconds(body, time.time);
    }
  }
  return time;
}

}  // namespace loudmill::ts
