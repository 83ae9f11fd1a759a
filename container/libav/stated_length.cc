#include "container/libav/stated_length.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "audio/status.h"
#include "container/libav/file_facts.h"
#include "container/wav/demuxer.h"

namespace loudmill::libav {
namespace {

// MXF states lengths in whole pictures.
constexpr double kExactToSeconds = 0.05;
// Other lengths may count priming, a header frame or the last packet, or not.
constexpr double kRoughToSeconds = 0.25;

// Writers to a pipe leave sizes of 0, or of about this and more.
constexpr uint64_t kPlaceholder = 0x3fff0000;

// The number of `count` bytes at `skip` after `marker`, near the file's start.
absl::StatusOr<uint64_t> NumberAfter(ByteSource& source,
                                     absl::string_view marker, size_t skip,
                                     size_t count, std::endian order) {
  std::array<uint8_t, 4096> head = {};
  RETURN_IF_ERROR(source.ReadAt(0, head).status());
  const absl::string_view text(reinterpret_cast<const char*>(head.data()),
                               head.size());
  const size_t found = text.find(marker);
  const size_t at = found + marker.size() + skip;
  if (found == absl::string_view::npos || at + count > head.size()) return 0;
  uint64_t number = 0;
  for (size_t i = 0; i < count; ++i) {
    number = number << 8 |
             head[order == std::endian::big ? at + i : at + count - 1 - i];
  }
  return number;
}

absl::StatusOr<uint64_t> ReadAuBytes(ByteSource& source) {
  ASSIGN_OR_RETURN(const uint64_t fields,
                   NumberAfter(source, ".snd", 0, 8, std::endian::big));
  const uint64_t data_bytes = fields & UINT32_MAX;
  return data_bytes == UINT32_MAX ? 0 : (fields >> 32) + data_bytes;
}

// From onMetaData, which an editor may have left a little out of date.
absl::StatusOr<uint64_t> ReadFlvBytes(ByteSource& source) {
  ASSIGN_OR_RETURN(const uint64_t field, NumberAfter(source,
                                                     "\x08"
                                                     "filesize",
                                                     1, 8, std::endian::big));
  const auto bytes = std::bit_cast<double>(field);
  return bytes > 0 && bytes < 1e15 ? static_cast<uint64_t>(0.99 * bytes) : 0;
}

// The end of the Data Object. A broadcast gives that object no length.
absl::StatusOr<uint64_t> ReadAsfBytes(ByteSource& source) {
  const auto object_bytes = [&](uint64_t offset) -> absl::StatusOr<uint64_t> {
    std::array<uint8_t, 8> field = {};
    RETURN_IF_ERROR(source.ReadAt(offset + 16, field).status());
    const auto bytes = std::bit_cast<uint64_t>(field);
    return bytes < uint64_t{1} << 48 ? bytes : 0;
  };
  ASSIGN_OR_RETURN(const uint64_t header_bytes, object_bytes(0));
  ASSIGN_OR_RETURN(const uint64_t data_bytes, object_bytes(header_bytes));
  return header_bytes + data_bytes;
}

enum class OggEnd { kClosed, kAfterPage, kInsidePage };

OggEnd HowOggEnds(std::span<const uint8_t> tail) {
  constexpr size_t kHeaderBytes = 27;
  constexpr uint8_t kEndOfStream = 4;
  for (size_t left = kHeaderBytes; left <= tail.size(); ++left) {
    const std::span<const uint8_t> page = tail.last(left);
    if (std::memcmp(page.data(), "OggS", 5) != 0) continue;  // And version 0.
    const auto lacing = page.subspan(kHeaderBytes)
                            .first(std::min<size_t>(page[kHeaderBytes - 1],
                                                    left - kHeaderBytes));
    const size_t bytes = std::accumulate(lacing.begin(), lacing.end(),
                                         kHeaderBytes + page[kHeaderBytes - 1]);
    if (bytes <= left && (page[5] & kEndOfStream) != 0) return OggEnd::kClosed;
    return bytes == left ? OggEnd::kAfterPage : OggEnd::kInsidePage;
  }
  return OggEnd::kInsidePage;
}

}  // namespace

absl::StatusOr<uint64_t> ReadStatedBytes(ByteSource& source,
                                         const Format& format) {
  if (format.name == "wav") return wav::StatedDataEnd(source);
  if (format.name == "caf") return ReadCafBytes(source);
  if (format.name == "aiff") return ReadAiffBytes(source);
  if (format.name == "au") return ReadAuBytes(source);
  if (format.name == "flv") return ReadFlvBytes(source);
  if (format.name == "asf") return ReadAsfBytes(source);
  if (format.name != "w64") return 0;
  ASSIGN_OR_RETURN(const uint64_t bytes,
                   NumberAfter(source, "riff", 12, 8, std::endian::little));
  return bytes < INT64_MAX ? bytes : 0;
}

StatedLength::StatedLength(const AVFormatContext& file, const AVStream& stream,
                           const Format& format)
    : format_(format),
      tick_seconds_(av_q2d(stream.time_base)),
      tolerance_seconds_(kRoughToSeconds) {
  const auto seconds = [&](int64_t ticks) {
    return static_cast<double>(std::max<int64_t>(ticks, 0)) * tick_seconds_;
  };
  if (format.Has(Format::kStatesLength)) {
    // What AIFF-C counts depends on its codec, so there the bytes decide.
    const bool is_pcm = stream.codecpar->codec_id < AV_CODEC_ID_ADPCM_IMA_QT;
    if (format.name != "aiff" || is_pcm)
      stated_seconds_ = seconds(stream.duration);
    tolerance_seconds_ = kExactToSeconds;
    is_certain_ = true;
  } else if (format.name == "mpeg-audio") {
    stated_seconds_ = seconds(stream.duration);  // Of a Xing or VBRI header.
  } else if (format.name == "avi") {
    // libavformat scales the duration of a short file down, but not this.
    if (static_cast<uint64_t>(stream.nb_frames) < kPlaceholder) {
      stated_seconds_ = seconds(stream.nb_frames);
    }
  } else if ((format.name == "matroska" || format.name == "flv") &&
             file.nb_streams == 1 && file.duration > 0) {
    stated_seconds_ = static_cast<double>(file.duration) / AV_TIME_BASE;
  }
}

void StatedLength::Count(const AVPacket& packet) {
  auto duration = static_cast<double>(packet.duration);
  summed_ticks_ += duration;
  const double start = packet.pts != AV_NOPTS_VALUE
                           ? static_cast<double>(packet.pts)
                           : end_ticks_;
  if (!std::exchange(has_packets_, true)) first_ticks_ = latest_ticks_ = start;
  // A packet that does not say is taken to be as long as the one before.
  if (duration == 0) duration = start - latest_ticks_;
  latest_ticks_ = start;
  end_ticks_ = start + duration;
}

double StatedLength::read_seconds() const {
  // Only where timestamps are the file's own, and a hole in them is a gap.
  const bool is_timed = format_.Has(Format::kTimed) && format_.name != "mxf";
  return std::max(summed_ticks_, is_timed ? end_ticks_ : 0) * tick_seconds_;
}

bool StatedLength::is_met() const {
  return stated_seconds_ > 0 && Reaches(stated_seconds_);
}

bool StatedLength::is_complete() const {
  return is_met() && read_seconds() <= stated_seconds_ + kRoughToSeconds;
}

absl::StatusOr<std::string> StatedLength::Shortfall(
    ByteSource& source, uint64_t stated_bytes) const {
  if (stated_bytes != 0) {
    ASSIGN_OR_RETURN(const uint64_t size, source.AwaitSize());
    if (size < stated_bytes) {
      return absl::DataLossError(
          absl::StrCat("cut short: the input ends at byte ", size,
                       ", but should reach byte ", stated_bytes));
    }
  }
  if (is_met()) return "";
  if (stated_seconds_ == 0 || (has_packets_ && read_seconds() == 0)) {
    return InspectTail(source);
  }
  std::string message =
      absl::StrFormat("cut short: there are %.3f s of audio of a stated %.3f s",
                      read_seconds(), stated_seconds_);
  if (is_certain_) return absl::DataLossError(message);
  return message;
}

absl::StatusOr<std::string> StatedLength::InspectTail(
    ByteSource& source) const {
  constexpr uint64_t kLeastZeros = 2048;
  constexpr uint64_t kMostZeros = 32 << 10;
  // In the others, zeros may be silence, or are noticed on the way.
  constexpr std::array<absl::string_view, 7> kNeverEndInZeros = {
      "asf", "flv", "mpeg-ps", "mpeg-ts", "ogg", "truehd", "amr"};
  if (std::ranges::count(kNeverEndInZeros, format_.name) == 0) return "";
  ASSIGN_OR_RETURN(const uint64_t size, source.AwaitSize());
  const uint64_t count = std::min(size, kInspectedTailBytes);
  ASSIGN_OR_RETURN(const std::vector<uint8_t> tail,
                   source.ReadBytes(size - count, count));
  if (format_.name == "ogg") {
    // Some encoders do not mark their last page, and a recording of a live
    // stream, whose clock was running already, ends anywhere.
    const bool is_cut = HowOggEnds(tail) == OggEnd::kInsidePage &&
                        first_ticks_ * tick_seconds_ < kRoughToSeconds;
    return is_cut ? "cut short: the stream has no last page" : "";
  }
  const uint64_t zeros = std::clamp(size / 8, kLeastZeros, kMostZeros);
  const bool is_blank =
      zeros <= count &&
      std::ranges::all_of(std::span(tail).last(zeros),
                          [](uint8_t byte) { return byte == 0; });
  return is_blank ? "the file ends in zeros, as an unfinished copy does" : "";
}

}  // namespace loudmill::libav
