#ifndef CLI_OUTPUT_LAYOUT_H_
#define CLI_OUTPUT_LAYOUT_H_

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/string_view.h"
#include "cli/output/terminal.h"

// Aligned text. All that goes in is made printable.

namespace loudmill::cli {

// Labels with their values beside them.
class FieldList {
 public:
  // An empty label continues the field above.
  void Add(absl::string_view label, absl::string_view value,
           Style style = Style::kPlain);

  // The next field starts a new paragraph.
  void AddGap() { gap_is_due_ = !fields_.empty(); }

  std::string ToString(size_t indent = 2) const;

 private:
  struct Field {
    std::string label;
    std::string value;
    Style style;
    bool follows_gap;
  };

  std::vector<Field> fields_;
  bool gap_is_due_ = false;
};

// Columns of set widths, so that each row can be printed as soon as it is
// known. The last column has any width, and suits a file's name.
class Table {
 public:
  struct Column {
    absl::string_view title;
    absl::string_view unit = {};
    size_t min_width = 0;
    bool is_text = false;  // Figures align right.
    bool is_shown = true;  // If not, its cells are ignored.
  };
  struct Cell {
    std::string text;
    Style style = Style::kPlain;
  };

  explicit Table(std::vector<Column> columns) : columns_(std::move(columns)) {}

  // One line, after the heading if it is the first.
  std::string Row(const std::vector<Cell>& cells);

 private:
  std::string Line(const std::vector<Cell>& cells) const;

  std::vector<Column> columns_;
  bool has_heading_ = false;
};

}  // namespace loudmill::cli

#endif  // CLI_OUTPUT_LAYOUT_H_
