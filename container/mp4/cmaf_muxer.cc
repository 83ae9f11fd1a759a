#include "container/mp4/cmaf_muxer.h"

#include <utility>

#include "audio/status.h"
#include "container/mp4/box_io.h"
#include "container/mp4/fragment_boxes.h"
#include "container/mp4/index_boxes.h"
#include "container/mp4/movie_boxes.h"
#include "container/mp4/sample_entry.h"
#include "container/mp4/sample_table_boxes.h"
#include "container/mp4/track_writer.h"

namespace loudmill::mp4 {
namespace {

constexpr uint32_t kTrackId = 1;
// sample_depends_on, in a sample's flags.
constexpr uint32_t kDependsOnOthers = 0x1000000;
constexpr uint32_t kDependsOnNone = 0x2000000;
constexpr uint32_t kStartsWithAccessPoint = 0x90000000;  // Of type 1.
constexpr size_t kMostIndexedFragments = 0xffff;

// ISO/IEC 14496-1, 8.3.3, with the length in two bytes.
Bytes Descriptor(uint8_t tag, Bytes body) {
  body.insert(body.begin(), {tag, static_cast<uint8_t>(0x80 | body.size() >> 7),
                             static_cast<uint8_t>(body.size() & 0x7f)});
  return body;
}

// ISO/IEC 14496-14, 5.6.
Bytes EsdsBox(const CodedStream& stream) {
  constexpr uint32_t kBufferBytesPerChannel = 768;
  const auto buffer_bytes = static_cast<uint32_t>(kBufferBytesPerChannel *
                                                  stream.config.layout.size());
  const auto bit_rate = static_cast<uint32_t>(stream.bits_per_second);
  Bytes decoder = {0x40};  // MPEG-4 audio, and below an audio stream.
  Append(BigEndian({0x15000000 | buffer_bytes, bit_rate + 8 * buffer_bytes,
                    bit_rate}),
         decoder);
  Append(Descriptor(5, stream.config.bytes), decoder);
  Bytes elementary = {0, 0, 0};  // Its ID and flags.
  Append(Descriptor(4, decoder), elementary);
  Append(Descriptor(6, {2}), elementary);
  return MakeBox("esds", {BigEndian({0}), Descriptor(3, elementary)});
}

absl::StatusOr<Bytes> AudioTrackBox(const CmafOptions& options,
                                    const CodedStream& stream) {
  const CodecConfig& config = stream.config;
  ASSIGN_OR_RETURN(
      const Bytes fields,
      WriteBox(
          "mp4a",
          SoundFields{
              .channel_count = static_cast<uint16_t>(config.layout.size()),
              .sample_rate_hz = static_cast<uint16_t>(config.sample_rate_hz)}));
  NewTrack track = {.header = {.track_id = kTrackId},
                    .media = {.ticks_per_second = config.sample_rate_hz,
                              .language_code = LanguageCode(options.language)},
                    .handler = "soun",
                    .media_header = MakeBox("smhd", {BigEndian({0, 0})}),
                    .sample_entry = MakeBox(
                        "mp4a", {std::span(fields).subspan(kShortHeaderBytes),
                                 EsdsBox(stream)}),
                    .user_data = options.user_data};
  RETURN_IF_ERROR(AppendBox("stts", TimeToSample(), track.tables));
  RETURN_IF_ERROR(AppendBox("stsc", SampleToChunk(), track.tables));
  RETURN_IF_ERROR(AppendBox("stsz", SampleSizes(), track.tables));
  RETURN_IF_ERROR(AppendBox("stco", ChunkOffsets(), track.tables));
  // Without it, every sample would count as a sync sample.
  RETURN_IF_ERROR(AppendBox("stss", SyncSamples(), track.tables));
  return MakeTrack(track);
}

absl::StatusOr<Bytes> Header(const CmafOptions& options,
                             const CodedStream& stream) {
  const uint32_t rate_hz = stream.config.sample_rate_hz;
  ASSIGN_OR_RETURN(const Bytes track, AudioTrackBox(options, stream));
  ASSIGN_OR_RETURN(
      const Bytes movie,
      WriteBox("mvhd", MovieHeader{.ticks_per_second = rate_hz,
                                   .next_track_id = kTrackId + 1}));
  ASSIGN_OR_RETURN(
      const Bytes extends,
      WriteBox("trex",
               TrackExtends{kTrackId,
                            {.duration_ticks = stream.packet_frames,
                             .flags = kDependsOnOthers | kNonSyncSample}}));
  Bytes header =
      MakeBox("ftyp", {BigEndian({FourCc("cmfc").code, 0, FourCc("cmfc").code,
                                  FourCc("iso6").code, FourCc("dash").code})});
  Append(MakeBox("moov", {movie, track, MakeBox("mvex", {extends})}), header);
  return header;
}

}  // namespace

absl::StatusOr<std::unique_ptr<CmafMuxer>> CmafMuxer::Open(
    CmafOptions options, const CodedStream& stream, ByteSink& sink) {
  if (stream.config.family != CodecFamily::kMpeg4 ||
      stream.priming_frames != 0) {
    return absl::UnimplementedError(
        "CMAF of any codec but USAC is not implemented");
  }
  if (options.fragment_count > kMostIndexedFragments) {
    return absl::OutOfRangeError("a CMAF index lists at most 65535 fragments");
  }
  std::unique_ptr<CmafMuxer> muxer(
      new CmafMuxer(std::move(options), stream, sink));
  ASSIGN_OR_RETURN(const Bytes header, Header(muxer->options_, stream));
  ASSIGN_OR_RETURN(const Bytes index, muxer->SegmentIndexBox());
  muxer->layout_ = {.header_bytes = header.size(), .index_bytes = index.size()};
  RETURN_IF_ERROR(sink.Append(header));
  RETURN_IF_ERROR(sink.Append(index));
  return muxer;
}

CmafMuxer::CmafMuxer(CmafOptions options, const CodedStream& stream,
                     ByteSink& sink)
    : options_(std::move(options)),
      sample_rate_hz_(stream.config.sample_rate_hz),
      packet_frames_(stream.packet_frames),
      sink_(sink) {}

// Its size is final from the start.
absl::StatusOr<Bytes> CmafMuxer::SegmentIndexBox() const {
  if (options_.fragment_count == 0) return Bytes();
  SegmentIndex index = {.track_id = kTrackId,
                        .ticks_per_second = sample_rate_hz_};
  for (const CmafLayout::Fragment& fragment : layout_.fragments) {
    index.references.push_back(
        {.size = fragment.size,
         .timing = uint64_t{fragment.frames} << 32 | kStartsWithAccessPoint});
  }
  index.references.resize(options_.fragment_count);
  return WriteBox("sidx", index);
}

absl::Status CmafMuxer::Write(const Packet& packet) {
  if (packet.is_sync) RETURN_IF_ERROR(WriteFragment());
  samples_.push_back({static_cast<uint32_t>(packet.bytes.size()),
                      packet_frames_ - packet.trim_end_frames});
  Append(packet.bytes, media_);
  return absl::OkStatus();
}

absl::Status CmafMuxer::WriteFragment() {
  if (samples_.empty()) return absl::OkStatus();
  TrackRun run = {.has_durations = samples_.back().frames != packet_frames_,
                  .has_sizes = true,
                  .sample_count = static_cast<uint32_t>(samples_.size()),
                  .data_offset = 0,
                  .first_sample_flags = kDependsOnNone};
  uint32_t frames = 0;
  for (const Sample& sample : samples_) {
    run.entries.push_back(
        {.duration_ticks = sample.frames, .size = sample.size});
    frames += sample.frames;
  }
  Bytes head;
  RETURN_IF_ERROR(
      AppendBox("tfhd",
                TrackFragmentHeader{.base_is_moof = true,
                                    .track_id = kTrackId,
                                    .entry_number = 1,
                                    .duration_ticks = packet_frames_,
                                    .flags = kDependsOnOthers | kNonSyncSample},
                head));
  RETURN_IF_ERROR(AppendBox("tfdt", DecodeTime{1, written_frames_}, head));
  const Bytes number = MakeBox(
      "mfhd",
      {BigEndian({0, static_cast<uint32_t>(layout_.fragments.size() + 1)})});
  // The run points past the 'moof' that holds it, so it is written twice.
  Bytes fragment;
  for (int pass = 0; pass < 2; ++pass) {
    run.data_offset = static_cast<int32_t>(fragment.size() + kShortHeaderBytes);
    ASSIGN_OR_RETURN(const Bytes samples, WriteBox("trun", run));
    fragment = MakeBox("moof", {number, MakeBox("traf", {head, samples})});
  }
  Append(MakeBox("mdat", {media_}), fragment);
  layout_.fragments.push_back(
      {sink_.size(), static_cast<uint32_t>(fragment.size()), frames});
  written_frames_ += frames;
  samples_.clear();
  media_.clear();
  return sink_.Append(fragment);
}

absl::Status CmafMuxer::Finish(const CodedStream& /*stream*/) {
  RETURN_IF_ERROR(WriteFragment());
  if (options_.fragment_count == 0) return absl::OkStatus();
  if (layout_.fragments.size() != options_.fragment_count) {
    return absl::InternalError(
        "the number of fragments is not the one announced");
  }
  ASSIGN_OR_RETURN(const Bytes index, SegmentIndexBox());
  return sink_.WriteAt(layout_.header_bytes, index);
}

}  // namespace loudmill::mp4
