#ifndef REPORT_FINDINGS_H_
#define REPORT_FINDINGS_H_

#include <cstddef>
#include <string>
#include <vector>

#include "proto/compliance.pb.h"

namespace loudmill::cli {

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

}  // namespace loudmill::cli

#endif  // REPORT_FINDINGS_H_
