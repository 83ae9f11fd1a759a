#include "media/fix/track_rewriter.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/bit_reader.h"
#include "audio/status.h"
#include "container/rewrite/checksums.h"
#include "container/rewrite/copy_bytes.h"

namespace loudmill {
namespace {

bool IsOneOf(absl::string_view name,
             std::initializer_list<absl::string_view> names) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

absl::Status CannotRewrite(const std::string& codec,
                           const std::string& container) {
  return absl::UnimplementedError(absl::StrCat("changing this ", codec,
                                               " where it lies in ", container,
                                               " is not implemented"));
}

}  // namespace

bool TrackRewriter::CanResize(const std::string& container) {
  return IsOneOf(container,
                 {"mp4", "mpeg-ts", "adts", "ac3", "eac3", "mpeg-audio"});
}

absl::StatusOr<std::unique_ptr<TrackRewriter>> TrackRewriter::Open(
    Draft& draft, const PlannedTrack& track) {
  std::unique_ptr<TrackRewriter> rewriter(new TrackRewriter(draft, track));
  MediaFile& file = rewriter->file_;
  ASSIGN_OR_RETURN(file, OpenMediaFile(draft.input(), draft));
  const std::string& container = rewriter->container_ =
      file.demuxer->container_name();
  // Others split packets, or have checksums that we do not mend.
  if (!CanResize(container) &&
      !IsOneOf(container,
               {"matroska", "mxf", "wav", "w64", "caf", "avi", "flv"})) {
    return CannotRewrite(track.codec, container);
  }
  if (container == "mpeg-ts") {
    rewriter->payload_ = draft.CreateScratch();
    ASSIGN_OR_RETURN(
        rewriter->pid_,
        ExtractPayload(*file.bytes, file.demuxer->tracks()[track.index].id,
                       *rewriter->payload_));
    rewriter->payload_bytes_ = rewriter->payload_->ReadBack();
  }
  ASSIGN_OR_RETURN(rewriter->reader_, file.demuxer->OpenTrack(track.index));
  rewriter->frames_.emplace(*rewriter->reader_, track.codec);
  rewriter->finder_.emplace(rewriter->searched(), container);
  return rewriter;
}

absl::Status TrackRewriter::Put(const Packet& old,
                                std::span<const uint8_t> bytes) {
  ASSIGN_OR_RETURN(const uint64_t offset, finder_->Find(old));
  if (!start_) start_ = offset;
  end_ = offset + old.bytes.size();
  if (std::ranges::equal(old.bytes, bytes)) return absl::OkStatus();
  Replacement run = {offset, static_cast<uint32_t>(old.bytes.size()),
                     static_cast<uint32_t>(bytes.size()), store_->size()};
  if (track_.codec == "aac" && container_ != "mp4")
    RETURN_IF_ERROR(Reframe(run));
  runs_.push_back(run);
  return store_->Append(bytes);
}

// ISO/IEC 14496-3, 1.A.2.2. The new header has no CRC.
absl::Status TrackRewriter::Reframe(Replacement& run) {
  constexpr uint32_t kHeaderBytes = 7;
  constexpr uint32_t kCrcBytes = 2;
  constexpr size_t kFrameLengthBit = 30;
  constexpr int kFrameLengthBits = 13;
  for (const uint32_t size : {kHeaderBytes, kHeaderBytes + kCrcBytes}) {
    std::array<uint8_t, kHeaderBytes> header = {};
    if (run.offset < size) break;
    RETURN_IF_ERROR(searched().ReadExactly(run.offset - size, header));
    BitReader bits(header);
    const bool has_sync = bits.Read(12) == 0xfff;
    bits.Seek(kFrameLengthBit);
    const uint32_t length = kHeaderBytes + run.new_size;
    if (!has_sync || bits.Read(kFrameLengthBits) != size + run.old_size ||
        length >> kFrameLengthBits != 0) {
      continue;
    }
    header[1] |= 1;  // protection_absent
    header[3] = (header[3] & 0xfc) | length >> 11;
    header[4] = length >> 3 & 0xff;
    header[5] = (length << 5 & 0xe0) | 0x1f;  // adts_buffer_fullness: variable.
    header[6] = 0xfc;
    run = {run.offset - size, size + run.old_size, length, run.stored_at};
    return store_->Append(header);
  }
  return CannotRewrite(track_.codec, container_);
}

absl::Status TrackRewriter::Finish(
    decltype(mp4::NewSamples::new_config) new_config) {
  if (runs_.empty() && !new_config) return absl::OkStatus();
  const std::unique_ptr<ByteSource> stored = store_->ReadBack();
  ASSIGN_OR_RETURN(ReplacedBytes changed,
                   ReplacedBytes::Make(searched(), *stored, std::move(runs_)));
  if (!changed.keeps_places() && !CanResize(container_)) {
    return CannotRewrite(track_.codec, container_);
  }
  return draft_.Rewrite([&](ScratchFile& next) -> absl::Status {
    if (container_ == "mpeg-ts") return WriteTransportStream(changed, next);
    if (container_ == "mp4" && (new_config || !changed.keeps_places())) {
      return mp4::ReplaceSamples(
          *file_.bytes,
          {demuxer().tracks()[track_.index].id, &changed, new_config}, next);
    }
    RETURN_IF_ERROR(CopyBytes(changed, 0, changed.size().value_or(0), next));
    if (container_ == "matroska") {
      return UpdateMatroskaChecksums(*file_.bytes, *next.ReadBack(), next);
    }
    if (container_ != "mpeg-audio") return absl::OkStatus();
    return UpdateXingFrame(*next.ReadBack(), start_.value_or(0),
                           changed.Map(end_), next);
  });
}

absl::Status TrackRewriter::WriteTransportStream(ReplacedBytes& payload,
                                                 ScratchFile& next) {
  ASSIGN_OR_RETURN(const uint64_t added,
                   ReplacePayload(*file_.bytes, pid_, payload, next));
  if (added > 0) {
    draft_.warnings().push_back(absl::StrCat(
        "the new audio needs ", added, " more transport packets on PID ",
        pid_.pid, " than the old, so the multiplex is that much longer"));
  }
  return absl::OkStatus();
}

}  // namespace loudmill
