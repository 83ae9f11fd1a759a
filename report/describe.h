// Parts of a response in words, for text, CSV and HTML alike.

#ifndef REPORT_DESCRIBE_H_
#define REPORT_DESCRIBE_H_

#include <cstddef>
#include <string>
#include <vector>

#include "proto/audio.pb.h"
#include "proto/compliance.pb.h"

namespace loudmill {

// "als, 48 kHz, 24-bit, stereo, 0:30.0".
std::string DescribeAudio(const v1::Audio& audio);

// "film.mxf (programme 2, tracks 3+4)".
std::string ProgrammeName(const std::string& input, int number,
                          const v1::Audio& audio);

struct FindingLine {
  bool fails;
  std::string when;  // "0:07.5 to 0:09.0"; empty if it concerns the whole.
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
