#include "container/libav/write/copy_clock.h"

#include <algorithm>
#include <cstdlib>

#include "audio/status.h"
#include "codec/libav/handles.h"

namespace loudmill::libav {
namespace {

constexpr int64_t kSecondTicks = 90000;
constexpr int64_t kLeastJumpTicks = kSecondTicks / 2;
// Tracks are not cut at quite the same time.
constexpr int64_t kSameJumpTicks = 2 * kSecondTicks;
constexpr size_t kMaxJumps = 10000;

// Whether the programme's time went on with the clock, through a step of
// `ticks` at `programme_ticks`.
bool IsGap(const Timeline& timeline, int64_t programme_ticks, int64_t ticks) {
  constexpr double kMarginSeconds = 0.4;
  const double seconds = static_cast<double>(programme_ticks) / kSecondTicks;
  const std::optional<double> before =
      timeline.ContainerClockAt(seconds - kMarginSeconds);
  const std::optional<double> after =
      timeline.ContainerClockAt(seconds + kMarginSeconds);
  return ticks > 0 && before && after &&
         std::abs(*after - *before - 2 * kMarginSeconds) * kSecondTicks <
             static_cast<double>(ticks) / 2;
}

}  // namespace

absl::Status CopyClock::Survey(Input& input, int stream_index,
                               const Timeline* timeline) {
  may_jump_ = timeline != nullptr;
  int64_t closed_ticks = 0;
  for (AVStream* stream : input.streams()) {
    if (stream->index != stream_index) stream->discard = AVDISCARD_ALL;
  }
  const Owned<AVPacket> packet = NewPacket();
  std::optional<int64_t> next_pts;
  while (!first_pts_ || (may_jump_ && audio_jumps_.size() < kMaxJumps)) {
    ASSIGN_OR_RETURN(const bool has_packet, input.Read(*packet));
    if (!has_packet) break;
    if (packet->stream_index != stream_index || packet->pts == AV_NOPTS_VALUE)
      continue;
    if (!first_pts_) first_pts_ = packet->pts;
    if (next_pts && std::abs(packet->pts - *next_pts) > kLeastJumpTicks) {
      const Jump jump = {*next_pts, packet->pts - *next_pts};
      if (!IsGap(*timeline, jump.from - closed_ticks - *first_pts_,
                 jump.ticks)) {
        audio_jumps_.push_back(jump);
        closed_ticks += jump.ticks;
      }
    }
    next_pts = av_sat_add64(packet->pts, packet->duration);
  }
  return absl::OkStatus();
}

void CopyClock::Mend(const AVStream& stream, AVPacket& packet) {
  tracks_.resize(std::max<size_t>(tracks_.size(), stream.index + 1));
  Track& track = tracks_[stream.index];
  // Matroska's muxer refuses a packet without a pts, as AVI has them.
  if (packet.pts == AV_NOPTS_VALUE) {
    if (packet.dts == AV_NOPTS_VALUE)
      packet.dts = track.next_dts.value_or(AV_NOPTS_VALUE);
    packet.pts = packet.dts;
  }
  if (packet.dts != AV_NOPTS_VALUE) {
    const AVMediaType kind = stream.codecpar->codec_type;
    if (!track.next_dts ||
        (kind != AVMEDIA_TYPE_VIDEO && kind != AVMEDIA_TYPE_AUDIO)) {
      track.shift = latest_shift_;
    } else if (may_jump_ &&
               std::abs(packet.dts - *track.next_dts) > kLeastJumpTicks) {
      Close({*track.next_dts, packet.dts - *track.next_dts}, track);
    }
    track.next_dts = av_sat_add64(packet.dts, packet.duration);
    packet.dts += track.shift;
  }
  if (packet.pts != AV_NOPTS_VALUE) packet.pts += track.shift;
}

void CopyClock::Close(Jump jump, Track& track) {
  const auto same = std::find_if(
      audio_jumps_.begin() + static_cast<ptrdiff_t>(track.next_jump),
      audio_jumps_.end(), [&](const Jump& audio) {
        return std::abs(audio.from - jump.from) < kSameJumpTicks &&
               std::abs(audio.ticks - jump.ticks) < kSameJumpTicks;
      });
  if (same != audio_jumps_.end()) {
    track.next_jump = same - audio_jumps_.begin() + 1;
    latest_shift_ = track.shift -= same->ticks;
    has_closed_jump_ = true;
  } else {
    // A pause of this track alone, in which the clock may have jumped. Time
    // cannot run backwards in any case.
    track.shift = std::max(latest_shift_, track.shift - jump.ticks);
    has_closed_jump_ |= jump.ticks < 0;
  }
}

}  // namespace loudmill::libav
