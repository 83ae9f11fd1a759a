#include "service/jobs/metering_protos.h"

namespace loudmill {

Metering FromProto(const v1::Metering& metering) {
  Metering plain = {.dialogue = metering.dialogue(),
                    .skip_lineup = metering.skip_lineup(),
                    .series = metering.series(),
                    .overview_points = metering.overview_points()};
  for (const v1::Segment& segment : metering.segments()) {
    Segment& added = plain.segments.emplace_back();
    added = {.name = segment.name(), .start_seconds = segment.start_seconds()};
    if (segment.has_end_seconds()) added.end_seconds = segment.end_seconds();
  }
  return plain;
}

v1::Segment ToProto(const Segment& segment) {
  v1::Segment proto;
  proto.set_name(segment.name);
  proto.set_start_seconds(segment.start_seconds);
  if (segment.end_seconds) proto.set_end_seconds(*segment.end_seconds);
  return proto;
}

}  // namespace loudmill
