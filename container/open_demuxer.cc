#include "container/open_demuxer.h"

#include <array>
#include <optional>
#include <span>

#include "absl/strings/str_cat.h"
#include "audio/reason.h"
#include "audio/status.h"
#include "container/als/demuxer.h"
#include "container/foreign_media.h"
#include "container/libav/demuxer.h"
#include "container/mixed_movie.h"
#include "container/mp4/demuxer.h"
#include "container/ogg/chain.h"
#include "container/transport/demuxer.h"
#include "container/transport/id3.h"
#include "container/ts/demuxer.h"
#include "container/ts/packet.h"
#include "container/wav/demuxer.h"

namespace loudmill {
namespace {

using HeadBuffer = std::array<uint8_t, 64>;

absl::StatusOr<std::span<const uint8_t>> ReadHead(ByteSource& source,
                                                  uint64_t start,
                                                  HeadBuffer& buffer) {
  ASSIGN_OR_RETURN(const size_t count, source.ReadAt(start, buffer));
  return std::span(buffer).first(count);
}

absl::StatusOr<std::unique_ptr<Demuxer>> OpenWav(ByteSource& source) {
  auto plain = wav::OpenDemuxer(source);
  if (!absl::IsUnimplemented(plain.status())) return plain;
  // Not PCM.
  return libav::OpenDemuxer(source, libav::FormatNamed("wav"));
}

// Our own formats come first, so that they do not load FFmpeg's libraries.
absl::StatusOr<std::unique_ptr<Demuxer>> OpenAfterTags(ByteSource& source) {
  ASSIGN_OR_RETURN(const uint64_t start, transport::SkipLeadingTags(source));
  HeadBuffer buffer = {};
  ASSIGN_OR_RETURN(const auto head, ReadHead(source, start, buffer));
  if (head.empty()) {
    return absl::DataLossError(absl::StrCat(
        "cut short: no audio follows the ID3 tag that reaches byte ", start));
  }
  RETURN_IF_ERROR(RefuseForeignMedia(head));
  if (transport::IsAdif(head)) return transport::OpenAdif(source, start);
  ASSIGN_OR_RETURN(std::optional<transport::Framing> framing,
                   transport::FramingAt(source, start));
  if (framing) return transport::OpenFramed(source, start, *framing);

  ASSIGN_OR_RETURN(const bool is_ts, ts::PacketsStartAt(source, start));
  auto probed = is_ts ? &libav::FormatNamed("mpeg-ts")
                      : libav::ProbeFormat(source, start);
  if (ReasonOf(probed.status()) == Reason::kNotMedia) {
    // The probe for DTS looks only at even bytes.
    const auto shifted = libav::ProbeFormat(source, start + 1);
    if (shifted.ok() && (*shifted)->name == "dts") probed = shifted;
  }
  if (start != 0 && ReasonOf(probed.status()) == Reason::kNotMedia) {
    return absl::InvalidArgumentError(absl::StrCat(
        "byte ", start, ": no audio of a known format follows the ID3 tag"));
  }
  ASSIGN_OR_RETURN(const libav::Format* format, probed);
  if (format->name == "mpeg-ts") {
    return ts::OpenDemuxer(source, start, [&source, format] {
      return libav::OpenDemuxer(source, *format);
    });
  }
  if (format->name == "ogg") {
    return ogg::OpenChain(source, [format](ByteSource& link) {
      return libav::OpenDemuxer(link, *format);
    });
  }
  if (format->name == "loas") framing = transport::Framing::kLoas;
  if (format->name == "adts") framing = transport::Framing::kAdts;
  if (framing) return transport::OpenFramed(source, start, *framing);
  return libav::OpenDemuxer(source, *format);
}

}  // namespace

absl::StatusOr<std::unique_ptr<Demuxer>> OpenDemuxer(ByteSource& source) {
  HeadBuffer buffer = {};
  ASSIGN_OR_RETURN(const auto head, ReadHead(source, 0, buffer));
  if (head.empty()) {
    // Not Reason::kNotMedia: an empty file is more likely a failed delivery
    // than a sidecar, and must not be passed over.
    return absl::InvalidArgumentError("byte 0: not a media file: it is empty");
  }
  if (wav::Recognizes(head) || wav::RecognizesBigEndian(head))
    return OpenWav(source);
  if (IsBoxedPicture(head)) {
    return WithReason(Reason::kNotMedia,
                      absl::InvalidArgumentError(
                          "byte 0: not a media file: it is a picture"));
  }
  if (mp4::Recognize(head)) return OpenMixedMovie(source);
  if (als::Recognizes(head)) return als::OpenDemuxer(source);
  return OpenAfterTags(source);
}

}  // namespace loudmill
