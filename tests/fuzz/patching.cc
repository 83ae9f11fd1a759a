#include "tests/fuzz/patching.h"

#include <algorithm>
#include <vector>

#include "audio/status.h"
#include "codec/ac3/syncframe.h"
#include "codec/usac/loudness_patch.h"
#include "container/mp4/demuxer.h"
#include "container/mp4/rewriter.h"
#include "container/rewrite/checksums.h"
#include "container/rewrite/transport_stream.h"

namespace loudmill::fuzz {
namespace {

using Bytes = std::vector<uint8_t>;

void PatchAc3(Bytes bytes) {
  // The CRC would keep a fuzzer out.
  const auto frame = ac3::ParseSyncframe(bytes);
  if (frame && frame->bytes <= bytes.size())
    ac3::SetDialnorm(*frame, frame->dialnorm_bit, -24, bytes);
}

void PatchChecksums(MemorySource& source, const Bytes& bytes) {
  MemorySink copy;
  copy.Append(bytes).IgnoreError();
  UpdateMatroskaChecksums(source, source, copy).IgnoreError();
  UpdateXingFrame(source, std::min<size_t>(bytes.size(), 400), bytes.size(),
                  copy)
      .IgnoreError();
}

absl::Status PatchTransportStream(MemorySource& source) {
  constexpr uint32_t kPid = 0x100;
  MemorySink extracted;
  ASSIGN_OR_RETURN(const PidPayload old,
                   ExtractPayload(source, kPid, extracted));
  std::vector<Replacement> runs;
  for (size_t i = 1; i < old.bounds.size(); ++i) {
    const auto size = static_cast<uint32_t>(old.bounds[i] - old.bounds[i - 1]);
    if (size > 0)
      runs.push_back(
          {old.bounds[i - 1], size, i % 2 == 0 ? size / 2 : 3000, 0});
  }
  MemorySource payload(extracted.bytes());
  MemorySource store(Bytes(3000 + extracted.size()));
  ASSIGN_OR_RETURN(ReplacedBytes changed,
                   ReplacedBytes::Make(payload, store, runs));
  MemorySink sink;
  return ReplacePayload(source, old, changed, sink).status();
}

absl::Status PatchMovie(MemorySource& source) {
  constexpr size_t kMostPackets = 1000;
  ASSIGN_OR_RETURN(const auto demuxer, mp4::OpenDemuxer(source));
  const AudioTrack& track = demuxer->tracks()[0];
  RETURN_IF_ERROR(track.config.status());
  usac::LoudnessPatch patch(Bytes(40));
  RETURN_IF_ERROR(patch.PatchConfig(track.config->bytes).status());
  ASSIGN_OR_RETURN(const auto reader, demuxer->OpenTrack(0));
  std::vector<Replacement> runs;
  while (true) {
    ASSIGN_OR_RETURN(const std::optional<Packet> packet, reader->Next());
    if (!packet) break;
    if (runs.size() == kMostPackets) return absl::OkStatus();
    patch.PatchAccessUnit(packet->bytes).IgnoreError();
    runs.push_back({packet->offset_bytes,
                    static_cast<uint32_t>(packet->bytes.size()), 7, 0});
  }
  MemorySource store(Bytes(7));
  ASSIGN_OR_RETURN(ReplacedBytes changed,
                   ReplacedBytes::Make(source, store, runs));
  MemorySink sink;
  return mp4::ReplaceSamples(
      source,
      {track.id, &changed,
       [&](const Bytes& config) { return patch.PatchConfig(config); }},
      sink);
}

}  // namespace

absl::Status Patch(std::span<const uint8_t> bytes) {
  const Bytes copy(bytes.begin(), bytes.end());
  MemorySource source(copy);
  PatchAc3(copy);
  PatchChecksums(source, copy);
  return mp4::Recognize(bytes) ? PatchMovie(source)
                               : PatchTransportStream(source);
}

}  // namespace loudmill::fuzz
