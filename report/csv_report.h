#ifndef REPORT_CSV_REPORT_H_
#define REPORT_CSV_REPORT_H_

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "proto/check.pb.h"
#include "proto/measure.pb.h"

namespace loudmill {

// Builds one row of RFC 4180.
class CsvLine {
 public:
  // Text that a spreadsheet would run as a formula gets an apostrophe first.
  CsvLine& Text(absl::string_view text);
  // With `decimals` places; empty if undefined.
  CsvLine& Number(std::optional<double> number, int decimals = 2);

  std::string ToString() const;

 private:
  std::vector<std::string> cells_;
};

// The results of `measure` or `check` as CSV: a row for each programme, or for
// each of its readings or segments if the request asked for those. Each call
// returns its rows, the first after the header, so that they can be streamed.
class CsvReport {
 public:
  // `metering` is the request's, and `inputs` are the names to come.
  CsvReport(const v1::Metering& metering, bool with_verdicts,
            std::span<const std::string> inputs);

  std::string Rows(const v1::MeasureResponse& response);
  std::string Rows(const v1::CheckResponse& response);
  std::string ErrorRow(absl::string_view name, absl::string_view message);

 private:
  template <typename Response>
  std::string RowsOfProgrammes(const Response& response);
  template <typename Response>
  std::string RowsOf(const std::string& name, const Response& result) const;

  bool of_readings_;
  bool of_segments_;
  size_t title_count_;  // Between the input and the error.
  std::string header_;  // Empty once it is given out.
};

}  // namespace loudmill

#endif  // REPORT_CSV_REPORT_H_
