#include "report/html.h"

#include "absl/strings/str_replace.h"
#include "report/text.h"
#include "report/units.h"

namespace loudmill::cli {

std::string Html(absl::string_view text) {
  return absl::StrReplaceAll(Printable(text), {{"&", "&amp;"},
                                               {"<", "&lt;"},
                                               {">", "&gt;"},
                                               {"\"", "&quot;"},
                                               {"'", "&#39;"}});
}

std::string HtmlFigure(std::optional<double> value) {
  return value ? absl::StrReplaceAll(FormatTenths(value), {{"-", "−"}}) : "–";
}

}  // namespace loudmill::cli
