#ifndef REPORT_SECTIONS_H_
#define REPORT_SECTIONS_H_

#include <string>

#include "absl/strings/string_view.h"
#include "proto/check.pb.h"

// The tables and texts of a report, as HTML.

namespace loudmill {

// A sortable table of files or segments, around its `rows`. Each has a verdict,
// a name, FigureCells() and a time.
std::string ResultTable(absl::string_view name_title,
                        absl::string_view time_title, bool with_dialogue,
                        absl::string_view rows);
std::string VerdictCell(const v1::Compliance& compliance);
std::string FigureCells(const v1::Compliance& compliance,
                        const v1::Loudness& loudness, bool with_dialogue,
                        double seconds);

// All about one file: remedy, figures, plot, findings and segments.
std::string FileSection(absl::string_view name,
                        const v1::CheckResponse& result);

// "−24.0 LUFS (−26.0 to −22.0) · true peak up to −2.0 dBTP".
std::string DescribeLimits(const v1::Limits& limits);

}  // namespace loudmill

#endif  // REPORT_SECTIONS_H_
