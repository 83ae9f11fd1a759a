#include "service/jobs/metering_protos.h"

namespace loudmill {
namespace {

LoggedTimes TimesOf(const v1::Segment& segment) {
  LoggedTimes times = {.start_clock = segment.start_clock(),
                       .end_clock = segment.end_clock(),
                       .start_timecode = segment.start_timecode(),
                       .end_timecode = segment.end_timecode(),
                       .duration_timecode = segment.duration_timecode()};
  if (segment.has_start_seconds())
    times.start_seconds = segment.start_seconds();
  if (segment.has_end_seconds()) times.end_seconds = segment.end_seconds();
  if (segment.has_duration_seconds())
    times.duration_seconds = segment.duration_seconds();
  return times;
}

}  // namespace

Metering FromProto(const v1::Metering& metering) {
  Metering plain = {.dialogue = metering.dialogue(),
                    .skip_lineup = metering.skip_lineup(),
                    .series = metering.series(),
                    .overview_points = metering.overview_points(),
                    .clocks = {.clock_start = metering.clock_start(),
                               .timecode_start = metering.timecode_start(),
                               .frame_rate = metering.frame_rate(),
                               .time_zone = metering.time_zone()},
                    .recorded_only = metering.recorded_only()};
  plain.breaks = metering.breaks();
  plain.is_dialogue_stem = metering.is_dialogue_stem();
  if (metering.has_dialogue_stem()) {
    DialogueStem& stem = plain.dialogue_stem.emplace();
    stem.duration_seconds = metering.dialogue_stem().duration_seconds();
    for (const v1::TimeRange& passage : metering.dialogue_stem().speech())
      stem.speech.push_back({passage.start_seconds(), passage.end_seconds()});
  }
  for (const v1::Segment& segment : metering.segments()) {
    Segment& added = plain.segments.emplace_back();
    added = {.name = segment.name(), .logged = TimesOf(segment)};
    added.ad_id = segment.ad_id();
  }
  return plain;
}

v1::Segment ToProto(const Segment& segment) {
  v1::Segment proto;
  proto.set_name(segment.name);
  proto.set_start_seconds(segment.start_seconds);
  if (segment.end_seconds) proto.set_end_seconds(*segment.end_seconds);
  if (segment.kind) {
    static_assert(static_cast<int>(AirItem::Kind::kAdvert) + 1 ==
                  v1::Segment::ADVERT);
    proto.set_kind(
        static_cast<v1::Segment::Kind>(static_cast<int>(*segment.kind) + 1));
    proto.set_start_seconds(ToMicrosecond(proto.start_seconds()));
    proto.set_end_seconds(ToMicrosecond(proto.end_seconds()));
  }
  proto.set_ad_id(segment.ad_id);
  return proto;
}

v1::DialnormChange ToProto(const DialnormLog::Change& change) {
  v1::DialnormChange proto;
  proto.set_time_seconds(ToMicrosecond(change.time_seconds));
  if (change.dialnorm_lufs) proto.set_dialnorm_lufs(*change.dialnorm_lufs);
  return proto;
}

void NameTimes(const ClockNamer& namer, v1::Segment& segment) {
  segment.set_start_clock(namer.WallClockAt(segment.start_seconds()));
  segment.set_start_timecode(namer.TimecodeAt(segment.start_seconds()));
  if (!segment.has_end_seconds()) return;
  segment.set_end_clock(namer.WallClockAt(segment.end_seconds()));
  segment.set_end_timecode(namer.TimecodeAt(segment.end_seconds()));
}

void NameTimes(const ClockNamer& namer, v1::Compliance& compliance) {
  for (v1::Finding& finding : *compliance.mutable_findings()) {
    if (finding.has_time_seconds())
      NameTime(namer, finding.time_seconds(), finding);
  }
}

}  // namespace loudmill
