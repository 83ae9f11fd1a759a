// The part that measuring and checking share.

#ifndef MEDIA_MEASURE_PROGRAMME_H_
#define MEDIA_MEASURE_PROGRAMME_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "analysis/survey/recording.h"
#include "audio/notes.h"
#include "media/log/log_times.h"
#include "media/read/programme.h"

namespace loudmill {

// A stretch of a recording that is measured by itself, such as one spot.
struct Segment {
  std::string name = {};
  double start_seconds = 0;
  std::optional<double> end_seconds = {};  // Absent: to the end.
  // In a request, these stand for the two above.
  std::optional<LoggedTimes> logged = {};
  // Of one that cues made.
  std::optional<AirItem::Kind> kind = {};
  std::string ad_id = {};

  TimeRange range() const;
};

// What was found in a stem that starts with the programme.
struct DialogueStem {
  std::vector<TimeRange> speech = {};
  double duration_seconds = 0;
};

// What to measure besides the usual figures.
struct Metering {
  bool dialogue = false;
  bool skip_lineup = false;
  bool series = false;
  uint32_t overview_points = 0;
  std::vector<Segment> segments = {};
  ClockSettings clocks = {};
  bool recorded_only = false;     // Leaves out segments that have no audio.
  bool breaks = false;            // The stream's cues give the segments.
  bool is_dialogue_stem = false;  // Its passages of speech are found by level.
  std::optional<DialogueStem> dialogue_stem = {};  // Stands for the detector.
};

struct MeasuredProgramme {
  // The metadata that should describe `recording.whole`.
  std::span<const DeclaredLoudness> comparable_metadata() const {
    if (is_excerpt || recording.whole.dialnorm.change_count() != 0) return {};
    return notes.declared_loudness;
  }

  AudioDescription audio;
  SurveyedRecording recording;
  std::vector<Segment> segments;  // One for each of `recording.segments`.
  StreamNotes notes;
  bool is_excerpt = false;
  bool is_rendition = false;  // Of a playlist or a manifest.
  Timeline timeline;          // With `clocks` set.
  ClockSettings clocks;
};

// Reads `programme`, which `selection` opened, and looks for what `metering`
// and `watch` ask. `programme_needs_dialogue` is for that between breaks.
absl::StatusOr<MeasuredProgramme> MeasureProgramme(
    Programme& programme, const Selection& selection, const Metering& metering,
    const Watch& watch, bool programme_needs_dialogue = false);

// A player switches among renditions, so they should be heard alike. A warning
// if `other` is one that is not, and empty otherwise.
std::string CompareRenditions(const MeasuredProgramme& first,
                              const MeasuredProgramme& other);

}  // namespace loudmill

#endif  // MEDIA_MEASURE_PROGRAMME_H_
