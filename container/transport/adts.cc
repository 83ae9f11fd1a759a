#include "container/transport/adts.h"

#include <optional>

#include "audio/bit_reader.h"
#include "audio/status.h"
#include "codec/mpeg4/audio_specific_config.h"

namespace loudmill::transport {
namespace {

constexpr size_t kHeaderBytes = 7;
constexpr size_t kCrcBytes = 2;
constexpr size_t kPositionBytes = 2;
constexpr uint32_t kProgramConfigId = 5;

struct Header {
  // What the configuration is made from.
  struct Audio {
    uint32_t profile = 0;
    uint32_t sample_rate_index = 0;
    uint32_t channel_configuration = 0;

    bool operator==(const Audio&) const = default;
  } audio;
  bool has_sync = false;
  bool is_mpeg2 = false;
  bool has_crc = false;
  size_t frame_bytes = 0;
  size_t block_count = 0;

  size_t first_block_offset() const {
    return kHeaderBytes +
           (has_crc ? (block_count - 1) * kPositionBytes + kCrcBytes : 0);
  }
};

Header ReadHeader(std::span<const uint8_t> head) {
  BitReader bits(head);
  Header header;
  const uint32_t sync = bits.Read(12);
  header.is_mpeg2 = bits.ReadFlag();
  const uint32_t layer = bits.Read(2);
  header.has_crc = !bits.ReadFlag();  // protection_absent
  header.audio.profile = bits.Read(2);
  header.audio.sample_rate_index = bits.Read(4);
  bits.Skip(1);  // private_bit
  header.audio.channel_configuration = bits.Read(3);
  bits.Skip(4);  // Copy and copyright bits.
  header.frame_bytes = bits.Read(13);
  bits.Skip(11);  // adts_buffer_fullness
  header.block_count = bits.Read(2) + 1;
  header.has_sync = sync == 0xfff && layer == 0 && !bits.overrun();
  return header;
}

// Several protected blocks each end in a CRC, and the header says where.
absl::Status AppendBlocks(std::span<const uint8_t> frame, const Header& header,
                          std::vector<uint8_t>& payload) {
  const std::span<const uint8_t> blocks =
      frame.subspan(header.first_block_offset());
  if (!header.has_crc || header.block_count == 1) {
    payload.insert(payload.end(), blocks.begin(), blocks.end());
    return absl::OkStatus();
  }
  BitReader positions(frame.subspan(kHeaderBytes));
  for (size_t i = 1, start = 0; i <= header.block_count; ++i) {
    const size_t end =
        i < header.block_count ? positions.Read(16) : blocks.size();
    if (end < start + kCrcBytes || end > blocks.size()) {
      return absl::InvalidArgumentError("raw_data_block_position is wrong");
    }
    payload.insert(payload.end(), blocks.data() + start,
                   blocks.data() + end - kCrcBytes);
    start = end;
  }
  return absl::OkStatus();
}

class AdtsSyntax final : public FrameSyntax {
 public:
  absl::Status Parse(std::span<const uint8_t> frame,
                     FrameContents& contents) override {
    const Header header = ReadHeader(frame);
    RETURN_IF_ERROR(AppendBlocks(frame, header, contents.payload));
    std::optional<mpeg4::ProgramConfig> program;
    BitReader bits(contents.payload);
    const bool needs_program = header.audio.channel_configuration == 0;
    if (needs_program && bits.Read(3) == kProgramConfigId) {
      program = mpeg4::ReadProgramConfig(bits);
      if (bits.overrun()) {
        return absl::InvalidArgumentError(
            "program_config_element is cut short");
      }
    }
    if (program || !needs_program) {
      // Some writers put AAC-LC's object type, 2, where its profile, 1,
      // belongs. That means SSR, whose gain control the decoder then refuses by
      // name.
      const uint32_t profile =
          header.audio.profile == 2 ? 1 : header.audio.profile;
      contents.config = MakeAacConfig(
          static_cast<mpeg4::ObjectType>(profile + 1),
          header.audio.sample_rate_index, header.audio.channel_configuration,
          program ? &*program : nullptr);
      configured_ = header;
    } else if (contents.config.empty() || header.audio != configured_.audio) {
      return absl::OkStatus();  // Until a frame says what the channels are.
    }
    contents.unit_ends.push_back(contents.payload.size());
    return absl::OkStatus();
  }

  bool Continues(std::span<const uint8_t> frame,
                 std::span<const uint8_t> following) const override {
    return ReadHeader(frame).audio == ReadHeader(following).audio;
  }

  std::vector<Property> properties() const override {
    return {{"transport", configured_.is_mpeg2 ? "ADTS (MPEG-2)" : "ADTS"}};
  }

  std::string warning() const override {
    if (configured_.audio.profile != 2) return {};
    return "the ADTS headers say AAC SSR, and the frames are read as AAC-LC";
  }

 private:
  Header configured_;
};

}  // namespace

size_t AdtsFrameLength(std::span<const uint8_t> head) {
  const Header header = ReadHeader(head);
  return header.has_sync &&
                 mpeg4::SampleRateFromIndex(header.audio.sample_rate_index) !=
                     0 &&
                 header.frame_bytes > header.first_block_offset()
             ? header.frame_bytes
             : 0;
}

std::unique_ptr<FrameSyntax> MakeAdtsSyntax() {
  return std::make_unique<AdtsSyntax>();
}

}  // namespace loudmill::transport
