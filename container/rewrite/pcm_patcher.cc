#include "container/rewrite/pcm_patcher.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "audio/status.h"
#include "codec/pcm/store.h"

namespace loudmill {

absl::StatusOr<PcmPatcher> PcmPatcher::Open(ByteSource& bytes, Demuxer& demuxer,
                                            size_t index, PatchedCopy& copy) {
  RETURN_IF_ERROR(demuxer.tracks()[index].config.status());
  ASSIGN_OR_RETURN(auto packets, demuxer.OpenTrack(index));
  return PcmPatcher(bytes, demuxer, index, std::move(packets), copy);
}

PcmPatcher::PcmPatcher(ByteSource& bytes, Demuxer& demuxer, size_t index,
                       std::unique_ptr<TrackReader> packets, PatchedCopy& copy)
    : config_(&*demuxer.tracks()[index].config),
      packets_(std::move(packets)),
      finder_(bytes, demuxer.container_name()),
      copy_(&copy) {}

absl::Status PcmPatcher::Write(size_t frames, std::span<const Plane> planes) {
  for (size_t done = 0; done < frames && !has_ended_;) {
    if (run_.frames == 0) {
      ASSIGN_OR_RETURN(const std::optional<Packet> packet, packets_->Next());
      has_ended_ = !packet;
      if (!packet) break;
      if (packet->new_config != nullptr) {
        return absl::UnimplementedError(
            "changing PCM whose format changes on the way is not implemented");
      }
      ASSIGN_OR_RETURN(run_, finder_.FindPcm(*packet, *config_));
      continue;
    }
    const size_t count = std::min(run_.frames, frames - done);
    if (!planes.empty()) RETURN_IF_ERROR(WriteInRun(done, count, planes));
    run_.offset += count * run_.frame_bytes;
    run_.frames -= count;
    done += count;
  }
  return absl::OkStatus();
}

absl::Status PcmPatcher::WriteInRun(size_t first, size_t frames,
                                    std::span<const Plane> planes) {
  const PcmEncoding& encoding = config_->pcm;
  const size_t sample_bytes =
      run_.is_aes3 ? pcm::kAes3WordBytes : encoding.container_bits / 8;
  if (buffer_.size() < frames * run_.frame_bytes)
    buffer_.resize(frames * run_.frame_bytes);
  const std::span bytes(buffer_.data(), frames * run_.frame_bytes);
  if (run_.is_aes3 || planes.size() < config_->layout.size()) {
    RETURN_IF_ERROR(copy_->Read(run_.offset, bytes));
  }
  for (const Plane& plane : planes) {
    const pcm::Column column = {&bytes[plane.channel * sample_bytes], frames,
                                run_.frame_bytes};
    if (encoding.is_float) {
      pcm::StoreFloats(plane.floats + first, encoding, column);
    } else if (run_.is_aes3) {
      pcm::StoreAes3(plane.integers + first, encoding.valid_bits, column);
    } else {
      pcm::StoreIntegers(plane.integers + first, encoding, column);
    }
  }
  return copy_->Write(run_.offset, bytes);
}

}  // namespace loudmill
