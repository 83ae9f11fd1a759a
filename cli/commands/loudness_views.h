// The ways to show the results of `measure` and `check`, run now or stored.

#ifndef CLI_COMMANDS_LOUDNESS_VIEWS_H_
#define CLI_COMMANDS_LOUDNESS_VIEWS_H_

#include <memory>
#include <span>
#include <string>
#include <type_traits>
#include <utility>

#include "audio/status.h"
#include "cli/commands/view.h"
#include "cli/output/output_target.h"
#include "proto/check.pb.h"
#include "proto/measure.pb.h"
#include "report/csv_report.h"
#include "report/html_report.h"

namespace loudmill::cli {

// Each programme `in_full`, or as a row of one table.
std::unique_ptr<View<v1::MeasureResponse>> MakeMeasureText(bool in_full,
                                                           bool with_dialogue);

std::unique_ptr<View<v1::CheckResponse>> MakeCheckText(bool in_full,
                                                       bool with_dialogue);

template <typename Response>
class CsvView final : public View<Response> {
 public:
  CsvView(const v1::Metering& metering, std::span<const std::string> inputs)
      : report_(metering, std::is_same_v<Response, v1::CheckResponse>, inputs) {
  }

  void Add(const Response& response) override { Print(report_.Rows(response)); }
  void AddError(const std::string& path, const absl::Status& error) override {
    Print(report_.ErrorRow(path, error.message()));
  }

 private:
  CsvReport report_;
};

class ReportView final : public View<v1::CheckResponse> {
 public:
  ReportView(const v1::Profile& profile, OutputTarget output)
      : report_(profile), output_(std::move(output)) {}

  void Add(const v1::CheckResponse& response) override {
    report_.Add(response);
  }
  void AddError(const std::string& path, const absl::Status& error) override {
    report_.AddError(path, error.message());
  }
  absl::Status Finish() override {
    RETURN_IF_ERROR(output_.Append(report_.ToHtml()));
    return output_.Commit();
  }

 private:
  HtmlReport report_;
  OutputTarget output_;
};

}  // namespace loudmill::cli

#endif  // CLI_COMMANDS_LOUDNESS_VIEWS_H_
