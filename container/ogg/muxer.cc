#include "container/ogg/muxer.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "container/tags/fields.h"
#include "container/tags/xiph.h"

namespace loudmill::ogg {
namespace {

using tags::Little;

constexpr size_t kMostSegments = 255;
constexpr size_t kSegmentBytes = 255;
constexpr size_t kCrcAt = 22;
constexpr uint8_t kContinued = 1;
constexpr uint8_t kFirstPage = 2;
constexpr uint8_t kLastPage = 4;
constexpr int64_t kNoGranule = -1;  // Of a page on which no packet ends.

uint32_t PageCrc(absl::string_view page) {
  static constexpr auto kTable = [] {
    std::array<uint32_t, 256> table = {};
    for (uint32_t byte = 0; byte < table.size(); ++byte) {
      uint32_t crc = byte << 24;
      for (int bit = 0; bit < 8; ++bit)
        crc = crc << 1 ^ (crc >> 31) * 0x04c11db7;
      table[byte] = crc;
    }
    return table;
  }();
  uint32_t crc = 0;
  for (const uint8_t byte : tags::BytesOf(page))
    crc = crc << 8 ^ kTable[crc >> 24 ^ byte];
  return crc;
}

class OggMuxer final : public Muxer {
 public:
  // Files that are joined into a chain should differ in `serial`.
  OggMuxer(const CodedStream& stream, int64_t skipped_frames, uint32_t serial,
           ByteSink& sink)
      : page_frames_(stream.config.sample_rate_hz),
        skipped_frames_(skipped_frames),
        serial_(serial),
        sink_(sink) {}

  absl::Status Write(const Packet& packet) override {
    // A page waits for the next packet, since the last must say that it is.
    if (granule_ - page_start_ >= page_frames_ ||
        (!lacing_.empty() &&
         lacing_.size() + packet.bytes.size() / kSegmentBytes >=
             kMostSegments)) {
      RETURN_IF_ERROR(EndPage());
    }
    const PacketTime time = packet.time.value_or(PacketTime());
    return Add(tags::TextOf(packet.bytes),
               std::max<int64_t>(0, time.start_ticks + time.duration_ticks +
                                        skipped_frames_));
  }

  absl::Status Finish(const CodedStream& /*stream*/) override {
    flags_ |= kLastPage;
    return EndPage();
  }

  absl::Status Add(absl::string_view packet, int64_t granule) {
    for (bool is_begun = false;; is_begun = true) {
      if (lacing_.size() == kMostSegments) {
        RETURN_IF_ERROR(EndPage());
        if (is_begun) flags_ = kContinued;
      }
      const absl::string_view segment = packet.substr(0, kSegmentBytes);
      packet.remove_prefix(segment.size());
      absl::StrAppend(&body_, segment);
      lacing_ += static_cast<char>(segment.size());
      if (segment.size() < kSegmentBytes) break;
    }
    granule_ = granule;
    return absl::OkStatus();
  }

  absl::Status EndPage() {
    std::string page = absl::StrCat(
        "OggS", Little(0, 1), Little(std::exchange(flags_, 0), 1),
        Little(granule_, 8), Little(serial_, 4), Little(pages_++, 4),
        Little(0, 4), Little(lacing_.size(), 1), std::exchange(lacing_, {}),
        std::exchange(body_, {}));
    page.replace(kCrcAt, 4, Little(PageCrc(page), 4));
    page_start_ = std::max(page_start_, std::exchange(granule_, kNoGranule));
    return sink_.Append(tags::BytesOf(page));
  }

 private:
  int64_t page_frames_;
  int64_t skipped_frames_;
  uint32_t serial_;
  ByteSink& sink_;
  uint32_t pages_ = 0;
  uint8_t flags_ = kFirstPage;
  int64_t page_start_ = 0;
  int64_t granule_ = kNoGranule;
  std::string lacing_;
  std::string body_;
};

// Vorbis's configuration is its three headers, behind the sizes of two.
std::vector<std::string> VorbisHeaders(absl::string_view config,
                                       absl::string_view comment) {
  tags::Cursor cursor(config);
  if (cursor.Big(1) != 2) return {};
  std::array<uint64_t, 2> sizes = {};
  for (uint64_t& size : sizes) {
    for (uint64_t part = kSegmentBytes; part == kSegmentBytes; size += part)
      part = cursor.Big(1);
  }
  const std::string identification(cursor.Take(sizes[0]));
  cursor.Take(sizes[1]);
  return {identification, absl::StrCat("\3vorbis", comment, "\1"),
          std::string(cursor.rest())};
}

}  // namespace

absl::StatusOr<std::unique_ptr<Muxer>> OpenMuxer(const CodedStream& stream,
                                                 tags::Metadata& metadata,
                                                 ByteSink& sink) {
  const absl::string_view config = tags::TextOf(stream.config.bytes);
  const std::string comment = tags::TakeVorbisComment(metadata);
  const bool is_opus = absl::StartsWith(config, "OpusHead");
  const std::vector<std::string> headers =
      is_opus ? std::vector{std::string(config), "OpusTags" + comment}
              : VorbisHeaders(config, comment);
  if (headers.empty())
    return absl::UnimplementedError("writing Ogg other than Opus or Vorbis");
  auto muxer = std::make_unique<OggMuxer>(
      stream, is_opus ? stream.priming_frames : 0, PageCrc(comment), sink);
  for (const std::string& header : headers) {
    RETURN_IF_ERROR(muxer->Add(header, 0));
    RETURN_IF_ERROR(muxer->EndPage());
  }
  return muxer;
}

}  // namespace loudmill::ogg
