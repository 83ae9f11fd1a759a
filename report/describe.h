// Parts of a response in words, for text, CSV and HTML alike.

#ifndef REPORT_DESCRIBE_H_
#define REPORT_DESCRIBE_H_

#include <cstddef>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "proto/audio.pb.h"
#include "proto/compliance.pb.h"
#include "proto/loudness.pb.h"

namespace loudmill {

// "als, 48 kHz, 24-bit, stereo, 0:30.0".
std::string DescribeAudio(const v1::Audio& audio);

// "film.mxf (programme 2, tracks 3+4)".
std::string ProgrammeName(const std::string& input, int number,
                          const v1::Audio& audio);

// "2026-12-24 23:59:55.0", of a wall clock in a response; empty if that is.
std::string FormatClock(absl::string_view clock);

// Its name, with its Ad-ID if that is another.
std::string SegmentName(const v1::Segment& segment);

// A line for each, such as {"Gaps", "0:05.0 to 0:07.0"}.
struct Fact {
  std::string label;  // Empty if it goes on from the line before.
  std::string text;
  bool is_fault = false;
};

// The stretch that was covered, by wall clock and by timecode.
std::vector<Fact> DescribeClocks(const v1::Segment& covered);

// Gaps and overlaps, of each no more than `most` and a count of the rest.
std::vector<Fact> DescribeGaps(const v1::Audio& audio, int most);

std::vector<Fact> DescribeChanges(
    const google::protobuf::RepeatedPtrField<v1::DialnormChange>& changes,
    int most);

// "-17.0 LUFS, with dialnorm -31.0"; empty if the stream sends none.
std::string DescribeHeard(const v1::Loudness& loudness);

struct FindingLine {
  bool fails;
  // "0:07.5 to 0:09.0 (10:00:07:12)"; empty if it concerns the whole.
  std::string when;
  std::string text;

  // "at 0:07.5: true peak is ...".
  std::string ToString() const;
};

// Failures first, by time. Of a rule with more than `most_of_a_rule` findings
// the worst are kept, and a line counts the others.
std::vector<FindingLine> FindingLines(const v1::Compliance& compliance,
                                      size_t most_of_a_rule);

// Calls `on_result(name, result)` or `on_error(name, message)` for each
// programme of a MeasureResponse or CheckResponse, as if it were an input.
template <typename Response>
void ForEachProgramme(const Response& response, const auto& on_result,
                      const auto& on_error) {
  if (response.programmes().empty()) on_result(response.input(), response);
  int number = 0;
  for (const Response& programme : response.programmes()) {
    const std::string name =
        ProgrammeName(response.input(), ++number, programme.audio());
    if (programme.has_error()) {
      on_error(name, programme.error().message());
    } else {
      on_result(name, programme);
    }
  }
}

}  // namespace loudmill

#endif  // REPORT_DESCRIBE_H_
