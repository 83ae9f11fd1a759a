#include "container/mp4/sample_entry.h"

#include <algorithm>
#include <bit>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include "absl/strings/cord.h"
#include "absl/strings/str_cat.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "container/core_audio_layout.h"
#include "container/mp4/box_io.h"
#include "container/mp4/channel_layout_box.h"
#include "container/mp4/movie_boxes.h"

namespace loudmill::mp4 {
namespace {

// What the 'esds' box holds: an ES_Descriptor of ISO/IEC 14496-1.
struct StreamDescriptor {
  static constexpr uint8_t kMpeg4Audio = 0x40;

  uint8_t object_type = kMpeg4Audio;  // objectTypeIndication
  Bytes specific_info = {};

  // Whether `specific_info` is an AudioSpecificConfig. MPEG-2 AAC's three
  // profiles have one too, if they have anything.
  bool IsMpeg4Audio() const {
    return object_type == kMpeg4Audio ||
           (object_type >= 0x66 && object_type <= 0x68 &&
            !specific_info.empty());
  }
};

enum class Tag : uint8_t {
  kStream = 3,
  kDecoderConfig = 4,
  kSpecificInfo = 5,
};

// A length is up to four bytes of seven bits, the top bit set if more follow.
constexpr int kLengthBytes = 4;
constexpr int kLengthBitsPerByte = 7;

// The body of the first descriptor with `tag`. A length that overshoots is cut
// to what is there, because writers miscount the outer ones.
std::optional<std::span<const uint8_t>> FindDescriptor(
    std::span<const uint8_t> bytes, Tag tag) {
  BitReader bits(bytes);
  while (bits.bits_left() > 0) {
    const auto found = static_cast<Tag>(bits.Read(8));
    size_t length = 0;
    bool more = true;
    for (int i = 0; i < kLengthBytes && more; ++i) {
      more = bits.ReadFlag();
      length = length << kLengthBitsPerByte | bits.Read(kLengthBitsPerByte);
    }
    if (bits.overrun()) break;
    length = std::min(length, bits.bits_left() / 8);
    if (found == tag) return bytes.subspan(bits.position() / 8, length);
    bits.Skip(length * 8);
  }
  return std::nullopt;
}

// The fields of an ES_Descriptor, none of which matter in a file.
void SkipStreamFields(BoxReader& io) {
  io.Reserved(16);  // ES_ID
  const bool depends = io.Derived("streamDependenceFlag", 1, 0) != 0;
  const bool has_url = io.Derived("URL_Flag", 1, 0) != 0;
  const bool has_clock = io.Derived("OCRstreamFlag", 1, 0) != 0;
  io.Reserved(5);  // streamPriority
  if (depends) io.Reserved(16);
  if (has_url) io.Reserved(8 * static_cast<int>(io.Derived("URLlength", 8, 0)));
  if (has_clock) io.Reserved(16);
}

// Goes on from the fields that `io` has read to the descriptor nested there.
absl::StatusOr<BoxReader> Enter(const BoxReader& io, Tag tag,
                                absl::string_view name) {
  RETURN_IF_ERROR(io.status());
  if (const auto body = FindDescriptor(io.unread(), tag)) {
    return BoxReader(*body);
  }
  return absl::InvalidArgumentError(absl::StrCat("no ", name));
}

// `outer`, in which the descriptor that has `old_body` has `body` instead.
Bytes WithBody(std::span<const uint8_t> outer,
               std::span<const uint8_t> old_body, const Bytes& body) {
  const size_t start = old_body.data() - outer.data();
  Bytes result(outer.data(), old_body.data());
  if (body.size() != old_body.size()) {
    do {
      result.pop_back();
    } while (result.back() >> kLengthBitsPerByte != 0);
    for (int i = kLengthBytes - 1; i >= 0; --i) {
      result.push_back((body.size() >> kLengthBitsPerByte * i & 0x7f) |
                       (i > 0 ? 0x80 : 0));
    }
  }
  Append(body, result);
  Append(outer.subspan(start + old_body.size()), result);
  return result;
}

// The bodies of the descriptors, each within the one before.
struct Nesting {
  std::span<const uint8_t> stream;
  std::span<const uint8_t> decoder_config;
  std::optional<std::span<const uint8_t>> specific_info;
};

absl::StatusOr<StreamDescriptor> ParsePayload(BoxReader io, Nesting& nesting) {
  io.FullBox();
  ASSIGN_OR_RETURN(io, Enter(io, Tag::kStream, "ES_Descriptor"));
  nesting.stream = io.unread();
  SkipStreamFields(io);
  ASSIGN_OR_RETURN(io,
                   Enter(io, Tag::kDecoderConfig, "DecoderConfigDescriptor"));
  nesting.decoder_config = io.unread();
  StreamDescriptor stream;
  io.Field("objectTypeIndication", 8, stream.object_type);
  io.Reserved(8 + 24 + 32 + 32);  // The stream's type, buffer and bit rates.
  RETURN_IF_ERROR(io.status());
  nesting.specific_info = FindDescriptor(io.unread(), Tag::kSpecificInfo);
  if (nesting.specific_info)
    Append(*nesting.specific_info, stream.specific_info);
  return stream;
}

absl::StatusOr<StreamDescriptor> ParseStreamDescriptor(const Box& esds) {
  Nesting nesting;
  auto stream = ParsePayload(BoxReader(esds.payload()), nesting);
  RETURN_IF_ERROR(At(esds.Place(), stream.status()));
  return stream;
}

constexpr absl::string_view kForeignCodecMark = "loudmill.mp4.ForeignCodec";

// What QuickTime's versions 1 and 2 add to SoundFields.
constexpr size_t kVersion1Bytes = 16;
constexpr size_t kVersion2Bytes = 36;

struct SoundFieldsVersion2 {
  uint64_t sample_rate_as_double = 0;
  uint32_t channel_count = 0;
};

void Describe(BoxReader& io, SoundFieldsVersion2& box) {
  io.Reserved(SoundFields::kBytes * 8 + 32);
  io.Field("audioSampleRate", 64, box.sample_rate_as_double);
  io.Field("numAudioChannels", 32, box.channel_count);
}

// 'schm'
struct ProtectionScheme {
  FourCc type;
};

void Describe(BoxReader& io, ProtectionScheme& box) {
  io.FullBox();
  io.Field("scheme_type", 32, box.type);
}

// ISO's version 1 adds no fields and QuickTime's adds four counts. The version
// of 'stsd' should tell them apart, but writers get it wrong; a count never
// looks like the type of a box.
bool HasQuickTimeCounts(const Box& box) {
  const auto rest = box.payload().subspan(SoundFields::kBytes);
  const absl::StatusOr<Box> child = FirstBox(rest);
  return rest.size() >= kVersion1Bytes &&
         !(child.ok() && child->type.IsPrintable());
}

absl::Status EncryptedError(const SoundEntry& entry) {
  std::string scheme_words;
  if (const auto protection = entry.children.Enter({"sinf"}); protection.ok()) {
    const auto scheme = ParseChild<ProtectionScheme>(*protection, "schm");
    if (scheme.ok()) {
      scheme_words = absl::StrCat(" (scheme '", scheme->type.ToString(), "')");
    }
  }
  return absl::UnimplementedError(absl::StrCat(
      "the audio is encrypted", scheme_words, "; give a decrypted copy"));
}

// In the track's order, by 'chnl' or QuickTime's 'chan'; empty if unknown.
ChannelLayout StatedLayout(const SoundEntry& entry) {
  if (const Box* chnl = entry.children.Find("chnl")) {
    const auto box = ParseChannelLayoutBox(*chnl, entry.channel_count);
    if (box.ok() && !box->has_objects && box->channel_order == 0) {
      return ChannelsOf(*box);
    }
  }
  const Box* chan = entry.children.Find("chan");
  if (chan == nullptr || chan->payload().size() < kFullBoxBytes) return {};
  return ParseCoreAudioLayout(chan->payload().subspan(kFullBoxBytes));
}

// The mark carries the layout, which another demuxer may get wrong.
absl::Status ForeignCodecError(const SoundEntry& entry,
                               absl::string_view codec) {
  absl::Status status = absl::UnimplementedError(
      absl::StrCat("sample entry ", codec, " is not MPEG-4 audio"));
  std::string codes;
  for (const Channel channel : StatedLayout(entry)) {
    codes += static_cast<char>(channel);
  }
  status.SetPayload(kForeignCodecMark, absl::Cord(codes));
  return status;
}

// Empty unless it is a codec that neither we nor libavcodec can decode.
absl::string_view UndecodableName(FourCc type) {
  if (type == "ac-4") return "AC-4";
  if (type.IsOneOf({"mha1", "mha2", "mhm1", "mhm2"})) return "MPEG-H";
  if (type == "iamf") return "IAMF";
  if (type.IsOneOf({"dtsx", "dtsy"})) return "DTS:X";
  if (type == "apac") return "Apple Positional Audio";
  return {};
}

// 'pcmC': ISO/IEC 23003-5. Writers leave the entry's own sample size at 16.
struct PcmConfig {
  bool is_little_endian = false;
  uint8_t sample_bits = 0;
};

void Describe(BoxReader& io, PcmConfig& box) {
  io.FullBox();
  io.Reserved(7);
  io.Field("format_flags", 1, box.is_little_endian);
  io.Field("PCM_sample_size", 8, box.sample_bits);
}

absl::StatusOr<CodecConfig> PcmConfigOf(const SoundEntry& entry) {
  ASSIGN_OR_RETURN(const auto box,
                   ParseChild<PcmConfig>(entry.children, "pcmC"));
  RETURN_IF_ERROR(CheckLimit(Limit::kChannels, entry.channel_count));
  CodecConfig config = {.pcm = {.container_bits = box.sample_bits,
                                .valid_bits = box.sample_bits,
                                .is_float = entry.box.type == "fpcm",
                                .is_big_endian = !box.is_little_endian},
                        .sample_rate_hz = entry.sample_rate_hz,
                        .layout = StatedLayout(entry)};
  if (config.layout.size() != entry.channel_count) {
    config.layout = AssumedLayout(entry.channel_count);
  }
  return config;
}

// QuickTime keeps 'esds' one level down.
absl::StatusOr<Box> FindStreamDescriptor(const BoxList& children) {
  if (children.Find("esds") != nullptr || children.Find("wave") == nullptr) {
    return children.Require("esds");
  }
  ASSIGN_OR_RETURN(const BoxList extension, children.Enter({"wave"}));
  return extension.Require("esds");
}

}  // namespace

absl::StatusOr<SoundEntry> ParseSoundEntry(const Box& box) {
  ASSIGN_OR_RETURN(const auto fields, ParseBox<SoundFields>(box));
  SoundEntry entry = {.box = box,
                      .data_reference_number = fields.data_reference_number,
                      .channel_count = fields.channel_count,
                      .sample_rate_hz = fields.sample_rate_hz};
  if (fields.version == 1 && HasQuickTimeCounts(box)) {
    entry.field_bytes += kVersion1Bytes;
  } else if (fields.version == 2) {
    ASSIGN_OR_RETURN(const auto more, ParseBox<SoundFieldsVersion2>(box));
    const auto rate_hz = std::bit_cast<double>(more.sample_rate_as_double);
    entry.sample_rate_hz =
        rate_hz >= 1 && rate_hz < 1e9 ? static_cast<uint32_t>(rate_hz) : 0;
    entry.channel_count = more.channel_count;
    entry.field_bytes += kVersion2Bytes;
  }
  ASSIGN_OR_RETURN(entry.children, BoxList::In(box, entry.field_bytes));
  if (const Box* srat = entry.children.Find("srat")) {
    ASSIGN_OR_RETURN(const auto rate, ParseBox<SamplingRate>(*srat));
    entry.sample_rate_hz = rate.hz;
  }
  return entry;
}

absl::StatusOr<SoundEntry> FirstSoundEntry(const BoxList& stbl) {
  ASSIGN_OR_RETURN(const Box stsd, stbl.Require("stsd"));
  ASSIGN_OR_RETURN(const BoxList entries,
                   BoxList::In(stsd, EntryCount::kFieldBytes));
  if (entries.empty()) {
    return absl::InvalidArgumentError(
        absl::StrCat(stsd.Place(), ": no sample entry"));
  }
  return ParseSoundEntry(*entries.begin());
}

absl::StatusOr<CodecConfig> CodecConfigOf(const SoundEntry& entry) {
  const FourCc type = entry.box.type;
  // Common encryption, FairPlay and Audible.
  if (type.IsOneOf({"enca", "drms", "aavd"})) return EncryptedError(entry);
  if (type.IsOneOf({"ipcm", "fpcm"})) return PcmConfigOf(entry);
  if (const absl::string_view name = UndecodableName(type); !name.empty()) {
    return absl::UnimplementedError(
        absl::StrCat(name, " ('", type.ToString(), "') is not implemented"));
  }
  if (type != "mp4a") {
    return ForeignCodecError(entry, absl::StrCat("'", type.ToString(), "'"));
  }
  ASSIGN_OR_RETURN(const Box esds, FindStreamDescriptor(entry.children));
  ASSIGN_OR_RETURN(StreamDescriptor stream, ParseStreamDescriptor(esds));
  if (!stream.IsMpeg4Audio()) {
    return ForeignCodecError(
        entry, absl::StrCat("'mp4a' with objectTypeIndication 0x",
                            absl::Hex(stream.object_type, absl::kZeroPad2)));
  }
  if (stream.specific_info.empty()) {
    return absl::InvalidArgumentError(
        absl::StrCat(esds.Place(), ": no AudioSpecificConfig"));
  }
  // Some writers set AAC-LC's dependsOnCoreCoder, and no delay follows it.
  if (Bytes& config = stream.specific_info;
      config.size() == 2 && config[0] >> 3 == 2) {
    config[1] &= ~2;
  }
  return CodecConfig{.family = CodecFamily::kMpeg4,
                     .bytes = std::move(stream.specific_info),
                     .sample_rate_hz = entry.sample_rate_hz,
                     .layout = StatedLayout(entry)};
}

absl::StatusOr<Bytes> WithSpecificConfig(const Box& esds, const Bytes& config) {
  Nesting old;
  RETURN_IF_ERROR(
      At(esds.Place(), ParsePayload(BoxReader(esds.payload()), old).status()));
  if (!old.specific_info) {
    return absl::InvalidArgumentError(
        absl::StrCat(esds.Place(), ": no AudioSpecificConfig"));
  }
  const Bytes decoder_config =
      WithBody(old.decoder_config, *old.specific_info, config);
  const Bytes stream = WithBody(old.stream, old.decoder_config, decoder_config);
  return MakeBox("esds", {WithBody(esds.payload(), old.stream, stream)});
}

bool StatesLayout(const SoundEntry& entry) {
  return StatedLayout(entry).size() == entry.channel_count;
}

std::optional<ChannelLayout> LayoutOfForeignCodec(const absl::Status& status) {
  const auto codes = status.GetPayload(kForeignCodecMark);
  if (!codes) return std::nullopt;
  ChannelLayout layout;
  for (const char code : std::string(*codes)) {
    layout.push_back(ChannelFromCode(code));
  }
  return layout;
}

}  // namespace loudmill::mp4
