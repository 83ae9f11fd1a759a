#include "tests/fuzz/targets.h"

#include <glob.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <memory>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "analysis/compliance/profile.h"
#include "analysis/meter.h"
#include "analysis/survey/breaks.h"
#include "audio/status.h"
#include "audio/url.h"
#include "cli/sheets/segment_list.h"
#include "codec/aac/decoder.h"
#include "codec/ac3/frame.h"
#include "codec/crc16.h"
#include "codec/drc/metadata.h"
#include "codec/ep/frame.h"
#include "codec/flac/frame.h"
#include "codec/mpeg4/audio_specific_config.h"
#include "codec/mpeg4/parametric_config.h"
#include "codec/open_decoder.h"
#include "codec/st337/bursts.h"
#include "codec/st337/payload.h"
#include "container/als/demuxer.h"
#include "container/libav/demuxer.h"
#include "container/libav/frame_sieve.h"
#include "container/libav/mxf_labels.h"
#include "container/mp4/channel_layout_box.h"
#include "container/mp4/demuxer.h"
#include "container/mp4/downmix_box.h"
#include "container/mp4/draft_boxes.h"
#include "container/mp4/drc_coefficients_box.h"
#include "container/mp4/drc_config_boxes.h"
#include "container/mp4/drc_instructions_box.h"
#include "container/mp4/gain_track.h"
#include "container/mp4/loudness_box.h"
#include "container/mp4/rewriter.h"
#include "container/mp4/stored_boxes.h"
#include "container/ogg/chain.h"
#include "container/playlist/dash_cues.h"
#include "container/playlist/demuxer.h"
#include "container/tags/carry.h"
#include "container/tags/chunks.h"
#include "container/tags/id3.h"
#include "container/tags/movie.h"
#include "container/tags/xiph.h"
#include "container/transport/demuxer.h"
#include "container/ts/demuxer.h"
#include "container/ts/scte35.h"
#include "container/ts/tables.h"
#include "container/wav/demuxer.h"
#include "media/log/log_times.h"
#include "storage/live/feed_url.h"
#include "storage/live/rtp.h"
#include "tests/fuzz/patching.h"

namespace loudmill::fuzz {
namespace {

using Bytes = std::span<const uint8_t>;

// Enough to reach every tool, and little enough to keep the fuzzer quick.
constexpr size_t kMostSamples = 100'000;
constexpr int kMostPackets = 1000;

absl::string_view AsText(Bytes bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

// FFmpeg's decoders have fuzzers of their own.
bool IsOurs(const CodecConfig& config) {
  if (config.family != CodecFamily::kMpeg4)
    return config.family == CodecFamily::kPcm;
  using enum mpeg4::ObjectType;
  const auto parsed = mpeg4::ParseAudioSpecificConfig(config.bytes);
  return parsed.ok() &&
         (aac::IsOurs(*parsed) || mpeg4::IsParametric(parsed->object_type) ||
          parsed->object_type == kUsac || parsed->object_type == kAls ||
          parsed->object_type == kErBsac);
}

absl::Status ReadPackets(Demuxer& demuxer, MediaTime start) {
  ASSIGN_OR_RETURN(const auto reader, demuxer.OpenTrack(0));
  RETURN_IF_ERROR(reader->SeekBefore(start).status());
  for (int i = 0; i < kMostPackets; ++i) {
    ASSIGN_OR_RETURN(const auto packet, reader->Next());
    if (!packet) break;
  }
  demuxer.notes(0);
  return absl::OkStatus();
}

// As idle threads do, which miss a packet now and then.
class UnpackedPackets final : public PacketSource {
 public:
  UnpackedPackets(PacketSource& packets, const CodecConfig& config)
      : packets_(packets) {
    if (const UnpackerMaker make = UnpackersFor(config)) unpacker_ = make();
  }

  absl::StatusOr<std::optional<Packet>> Next() override {
    ASSIGN_OR_RETURN(std::optional<Packet> packet, packets_.Next());
    if (packet && packet->new_config != nullptr) unpacker_.reset();
    if (packet && unpacker_ && packet->part_starts.empty() &&
        ++count_ % 7 != 0) {
      unpacker_->Unpack(packet->bytes);
      packet->unpacked = unpacker_.get();
    }
    return packet;
  }

 private:
  PacketSource& packets_;
  std::unique_ptr<Unpacker> unpacker_;
  int count_ = 0;
};

absl::Status Measure(Demuxer& demuxer, const DrcRequest* drc) {
  ASSIGN_OR_RETURN(const CodecConfig config, demuxer.tracks()[0].config);
  if (!IsOurs(config)) return ReadPackets(demuxer, {});
  ASSIGN_OR_RETURN(const auto reader, demuxer.OpenTrack(0));
  UnpackedPackets packets(*reader, config);
  ASSIGN_OR_RETURN(const auto decoder,
                   OpenDecoder(config, packets, {.drc = drc}));
  Meter meter;
  for (size_t samples = 0; samples < kMostSamples;) {
    ASSIGN_OR_RETURN(const AudioBlock block, decoder->Next());
    if (block.empty()) break;
    RETURN_IF_ERROR(meter.Add(block));
    samples += block.frames * block.channel_count();
  }
  meter.Finish();
  decoder->notes();
  if (decoder->drc_metadata() == nullptr) return absl::OkStatus();
  return mp4::MakeDrcBoxes(decoder->drc_metadata()->config).status();
}

absl::StatusOr<std::unique_ptr<Demuxer>> OpenOurs(ByteSource& source,
                                                  Bytes head) {
  if (wav::Recognizes(head) || wav::RecognizesBigEndian(head))
    return wav::OpenDemuxer(source);
  if (mp4::Recognize(head)) return mp4::OpenDemuxer(source);
  if (als::Recognizes(head)) return als::OpenDemuxer(source);
  if (transport::IsAdif(head)) return transport::OpenAdif(source, 0);
  ASSIGN_OR_RETURN(const auto framing, transport::FramingAt(source, 0));
  return transport::OpenFramed(source, 0,
                               framing.value_or(transport::Framing::kLoas));
}

absl::Status DecodeWith(Bytes bytes, const DrcRequest* drc) {
  MemorySource source({bytes.begin(), bytes.end()});
  ASSIGN_OR_RETURN(const auto demuxer, OpenOurs(source, bytes));
  return Measure(*demuxer, drc);
}

absl::Status Decode(Bytes bytes) { return DecodeWith(bytes, nullptr); }

absl::Status DecodeWithDrc(Bytes bytes) {
  const DrcRequest request = {
      .target_lufs = -24,
      .effect = drc::kNight,
      .downmix_channels = static_cast<int>(bytes.size() % 3)};
  return DecodeWith(bytes, &request);
}

// An ErrorProtectionSpecificConfig, and a frame behind it.
absl::Status DecodeProtectedFrame(Bytes bytes) {
  BitReader bits(bytes);
  ASSIGN_OR_RETURN(const auto config, mpeg4::ParseProtectionConfig(bits));
  uint64_t corrected_bits = 0;
  return ep::DecodeFrame(config, bytes.last(bits.bits_left() / 8),
                         corrected_bits)
      .status();
}

absl::Status DemuxTransportStream(Bytes bytes) {
  MemorySource source({bytes.begin(), bytes.end()});
  ASSIGN_OR_RETURN(const auto demuxer, ts::OpenDemuxer(source, 0, [] {
                     return absl::UnimplementedError("FFmpeg's");
                   }));
  demuxer->services();
  return ReadPackets(*demuxer, {});
}

// The length and the CRC are mended, or no mutation would get past them.
absl::Status ParseSection(Bytes bytes) {
  constexpr size_t kLongestBytes = 4000;
  if (bytes.size() < ts::kSectionHeaderBytes || bytes.size() > kLongestBytes) {
    return absl::InvalidArgumentError("no section");
  }
  std::vector<uint8_t> section(bytes.begin(), bytes.end());
  const size_t length = bytes.size() + ts::kCrcBytes - ts::kSectionHeaderBytes;
  section[1] = length >> 8;
  section[2] = length;
  const uint32_t crc = ts::SectionCrc(section);
  for (int shift = 24; shift >= 0; shift -= 8) section.push_back(crc >> shift);
  ts::ParsePat(section);
  ts::ParsePmt(section);
  ts::ParseServiceNames(section);
  ts::ParseTime(section);
  CueSchedule schedule;
  for (const Cue& cue :
       ts::ParseSpliceInfo(section).value_or(std::vector<Cue>())) {
    schedule.Add({cue.clock_seconds.value_or(0), cue});
  }
  while (std::isfinite(schedule.next_seconds())) {
    schedule.AdvanceTo(schedule.next_seconds());
  }
  return absl::OkStatus();
}

absl::Status Demux(Bytes bytes) {
  MemorySource source({bytes.begin(), bytes.end()});
  ASSIGN_OR_RETURN(const auto demuxer, mp4::OpenDemuxer(source));
  RETURN_IF_ERROR(ReadPackets(*demuxer, {}));
  return ReadPackets(*demuxer, {1, 10});
}

// Reads tags of any kind, moves them in time, and writes them as every kind.
absl::Status CarryTags(Bytes bytes) {
  MemorySource source({bytes.begin(), bytes.end()});
  ASSIGN_OR_RETURN(const tags::Metadata metadata,
                   tags::MetadataToCarry(
                       {.bytes = &source, .sample_rate_hz = 44100}, {}, 48000));
  for (const char* container : {"mpeg-audio", "ogg", "matroska"}) {
    tags::MetadataToCarry({.bytes = &source, .container_name = container}, {},
                          48000)
        .IgnoreError();
  }
  std::vector<tags::Metadata> copies(5, metadata);
  tags::TakeTrailingTags(copies[0]);
  tags::TakeId3v2(copies[0]);
  tags::TakeFlacBlocks(copies[1]);
  tags::TakeVorbisComment(copies[2]);
  tags::TakeWaveChunks(copies[3], /*needs_bext=*/true,
                       /*keeps_loudness=*/false);
  tags::TakeMovieBoxes(copies[4]);
  for (const tags::Metadata& left : copies) left.Losses();
  return absl::OkStatus();
}

absl::Status ReadBursts(Bytes bytes) {
  MemorySource source({bytes.begin(), bytes.end()});
  ASSIGN_OR_RETURN(const auto demuxer, wav::OpenDemuxer(source));
  ASSIGN_OR_RETURN(const auto reader, demuxer->OpenTrack(0));
  ASSIGN_OR_RETURN(const auto pcm,
                   OpenDecoder(*demuxer->tracks()[0].config, *reader));
  st337::BurstReader bursts(*pcm,
                            static_cast<st337::Packing>(bytes.size() % 2));
  while (true) {
    ASSIGN_OR_RETURN(const st337::Burst* burst, bursts.Next());
    if (burst == nullptr) return absl::OkStatus();
    st337::PayloadOf(*burst);
    st337::DolbyELayout(*burst);
  }
}

// A frame is read only if its CRC holds, so it is given one.
std::vector<uint8_t> Sealed(Bytes bytes, size_t first_covered) {
  std::vector<uint8_t> frame(bytes.begin(), bytes.end());
  if (frame.size() < first_covered + 2) return frame;
  const uint16_t crc =
      Crc16(bytes.first(bytes.size() - 2).subspan(first_covered));
  frame.end()[-2] = crc >> 8;
  frame.back() = crc & 0xff;
  return frame;
}

absl::Status UnpackAc3(Bytes bytes) {
  ac3::Frame frame;
  frame.Unpack(
      Sealed(bytes.first(std::min(ac3::FrameBytes(bytes), bytes.size())), 2));
  ac3::Overlap overlap = {};
  return frame.Finish(overlap).empty() ? absl::InvalidArgumentError("declined")
                                       : absl::OkStatus();
}

absl::Status UnpackFlac(Bytes bytes) {
  flac::Frame frame;
  frame.Unpack(Sealed(bytes, 0));
  return frame.audio().empty() ? absl::InvalidArgumentError("declined")
                               : absl::OkStatus();
}

absl::Status FollowOggChain(Bytes bytes) {
  MemorySource source({bytes.begin(), bytes.end()});
  ASSIGN_OR_RETURN(const auto chain,
                   ogg::OpenChain(source, [](ByteSource& link) {
                     return libav::OpenDemuxer(link, libav::FormatNamed("ogg"));
                   }));
  return ReadPackets(*chain, {});
}

absl::Status SiftFrames(Bytes bytes) {
  using enum libav::FrameSieve::Codec;
  for (const auto codec : {kMpegAudio, kAc3, kDts}) {
    libav::FrameSieve sieve(codec);
    sieve.Sift(bytes.first(bytes.size() / 2));
    sieve.Sift(bytes.subspan(bytes.size() / 2));
  }
  return absl::OkStatus();
}

absl::Status ReadAndRewriteBoxes(Bytes bytes) {
  MemorySource source({bytes.begin(), bytes.end()});
  MemorySink sink;
  const absl::Status rewritten = mp4::Rewrite(
      source, {{.user_data = {0, 0, 0, 8, 'l', 'u', 'd', 't'}}}, sink);
  mp4::ReadGainTrack(source, 1).IgnoreError();
  ASSIGN_OR_RETURN(const mp4::StoredBoxes stored,
                   mp4::ReadStoredBoxes(source, 1));
  // Each parser gets each box, which is more varied than its own kind alone.
  for (const mp4::OwnedBox& owned : stored.boxes) {
    const mp4::Box box = owned.view();
    mp4::ParseLoudnessBox(box).IgnoreError();
    mp4::ParseDraftLoudnessBox(box).IgnoreError();
    mp4::ParseDraftDrcBox(box).IgnoreError();
    mp4::ParseChannelLayoutBox(box, stored.entry_channel_count).IgnoreError();
    mp4::ParseDownmixBox(box, 6).IgnoreError();
    mp4::ParseDrcCoefficientsBox(box).IgnoreError();
    mp4::ParseDrcInstructionsBox(box).IgnoreError();
  }
  return rewritten;
}

// Any file that it names is the playlist again, or ADTS frames.
absl::Status ReadPlaylist(Bytes bytes) {
  const auto open = [bytes](const std::string& location)
      -> absl::StatusOr<std::unique_ptr<ByteSource>> {
    if (absl::StrContains(location, "gone")) return absl::NotFoundError("gone");
    std::vector<uint8_t> file(bytes.begin(), bytes.end());
    if (!absl::EndsWith(location, ".m3u8")) {
      file.clear();
      for (int i = 0; i < 100; ++i)
        file.insert(file.end(),
                    {0xff, 0xf1, 0x4c, 0x80, 0x01, 0x1f, 0xfc, 0xe0});
    }
    return std::make_unique<MemorySource>(std::move(file));
  };
  MemorySource source({bytes.begin(), bytes.end()});
  playlist::CuesInSegment(bytes);
  playlist::ListNamedFiles(source, "s3://a/b", {open}, playlist::Scope::kAll)
      .IgnoreError();
  ASSIGN_OR_RETURN(const auto demuxer,
                   playlist::OpenDemuxer(source, "show/list", {open}));
  return ReadPackets(*demuxer, {});
}

absl::Status ReadAndPlaceLog(Bytes bytes) {
  ASSIGN_OR_RETURN(const cli::SegmentList list,
                   cli::ParseSegmentList(AsText(bytes)));
  std::vector<LoggedTimes> log;
  log.reserve(list.segments.size());
  for (const auto& segment : list.segments) log.push_back(segment.times);
  const ClockSettings clocks = {"2026-12-24 23:59:55Z", "10:00:00;00"};
  Timeline timeline;
  RETURN_IF_ERROR(SetClocks(clocks, timeline));
  return PlaceLog(log, clocks, timeline).status();
}

// Datagrams of 200 bytes, a little apart.
absl::Status ReorderRtp(Bytes bytes) {
  RtpReorderer reorderer(std::chrono::milliseconds(100));
  RtpReorderer::Time now;
  std::vector<uint8_t> stream;
  for (size_t at = 0; at < bytes.size(); at += 200) {
    const auto packet = RtpPacket::Parse(
        bytes.subspan(at, std::min<size_t>(200, bytes.size() - at)));
    now += std::chrono::milliseconds(30);
    if (packet) reorderer.Add(*packet, now, stream);
  }
  return stream.empty() ? absl::InvalidArgumentError("no RTP")
                        : absl::OkStatus();
}

}  // namespace

std::vector<std::string> Target::Seeds() const {
  std::vector<std::string> patterns = seed_patterns;
  patterns.push_back(absl::StrCat("tests/fuzz/seeds/", name, "/*"));
  std::vector<std::string> paths;
  for (const std::string& pattern : patterns) {
    glob_t found = {};
    glob(pattern.c_str(), 0, nullptr, &found);
    paths.insert(paths.end(), found.gl_pathv, found.gl_pathv + found.gl_pathc);
    globfree(&found);
  }
  return paths;
}

std::vector<Target> AllTargets() {
  return {
      {"aac", Decode, {"tests/data/mpeg4/*.m4a"}},
      {"ac3_frame", UnpackAc3, {}},
      {"als", Decode, {"tests/data/als/*.als", "tests/data/als/*.mp4"}},
      {"audio_specific_config",
       [](Bytes bytes) {
         return mpeg4::ParseAudioSpecificConfig(bytes).status();
       },
       {}},
      {"boxes", ReadAndRewriteBoxes, {}},
      {"bsac", Decode, {"tests/data/bsac/*.m4a"}},
      {"bursts", ReadBursts, {}},
      {"dash", ReadPlaylist, {}},
      {"drc", DecodeWithDrc, {"tests/data/drc/*.m4a"}},
      {"ep", DecodeProtectedFrame, {}},
      {"flac_frame", UnpackFlac, {}},
      {"hls", ReadPlaylist, {}},
      {"feed_url",
       [](Bytes bytes) { return FeedUrl::Parse(AsText(bytes)).status(); },
       {}},
      {"loas",
       Decode,
       {"tests/data/formats/*.loas", "tests/data/formats/*.ad??"}},
      {"mp4", Demux, {"tests/data/bsac/mono.m4a", "tests/fuzz/seeds/boxes/*"}},
      {"mxf_labels",
       [](Bytes bytes) {
         MemorySource source({bytes.begin(), bytes.end()});
         return libav::ReadMxfLabels(source).status();
       },
       {}},
      {"ogg_chain", FollowOggChain, {}},
      {"raw_frames", SiftFrames, {}},
      {"parametric", Decode, {"tests/data/parametric/*.m4a"}},
      {"patching",
       Patch,
       {"tests/data/drc/three-sets.m4a", "tests/fuzz/seeds/boxes/*"}},
      {"profile",
       [](Bytes bytes) { return ParseProfile(AsText(bytes), "fuzz").status(); },
       {}},
      {"rtp", ReorderRtp, {}},
      {"segments", ReadAndPlaceLog, {}},
      {"tags", CarryTags, {}},
      {"ts", DemuxTransportStream, {}},
      {"ts_sections", ParseSection, {}},
      {"url",
       [](Bytes bytes) {
         const std::pair<std::string, std::string> lines =
             absl::StrSplit(AsText(bytes), '\n');
         FileNameOf(WithoutSecrets(lines.first));
         return ResolveUrl(lines.first, lines.second).status();
       },
       {}},
      {"usac", Decode, {"tests/data/usac/*.m4a"}},
      {"wav", Decode, {"tests/data/als/*.wav"}},
  };
}

}  // namespace loudmill::fuzz
