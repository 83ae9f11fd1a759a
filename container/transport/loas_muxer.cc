#include "container/transport/loas_muxer.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/bit_writer.h"
#include "audio/status.h"

namespace loudmill::transport {
namespace {

constexpr uint32_t kSyncWord = 0x2b7;
constexpr size_t kMostFrameBytes = 8191;
constexpr uint32_t kVariableRate = 0xff;  // In place of a buffer's fullness.
constexpr size_t kBufferBytes = 64 << 10;

// LatmGetValue(), in two bytes.
void WriteValue(uint32_t value, BitWriter& bits) {
  bits.Write(1, 2);
  bits.Write(value, 16);
}

class LoasMuxer final : public Muxer {
 public:
  LoasMuxer(const CodedStream& stream, ByteSink& sink) : sink_(sink) {
    // StreamMuxConfig(), in the version that states the configuration's length.
    config_.WriteFlag(true);   // audioMuxVersion
    config_.WriteFlag(false);  // audioMuxVersionA
    WriteValue(kVariableRate, config_);
    config_.WriteFlag(true);      // allStreamsSameTimeFraming
    config_.Write(0, 6 + 4 + 3);  // One subframe, programme and layer.
    WriteValue(8 * stream.config.bytes.size(), config_);
    config_.WriteBytes(stream.config.bytes);
    config_.Write(0, 3);  // frameLengthType
    config_.Write(kVariableRate, 8);
    config_.Write(0, 2);  // No other data, and no CRC.
  }

  absl::Status Write(const Packet& packet) override {
    element_.Clear();
    element_.WriteFlag(!packet.is_sync);  // useSameStreamMux
    if (packet.is_sync) element_.Append(config_);
    for (size_t i = 0; i < packet.bytes.size() / 255; ++i)
      element_.Write(255, 8);
    element_.Write(packet.bytes.size() % 255, 8);
    element_.WriteBytes(packet.bytes);
    element_.AlignToByte();
    if (element_.bytes().size() > kMostFrameBytes) {
      return absl::OutOfRangeError(absl::StrCat(
          "a frame of ", element_.bytes().size(),
          " bytes is too long for LOAS; lower the bit rate, or write MP4"));
    }
    buffer_.Write(kSyncWord, 11);
    buffer_.Write(element_.bytes().size(), 13);
    buffer_.Append(element_);
    return buffer_.bytes().size() < kBufferBytes ? absl::OkStatus() : Flush();
  }

  absl::Status Finish(const CodedStream& /*stream*/) override {
    return Flush();
  }

 private:
  absl::Status Flush() {
    RETURN_IF_ERROR(sink_.Append(buffer_.bytes()));
    buffer_.Clear();
    return absl::OkStatus();
  }

  ByteSink& sink_;

  BitWriter config_;
  BitWriter element_;
  BitWriter buffer_;
};

}  // namespace

std::unique_ptr<Muxer> OpenLoasMuxer(const CodedStream& stream,
                                     ByteSink& sink) {
  return std::make_unique<LoasMuxer>(stream, sink);
}

}  // namespace loudmill::transport
