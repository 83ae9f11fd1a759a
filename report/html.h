#ifndef REPORT_HTML_H_
#define REPORT_HTML_H_

#include <optional>
#include <string>

#include "absl/strings/string_view.h"

namespace loudmill::cli {

// Any bytes as the text of an element or of a quoted attribute.
std::string Html(absl::string_view text);

// To a tenth, with a true minus sign; a dash if undefined.
std::string HtmlFigure(std::optional<double> value);

}  // namespace loudmill::cli

#endif  // REPORT_HTML_H_
