#ifndef REPORT_HTML_REPORT_H_
#define REPORT_HTML_REPORT_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "proto/check.pb.h"
#include "proto/profiles.pb.h"

namespace loudmill {

// The results of `check` as one web page that needs nothing else.
class HtmlReport {
 public:
  explicit HtmlReport(const v1::Profile& profile) : profile_(profile) {}

  // How fine an overview to ask for.
  static uint32_t PointsPerPlot(size_t file_count);

  void Add(const v1::CheckResponse& response);
  void AddError(absl::string_view name, absl::string_view message);

  std::string ToHtml() const;

 private:
  struct Entry {
    std::string name;     // As HTML, like the others.
    std::string verdict;  // The cell ahead of the name in the batch's table.
    // The cells after it, for a table without dialnorm and for one with it.
    std::array<std::string, 2> figures;
    bool fails = false;
    std::string section;  // Empty past the limit on sections.
  };

  void AddProgramme(absl::string_view name, const v1::CheckResponse& result);
  std::string Banner() const;
  std::string BatchTable() const;
  std::string Record() const;

  v1::Profile profile_;
  std::vector<Entry> entries_;
  std::string subject_ = "file";  // Or "segment": what is counted.
  size_t passed_ = 0;
  size_t failed_ = 0;
  size_t not_processed_ = 0;
  size_t passing_sections_ = 0;
  size_t failing_sections_ = 0;
  bool lacks_sections_ = false;
  bool has_dialnorm_ = false;
  std::set<std::string> versions_;  // Of loudmill; stored jobs may differ.
  std::string input_rows_;
};

}  // namespace loudmill

#endif  // REPORT_HTML_REPORT_H_
