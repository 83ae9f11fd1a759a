// ISO/IEC 14496-3, adif_sequence().

#include <string>
#include <utility>
#include <vector>

#include "audio/bit_reader.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "codec/mpeg4/audio_specific_config.h"
#include "container/transport/demuxer.h"
#include "container/transport/id3.h"

namespace loudmill::transport {
namespace {

constexpr uint32_t kAdifId = 0x41444946;
constexpr size_t kId3v1Bytes = 128;

// adif_header(). Leaves `bits` at the first block.
absl::StatusOr<mpeg4::ProgramConfig> ReadHeader(BitReader& bits) {
  bits.Skip(32);                       // adif_id
  if (bits.ReadFlag()) bits.Skip(72);  // copyright_id
  bits.Skip(2);                        // original_copy, home
  const bool is_constant_rate = !bits.ReadFlag();
  bits.Skip(23);  // bitrate
  if (bits.Read(4) != 0) {
    return absl::UnimplementedError(
        "ADIF with several programmes is not implemented");
  }
  if (is_constant_rate) bits.Skip(20);  // adif_buffer_fullness
  mpeg4::ProgramConfig program = mpeg4::ReadProgramConfig(bits);
  if (bits.overrun()) return absl::DataLossError("adif_header is cut short");
  return program;
}

class WholeReader final : public TrackReader {
 public:
  explicit WholeReader(const Packet& packet) : packet_(packet) {}

  absl::StatusOr<std::optional<Packet>> Next() override {
    return std::exchange(packet_, std::nullopt);
  }

 private:
  std::optional<Packet> packet_;
};

class AdifDemuxer final : public Demuxer {
 public:
  absl::Status Open(ByteSource& source, uint64_t start) {
    ASSIGN_OR_RETURN(const uint64_t size, source.AwaitSize());
    RETURN_IF_ERROR(At("ADIF", CheckLimit(Limit::kPacketBytes, size - start)));
    ASSIGN_OR_RETURN(bytes_, source.ReadBytes(start, size - start));
    if (bytes_.size() > kId3v1Bytes &&
        TagBytes(std::span(bytes_).last(kId3v1Bytes)) == kId3v1Bytes) {
      bytes_.resize(bytes_.size() - kId3v1Bytes);
    }
    BitReader bits(bytes_);
    ASSIGN_OR_RETURN(const mpeg4::ProgramConfig program, ReadHeader(bits));
    const size_t header_bytes = bits.position() / 8;
    blocks_ = {std::span(bytes_).subspan(header_bytes), start + header_bytes};
    tracks_.push_back(
        {.id = 1,
         .config = CodecConfig{
             .family = CodecFamily::kMpeg4,
             .bytes = MakeAacConfig(program.object_type,
                                    program.sample_rate_index, 0, &program)}});
    return absl::OkStatus();
  }

  std::string container_name() const override { return "adif"; }
  const std::vector<AudioTrack>& tracks() const override { return tracks_; }
  StreamNotes notes(size_t /*index*/) const override { return {}; }
  absl::StatusOr<std::unique_ptr<TrackReader>> OpenTrack(
      size_t /*index*/) override {
    return std::make_unique<WholeReader>(blocks_);
  }

 private:
  std::vector<uint8_t> bytes_;
  Packet blocks_;
  std::vector<AudioTrack> tracks_;
};

}  // namespace

bool IsAdif(std::span<const uint8_t> head) {
  return BitReader(head).Peek(32) == kAdifId;
}

absl::StatusOr<std::unique_ptr<Demuxer>> OpenAdif(ByteSource& source,
                                                  uint64_t start) {
  auto demuxer = std::make_unique<AdifDemuxer>();
  RETURN_IF_ERROR(demuxer->Open(source, start));
  return demuxer;
}

}  // namespace loudmill::transport
