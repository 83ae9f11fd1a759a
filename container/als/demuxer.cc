#include "container/als/demuxer.h"

#include <string>
#include <utility>
#include <vector>

#include "audio/bit_reader.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "codec/als/config.h"

namespace loudmill::als {
namespace {

constexpr size_t kPacketBytes = 64 << 10;

// Nothing tells the configuration's size, so `head` grows until it fits.
absl::StatusOr<ParsedConfig> ReadConfig(ByteSource& source,
                                        std::vector<uint8_t>& head) {
  for (size_t size = 4096;; size *= 2) {
    const size_t known = head.size();
    head.resize(size);
    ASSIGN_OR_RETURN(const size_t count,
                     source.ReadAt(known, std::span(head).subspan(known)));
    head.resize(known + count);
    absl::StatusOr<ParsedConfig> parsed = ParseConfig(head);
    if (!absl::IsDataLoss(parsed.status()) || head.size() < size) return parsed;
    RETURN_IF_ERROR(CheckLimit(Limit::kHeaderBytes, size + 1));
  }
}

class RawDemuxer final : public Demuxer {
 public:
  RawDemuxer(ByteSource& source, AudioTrack track, uint64_t frames_offset)
      : source_(source), frames_offset_(frames_offset) {
    tracks_.push_back(std::move(track));
  }

  std::string container_name() const override { return "als"; }
  const std::vector<AudioTrack>& tracks() const override { return tracks_; }
  StreamNotes notes(size_t /*index*/) const override { return {}; }

  absl::StatusOr<std::unique_ptr<TrackReader>> OpenTrack(
      size_t /*index*/) override {
    ++readers_;
    return std::make_unique<Pieces>(*this);
  }

 private:
  class Pieces final : public TrackReader {
   public:
    explicit Pieces(RawDemuxer& file)
        : file_(file), next_offset_(file.frames_offset_) {}

    absl::StatusOr<std::optional<Packet>> Next() override {
      const uint64_t offset = next_offset_;
      // Another reader may still need what lies behind.
      if (file_.readers_ == 1) file_.source_.ReleaseBefore(offset);
      ASSIGN_OR_RETURN(const size_t size, file_.source_.ReadAt(offset, piece_));
      if (size == 0) return std::nullopt;
      next_offset_ += size;
      return Packet{.bytes = {piece_.data(), size}, .offset_bytes = offset};
    }

   private:
    RawDemuxer& file_;
    uint64_t next_offset_;
    std::vector<uint8_t> piece_ = std::vector<uint8_t>(kPacketBytes);
  };

  ByteSource& source_;
  uint64_t frames_offset_;
  std::vector<AudioTrack> tracks_;
  size_t readers_ = 0;
};

}  // namespace

bool Recognizes(std::span<const uint8_t> head) {
  return head.size() >= sizeof kAlsId && BitReader(head).Read(32) == kAlsId;
}

absl::StatusOr<std::unique_ptr<Demuxer>> OpenDemuxer(ByteSource& source) {
  std::vector<uint8_t> head;
  const absl::StatusOr<ParsedConfig> parsed = ReadConfig(source, head);
  if (!parsed.ok()) return At("byte 0", parsed.status());
  const Config& config = parsed->config;
  if (!config.length && config.unit_sizes == UnitSizes::kInConfig) {
    return absl::InvalidArgumentError(
        "byte 8: without a length, the table of ALS units has no known end");
  }
  head.resize(parsed->size_bytes);
  AudioTrack track = {.id = 1,
                      .config = CodecConfig{
                          .family = CodecFamily::kMpeg4,
                          .bytes = WrapForMpeg4(config.sample_rate_hz, head)}};
  if (config.length) {
    track.duration = MediaTime{*config.length, config.sample_rate_hz};
  }
  return std::make_unique<RawDemuxer>(source, std::move(track), head.size());
}

}  // namespace loudmill::als
