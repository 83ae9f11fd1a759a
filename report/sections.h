#ifndef REPORT_SECTIONS_H_
#define REPORT_SECTIONS_H_

#include <span>
#include <string>

#include "absl/strings/string_view.h"
#include "proto/check.pb.h"
#include "report/describe.h"

// The tables and texts of a report, as HTML.

namespace loudmill {

// The figures that a table has besides the usual ones.
struct Columns {
  bool dialogue = false;
  bool heard = false;  // Dialnorm, and the loudness as heard.

  int count() const { return 5 + (dialogue ? 1 : 0) + (heard ? 2 : 0); }
};

// A sortable table of files or segments, around its `rows`. Each has a verdict,
// a name, FigureCells() and a TimeCell().
std::string ResultTable(absl::string_view name_title,
                        absl::string_view time_title, Columns columns,
                        absl::string_view rows);
std::string VerdictCell(const v1::Compliance& compliance);
std::string FigureCells(const v1::Compliance& compliance,
                        const v1::Loudness& loudness, Columns columns);
std::string TimeCell(double seconds, const v1::Segment& clocks = {});

// A table of labels and texts.
std::string FactTable(std::span<const Fact> facts);

// The rows of the table of inputs, with their SHA-256.
std::string InputRows(const v1::Provenance& provenance);

// All about one file: remedy, clocks, gaps, figures, plot, findings and
// segments, the worst first.
std::string FileSection(absl::string_view name,
                        const v1::CheckResponse& result);

// "−24.0 LUFS (−26.0 to −22.0) · true peak up to −2.0 dBTP".
std::string DescribeLimits(const v1::Limits& limits);

}  // namespace loudmill

#endif  // REPORT_SECTIONS_H_
