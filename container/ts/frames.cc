#include "container/ts/frames.h"

#include <array>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "audio/bit_reader.h"
#include "audio/status.h"
#include "codec/ac3/syncframe.h"
#include "codec/libav/named_config.h"
#include "codec/mpeg_audio_frame.h"
#include "container/transport/adts.h"
#include "container/transport/frame_finder.h"
#include "container/transport/loas.h"
#include "container/transport/unit_reader.h"

namespace loudmill::ts {
namespace {

using transport::FrameFinder;

int LayerOf(Bytes frame) { return 4 - (frame[1] >> 1 & 3); }

constexpr std::pair<Coding, transport::FrameLength> kFramings[] = {
    {Coding::kAc3, ac3::FrameBytes},
    {Coding::kAdts, transport::AdtsFrameLength},
    {Coding::kLoas, transport::LoasFrameLength},
    {Coding::kMpegAudio, MpegAudioFrameBytes}};

// These two need only the head of a frame.
bool IsEnhanced(Bytes frame) { return frame[5] >> 3 > 10; }  // bsid
bool IsDependent(Bytes frame) {
  return IsEnhanced(frame) && frame[2] >> 6 == 1;
}

// Names the codec of the first packet, and of each that changes it.
class NamedFrames : public PacketSource {
 protected:
  absl::StatusOr<std::optional<Packet>> Named(Packet packet,
                                              absl::string_view name) {
    if (name != name_) {
      name_ = name;
      ASSIGN_OR_RETURN(config_, libav::ConfigOfCodec(std::string(name)));
      packet.new_config = &config_;
    }
    return packet;
  }

 private:
  absl::string_view name_;
  CodecConfig config_;
};

class WholePayloads final : public NamedFrames {
 public:
  WholePayloads(std::unique_ptr<PacketSource> payloads, absl::string_view codec)
      : payloads_(std::move(payloads)), codec_(codec) {}

  absl::StatusOr<std::optional<Packet>> Next() override {
    ASSIGN_OR_RETURN(const std::optional<Packet> packet, payloads_->Next());
    if (!packet) return packet;
    return Named(*packet, codec_);
  }

 private:
  std::unique_ptr<PacketSource> payloads_;
  absl::string_view codec_;
};

// AC-3, E-AC-3 or MPEG audio.
class SyncFrames final : public NamedFrames {
 public:
  SyncFrames(std::unique_ptr<PacketSource> payloads, bool is_ac3,
             StreamNotes& notes)
      : payloads_(std::move(payloads)),
        frames_(*payloads_, is_ac3 ? ac3::FrameBytes : MpegAudioFrameBytes),
        is_ac3_(is_ac3),
        notes_(notes) {}

  absl::StatusOr<std::optional<Packet>> Next() override {
    Packet packet;
    while (true) {
      ASSIGN_OR_RETURN(std::optional<FrameFinder::Frame> frame, frames_.Next());
      if (!frame || frame->follows_loss) NoteLoss();
      if (!frame) {
        if (std::exchange(has_ended_, true) || !frames_.ends_in_loss()) {
          return std::nullopt;
        }
        return Packet{.damaged = true};
      }
      packet.offset_bytes = frame->offset_bytes;
      packet.damaged |= frame->follows_loss;
      packet.discontinuity |= frame->discontinuity;
      packet.time = frame->time;
      packet.bytes = frame->bytes;
      if (!is_ac3_) {
        constexpr std::array<const char*, 3> kNames = {"mp1", "mp2", "mp3"};
        return Named(packet, kNames[LayerOf(packet.bytes) - 1]);
      }
      // Further programmes in one stream are not the one that is heard.
      if (IsEnhanced(frame->bytes) &&
          (IsDependent(frame->bytes) || (frame->bytes[2] >> 3 & 7) != 0)) {
        continue;
      }
      RETURN_IF_ERROR(GatherSubstreams(*frame));
      packet.bytes = unit_;
      const bool is_plain =
          !IsEnhanced(unit_) && unit_.size() == ac3::FrameBytes(unit_);
      return Named(packet, is_plain ? "ac3" : "eac3");
    }
  }

 private:
  // A decoder needs a frame together with those that add channels to it.
  absl::Status GatherSubstreams(FrameFinder::Frame frame) {
    constexpr int kMostDependents = 8;
    unit_.assign(frame.bytes.begin(), frame.bytes.end());
    for (int i = 0; i < kMostDependents; ++i) {
      ASSIGN_OR_RETURN(const Bytes head, frames_.PeekFollowing(frame));
      if (head.empty() || !IsDependent(head)) break;
      ASSIGN_OR_RETURN(const auto next, frames_.Next());
      if (!next || !IsDependent(next->bytes)) break;
      frame = *next;
      unit_.insert(unit_.end(), frame.bytes.begin(), frame.bytes.end());
    }
    return absl::OkStatus();
  }

  void NoteLoss() {
    if (std::string warning = frames_.Warning(); !warning.empty()) {
      notes_.warnings = {std::move(warning)};
    }
  }

  std::unique_ptr<PacketSource> payloads_;
  FrameFinder frames_;
  bool is_ac3_;
  bool has_ended_ = false;
  StreamNotes& notes_;
  std::vector<uint8_t> unit_;
};

absl::Status Refuse(absl::string_view codec) {
  return absl::UnimplementedError(
      absl::StrCat(codec, " audio is not implemented"));
}

}  // namespace

Coding GuessCoding(Bytes payload) {
  for (const auto& [coding, length] : kFramings) {
    if (length(payload) != 0) return coding;
  }
  BitReader bits(payload);
  const uint32_t first = bits.Read(32);
  if (first == 0x40411bf2 || first == 0x71c442e8) return Coding::kDtsX;
  // The DTS core, its extension substream, and TrueHD's major sync.
  return first == 0x7ffe8001 || first == 0x64582025 ||
                 bits.Read(32) == 0xf8726fba
             ? Coding::kForeign
             : Coding::kUnknown;
}

Coding ConfirmCoding(Bytes payload, Coding expected, bool is_aligned) {
  if (expected == Coding::kS302m || expected == Coding::kBlurayPcm) {
    return expected;
  }
  for (const auto& [coding, length] : kFramings) {
    if (HaveSameFraming(coding, expected)) continue;
    size_t end = 0;
    for (int count = 0; count < 3; ++count) {
      const size_t bytes = length(payload.subspan(end));
      end += bytes;
      if (bytes == 0 || end > payload.size()) break;
      if (count == 2 || (end == payload.size() && (count > 0 || is_aligned))) {
        return coding;
      }
    }
  }
  return expected;
}

bool HaveSameFraming(Coding one, Coding other) {
  const auto plain = [](Coding coding) {
    return coding == Coding::kEac3 ? Coding::kAc3 : coding;
  };
  return plain(one) == plain(other);
}

absl::StatusOr<CodecConfig> ConfigOf(Coding coding) {
  switch (coding) {
    case Coding::kAc3:
      return libav::ConfigOfCodec("ac3");
    case Coding::kEac3:
      return libav::ConfigOfCodec("eac3");
    case Coding::kMpegAudio:
      return libav::ConfigOfCodec("mp2");
    case Coding::kS302m:
      return libav::ConfigOfCodec("s302m");
    case Coding::kBlurayPcm:
      return libav::ConfigOfCodec("pcm_bluray");
    case Coding::kAdts:
    case Coding::kLoas:
      return transport::InBandConfig();
    case Coding::kAc4:
      return Refuse("AC-4");
    case Coding::kMpegH:
      return Refuse("MPEG-H");
    case Coding::kDtsX:
      return Refuse("DTS:X");
    case Coding::kEncrypted:
      return absl::UnimplementedError(
          "the audio is encrypted; give a decrypted copy");
    case Coding::kUnknown:
    case Coding::kForeign:
      break;
  }
  return absl::UnimplementedError(
      "DTS, TrueHD and Opus are read only where a stream starts with them");
}

absl::StatusOr<std::unique_ptr<PacketSource>> MakeFrameReader(
    Coding coding, std::unique_ptr<PacketSource> payloads, StreamNotes& notes) {
  RETURN_IF_ERROR(ConfigOf(coding).status());
  if (coding == Coding::kAdts || coding == Coding::kLoas) {
    return transport::MakeUnitReader(coding == Coding::kAdts
                                         ? transport::Framing::kAdts
                                         : transport::Framing::kLoas,
                                     std::move(payloads), notes);
  }
  if (coding == Coding::kS302m || coding == Coding::kBlurayPcm) {
    return std::make_unique<WholePayloads>(
        std::move(payloads), coding == Coding::kS302m ? "s302m" : "pcm_bluray");
  }
  return std::make_unique<SyncFrames>(std::move(payloads),
                                      coding != Coding::kMpegAudio, notes);
}

}  // namespace loudmill::ts
