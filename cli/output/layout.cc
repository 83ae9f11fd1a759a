#include "cli/output/layout.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "report/text.h"

namespace loudmill::cli {

void FieldList::Add(absl::string_view label, absl::string_view value,
                    Style style) {
  fields_.push_back({Printable(label), Printable(value), style,
                     std::exchange(gap_is_due_, false)});
}

std::string FieldList::ToString(size_t indent) const {
  size_t label_width = 0;
  for (const Field& field : fields_) {
    label_width = std::max(label_width, DisplayWidth(field.label));
  }
  std::string text;
  for (const Field& field : fields_) {
    absl::StrAppend(&text, field.follows_gap ? "\n" : "",
                    std::string(indent, ' '),
                    AlignLeft(field.label, label_width + 2),
                    Styled(field.style, field.value), "\n");
  }
  return text;
}

std::string Table::Row(const std::vector<Cell>& cells) {
  if (std::exchange(has_heading_, true)) return Line(cells);
  std::vector<Cell> titles;
  std::vector<Cell> units;
  for (const Column& column : columns_) {
    titles.push_back({std::string(column.title), Style::kBold});
    units.push_back({std::string(column.unit), Style::kDim});
  }
  while (!units.empty() && units.back().text.empty()) units.pop_back();
  return absl::StrCat(Line(titles), units.empty() ? "" : Line(units),
                      Line(cells));
}

std::string Table::Line(const std::vector<Cell>& cells) const {
  std::string line;
  bool is_first = true;
  for (size_t i = 0; i < std::min(cells.size(), columns_.size()); ++i) {
    const Column& column = columns_[i];
    if (!column.is_shown) continue;
    const size_t width = std::max(column.min_width, column.title.size());
    std::string text = Printable(cells[i].text);
    if (i + 1 < columns_.size() || column.min_width > 0 ||
        !column.unit.empty()) {
      text = column.is_text ? AlignLeft(text, width) : AlignRight(text, width);
    }
    absl::StrAppend(&line, std::exchange(is_first, false) ? "" : "  ",
                    Styled(cells[i].style, text));
  }
  return line + "\n";
}

}  // namespace loudmill::cli
