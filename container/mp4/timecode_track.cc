#include "container/mp4/timecode_track.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "audio/bit_reader.h"
#include "audio/status.h"
#include "container/mp4/movie_boxes.h"
#include "container/mp4/sample_table_boxes.h"

namespace loudmill::mp4 {
namespace {

constexpr uint32_t kDropFrameFlag = 1;
constexpr double kLongestSkipSeconds = 1e9;

std::optional<FrameRate> RateOf(const Box& entry) {
  BitReader bits(entry.payload());
  bits.Skip(96);  // Reserved fields and the data reference.
  const uint32_t flags = bits.Read(32);
  const double ticks_per_second = bits.Read(32);
  const uint32_t frame_ticks = bits.Read(32);
  if (bits.overrun() || frame_ticks == 0) return std::nullopt;
  return FrameRateOf(ticks_per_second / frame_ticks,
                     (flags & kDropFrameFlag) != 0);
}

absl::StatusOr<double> SkippedSeconds(const BoxList& trak) {
  ASSIGN_OR_RETURN(const BoxList mdia, trak.Enter({"mdia"}));
  ASSIGN_OR_RETURN(const auto header, ParseChild<MediaHeader>(mdia, "mdhd"));
  ASSIGN_OR_RETURN(const BoxList edts, trak.Enter({"edts"}));
  ASSIGN_OR_RETURN(const auto list, ParseChild<EditList>(edts, "elst"));
  if (list.entries.empty() || header.ticks_per_second == 0) return 0;
  return std::clamp(static_cast<double>(list.entries[0].media_time_ticks) /
                        header.ticks_per_second,
                    0.0, kLongestSkipSeconds);
}

absl::StatusOr<std::optional<TimecodeTrack>> ParseTrack(const Box& box) {
  ASSIGN_OR_RETURN(const BoxList trak, BoxList::In(box));
  ASSIGN_OR_RETURN(const BoxList stbl, trak.Enter({"mdia", "minf", "stbl"}));
  ASSIGN_OR_RETURN(const Box stsd, stbl.Require("stsd"));
  ASSIGN_OR_RETURN(const BoxList entries,
                   BoxList::In(stsd, EntryCount::kFieldBytes));
  const Box* entry = entries.Find("tmcd");
  if (entry == nullptr) return std::nullopt;
  const Box* co64 = stbl.Find("co64");
  ASSIGN_OR_RETURN(const ChunkOffsets chunks,
                   co64 != nullptr ? ParseBox(*co64, ChunkOffsets{.wide = true})
                                   : ParseChild<ChunkOffsets>(stbl, "stco"));
  const std::optional<FrameRate> rate = RateOf(*entry);
  if (!rate || chunks.offsets.empty()) return std::nullopt;
  return TimecodeTrack{*rate, chunks.offsets[0],
                       SkippedSeconds(trak).value_or(0)};
}

}  // namespace

std::optional<TimecodeTrack> FindTimecodeTrack(const BoxList& moov) {
  for (const Box& box : moov) {
    if (box.type != "trak") continue;
    if (auto track = ParseTrack(box).value_or(std::nullopt)) return track;
  }
  return std::nullopt;
}

std::optional<Timecode> ReadStartTimecode(ByteSource& source,
                                          const TimecodeTrack& track) {
  std::array<uint8_t, 4> sample = {};
  if (!source.ReadExactly(track.first_sample_offset, sample).ok()) {
    return std::nullopt;
  }
  return Timecode{BitReader(sample).ReadSigned(32) +
                      std::llround(track.skipped_seconds * track.rate.fps()),
                  track.rate};
}

}  // namespace loudmill::mp4
