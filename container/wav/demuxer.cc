#include "container/wav/demuxer.h"

#include <algorithm>
#include <atomic>
#include <string>
#include <utility>
#include <vector>

#include "audio/status.h"
#include "container/wav/riff.h"
#include "container/wav/wave_file.h"

namespace loudmill::wav {
namespace {

// Large enough to hide the cost of a read, small enough to stay in the cache.
constexpr size_t kPacketBytes = 128 << 10;
constexpr size_t kPacketFrameStep = 64;

class WavDemuxer final : public Demuxer {
 public:
  explicit WavDemuxer(ByteSource& source) : source_(source), file_(source) {}

  absl::Status Open() {
    RETURN_IF_ERROR(file_.Open());
    const CodecConfig& config = file_.format().config;
    tracks_.push_back({.id = 1,
                       .config = config,
                       .timeline = file_.timeline(),
                       .unless_named = file_.adm_refusal()});
    if (const std::optional<uint64_t> frames = file_.frames()) {
      tracks_[0].duration = MediaTime{*frames, config.sample_rate_hz};
    }
    return absl::OkStatus();
  }

  std::string container_name() const override {
    return file_.is_big_endian() ? "rifx" : "wav";
  }
  const std::vector<AudioTrack>& tracks() const override { return tracks_; }
  StreamNotes notes(size_t /*index*/) const override { return file_.notes(); }
  absl::StatusOr<std::unique_ptr<TrackReader>> OpenTrack(
      size_t /*index*/) override {
    ++reader_count_;
    return std::make_unique<Reader>(*this);
  }

 private:
  class Reader final : public TrackReader {
   public:
    explicit Reader(WavDemuxer& demuxer)
        : demuxer_(demuxer),
          frame_bytes_(demuxer.file_.format().frame_bytes),
          offset_(demuxer.file_.data_start()),
          buffer_((kPacketBytes / frame_bytes_ / kPacketFrameStep + 1) *
                  kPacketFrameStep * frame_bytes_) {}

    absl::StatusOr<MediaTime> SeekBefore(MediaTime time) override {
      const WaveFile& file = demuxer_.file_;
      const uint32_t rate_hz = file.format().config.sample_rate_hz;
      const uint64_t frame =
          std::min(time.ToFrames(rate_hz), file.frames().value_or(0));
      offset_ = file.data_start() + frame * frame_bytes_;
      return MediaTime{frame, rate_hz};
    }

    absl::StatusOr<std::optional<Packet>> Next() override {
      if (demuxer_.reader_count_ == 1) demuxer_.source_.ReleaseBefore(offset_);
      ASSIGN_OR_RETURN(size_t count,
                       demuxer_.file_.ReadSamples(offset_, buffer_));
      count -= count % frame_bytes_;
      if (count == 0) {
        if (!demuxer_.file_.ends_early() || std::exchange(has_ended_, true))
          return std::nullopt;
        return Packet{.offset_bytes = offset_, .damaged = true};
      }
      const Packet packet = {std::span(buffer_).first(count), offset_};
      offset_ += count;
      return packet;
    }

   private:
    WavDemuxer& demuxer_;
    size_t frame_bytes_;
    uint64_t offset_;
    std::vector<uint8_t> buffer_;
    bool has_ended_ = false;
  };

  ByteSource& source_;
  WaveFile file_;
  std::vector<AudioTrack> tracks_;
  // Only a sole reader may release what it has read.
  std::atomic<size_t> reader_count_ = 0;
};

}  // namespace

bool Recognizes(std::span<const uint8_t> head) {
  const absl::string_view form = IdAt(head, 0);
  return (form == "RIFF" || form == "RF64" || form == "BW64") &&
         IdAt(head, 8) == "WAVE";
}

bool RecognizesBigEndian(std::span<const uint8_t> head) {
  return IdAt(head, 0) == "RIFX" && IdAt(head, 8) == "WAVE";
}

uint64_t StatedDataEnd(ByteSource& source) {
  return WaveFile(source).StatedDataEnd();
}

absl::StatusOr<std::unique_ptr<Demuxer>> OpenDemuxer(ByteSource& source) {
  auto demuxer = std::make_unique<WavDemuxer>(source);
  RETURN_IF_ERROR(demuxer->Open());
  return demuxer;
}

}  // namespace loudmill::wav
