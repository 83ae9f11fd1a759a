#ifndef CODEC_LIBAV_CODEC_DECODER_H_
#define CODEC_LIBAV_CODEC_DECODER_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "audio/metadata.h"
#include "codec/decoder.h"
#include "codec/libav/frame_converter.h"
#include "codec/libav/handles.h"
#include "codec/libav/own_frames.h"
#include "codec/packet.h"

namespace loudmill::libav {

// One of libavcodec's decoders. In a lossless codec a broken packet is an
// error. In a lossy one it is muted, with a warning, unless most are broken.
class CodecDecoder final : public Decoder {
 public:
  // Decodes the first frame, as headers may misstate the rate and channels.
  static absl::StatusOr<std::unique_ptr<CodecDecoder>> Open(
      const CodecConfig& config, PacketSource& packets);

  absl::StatusOr<AudioBlock> Next() override;

  std::string codec_name() const override { return name_; }
  const AudioFormat& format() const override { return converter_.format(); }
  StreamNotes notes() const override;
  bool is_behind() const override { return !decoded_.empty(); }

  // The FF_PROFILE_ constant of the latest frame.
  int profile() const { return context_->profile; }

 private:
  CodecDecoder(const CodecConfig& config, PacketSource& packets);

  // `header`, unless empty, replaces the container's.
  absl::Status OpenContext(std::span<const uint8_t> header = {});
  // Fills `decoded_`, which stays empty at the end.
  absl::Status Decode();
  absl::Status Feed();
  absl::Status Reconfigure();
  absl::Status Send(const Packet& packet);
  int SendBytes(std::span<const uint8_t> bytes);
  void NoteSoundPacket();
  absl::Status TakeFrame();
  void Take(const AudioBlock& block);
  absl::Status NoteFailure(int code);
  void ForgiveCutFrames();
  absl::Status CheckEnd() const;
  void NoteMetadata(const Packet& packet);

  CodecConfig config_;
  PacketSource& packets_;
  std::string name_;
  bool is_lossless_ = false;
  bool is_ac3_ = false;
  bool has_dynamic_range_words_ = false;
  Owned<AVCodecContext> context_;
  Owned<AVPacket> av_packet_ = NewPacket();
  Owned<AVFrame> frame_ = NewFrame();
  FrameConverter converter_;
  OwnFrames own_frames_;

  Packet packet_;  // The latest one sent; only its fields are still valid.
  // It has a new configuration, and waits until the old decoder is drained.
  std::optional<Packet> changing_packet_;
  uint64_t frames_to_trim_ = 0;
  uint64_t frame_count_ = 0;  // Before trimming.
  AudioBlock decoded_;
  bool has_ended_ = false;

  uint64_t packet_count_ = 0;
  uint64_t byte_count_ = 0;
  uint64_t failure_count_ = 0;
  uint64_t failed_bytes_ = 0;
  absl::Status first_failure_;
  uint64_t missing_feature_count_ = 0;
  uint64_t packets_to_mute_ = 0;  // Ahead of `decoded_`.
  bool is_surely_lost_ = false;   // Those are no frames that a cut left.
  bool failed_is_short_ = false;  // The latest of them.
  bool follows_loss_ = false;
  size_t largest_bytes_ = 0;  // Of a sound packet.
  size_t packet_frames_ = 1;
  BlockBuffer silence_;

  std::optional<StreamMetadata> metadata_;
  std::optional<double> first_dialnorm_;
  std::optional<double> other_dialnorm_;
};

}  // namespace loudmill::libav

#endif  // CODEC_LIBAV_CODEC_DECODER_H_
