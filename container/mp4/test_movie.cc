#include "container/mp4/test_movie.h"

#include "audio/bit_writer.h"
#include "audio/byte_source.h"
#include "audio/status.h"
#include "container/mp4/demuxer.h"

namespace loudmill::mp4 {
namespace {

Bytes Descriptor(uint8_t tag, const Bytes& body) {
  return Join({{tag, static_cast<uint8_t>(body.size())}, body});
}

}  // namespace

Bytes Words(const std::vector<uint32_t>& words) {
  BitWriter bits;
  for (const uint32_t word : words) bits.Write(word, 32);
  return bits.Finish();
}

Bytes Join(std::initializer_list<Bytes> parts) {
  Bytes bytes;
  for (const Bytes& part : parts) Append(part, bytes);
  return bytes;
}

Bytes WordBox(FourCc type, const std::vector<uint32_t>& words) {
  return Parent(type, {Words(words)});
}

Bytes Parent(FourCc type, std::initializer_list<Bytes> children) {
  const Bytes payload = Join(children);
  return Join(
      {Words({static_cast<uint32_t>(payload.size() + 8), type.code}), payload});
}

Bytes AacConfig() { return {0x11, 0x90}; }
Bytes UsacConfig() { return {0xF9, 0x46, 0x43, 0x22, 0x1C, 0xC0, 0x58, 0x52}; }

Bytes AlsConfig(uint16_t frame_length, uint8_t frames_per_unit) {
  return Join({{0xF8, 0x86, 0x40},
               Words({FourCc("ALS\0").code, kTestRateHz, 0xFFFFFFFF}),
               {0, 1, 0x04, static_cast<uint8_t>((frame_length - 1) >> 8),
                static_cast<uint8_t>(frame_length - 1), frames_per_unit}});
}

Bytes Esds(const Bytes& config, uint8_t object_type) {
  const Bytes decoder = Descriptor(
      4, Join({{object_type, 0x15}, Bytes(11), Descriptor(5, config)}));
  return Parent("esds", {Words({0}), Descriptor(3, Join({Bytes(3), decoder}))});
}

Bytes SoundEntryBox(FourCc type, const Bytes& rest, uint16_t version) {
  return Parent(type, {Words({0, 1, uint32_t{version} << 16, 0, 0x00020010, 0,
                              kTestRateHz << 16}),
                       rest});
}

Bytes OneChunkTables(const std::vector<uint32_t>& sizes, uint32_t offset) {
  const auto count = static_cast<uint32_t>(sizes.size());
  return Join({WordBox("stts", {0, 1, count, 1024}),
               WordBox("stsc", {0, 1, 1, count, 1}),
               Parent("stsz", {Words({0, 0, count}), Words(sizes)}),
               WordBox("stco", {0, 1, offset})});
}

Bytes Trak(const TestTrack& track) {
  Bytes entries = Words({0, static_cast<uint32_t>(track.entries.size())});
  for (const Bytes& entry : track.entries) Append(entry, entries);
  const Bytes no_tables =
      Join({WordBox("stts", {0, 0}), WordBox("stsc", {0, 0}),
            WordBox("stsz", {0, 0, 0}), WordBox("stco", {0, 0})});
  const Bytes stbl =
      Parent("stbl", {Parent("stsd", {entries}),
                      track.tables.empty() ? no_tables : track.tables});
  const Bytes mdia =
      Parent("mdia", {WordBox("mdhd", {0, 0, 0, kTestRateHz, 0,
                                       uint32_t{track.language} << 16}),
                      WordBox("hdlr", {0, 0, track.handler.code, 0, 0, 0, 0}),
                      Parent("minf", {track.in_minf, stbl})});
  return Parent("trak",
                {Parent("tkhd", {Words({3, 0, 0, track.id}), Bytes(68)}), mdia,
                 track.in_trak});
}

Bytes Moov(std::initializer_list<Bytes> children) {
  return Parent("moov", {Parent("mvhd", {Words({0, 0, 0, 1000}), Bytes(84)}),
                         Join(children)});
}

Bytes Pattern(size_t count) {
  Bytes bytes(count);
  for (size_t i = 0; i < count; ++i) bytes[i] = static_cast<uint8_t>(i % 251);
  return bytes;
}

Bytes MediaThenMovie(size_t media_bytes,
                     std::initializer_list<Bytes> children) {
  return Join({Parent("mdat", {Pattern(media_bytes)}), Moov(children)});
}

absl::StatusOr<std::vector<PacketCopy>> Drain(TrackReader& reader) {
  std::vector<PacketCopy> packets;
  while (true) {
    ASSIGN_OR_RETURN(const std::optional<Packet> packet, reader.Next());
    if (!packet) return packets;
    packets.push_back(
        {packet->offset_bytes,
         Bytes(packet->bytes.begin(), packet->bytes.end()),
         packet->new_config != nullptr ? packet->new_config->bytes : Bytes()});
  }
}

absl::StatusOr<std::vector<PacketCopy>> ReadPackets(const Bytes& file,
                                                    size_t track_index) {
  MemorySource source(file);
  ASSIGN_OR_RETURN(const auto demuxer, OpenDemuxer(source));
  ASSIGN_OR_RETURN(const auto reader, demuxer->OpenTrack(track_index));
  return Drain(*reader);
}

}  // namespace loudmill::mp4
