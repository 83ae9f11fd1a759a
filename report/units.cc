#include "report/units.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"

namespace loudmill {
namespace {

// Figures arrive in hundredths, of which a double holds only a neighbour: going
// through the whole number keeps -23.05 a half. Adding 0 turns -0 into 0.
double RoundToTenths(double value) {
  return std::round(std::round(value * 100) / 10) / 10 + 0.0;
}

}  // namespace

std::string FormatTenths(std::optional<double> value) {
  return value ? absl::StrFormat("%.1f", RoundToTenths(*value)) : "-";
}

std::string HtmlFigure(std::optional<double> value) {
  return value ? absl::StrReplaceAll(FormatTenths(value), {{"-", "−"}}) : "–";
}

std::string FormatLevel(std::optional<double> value, absl::string_view unit) {
  return value ? absl::StrCat(FormatTenths(value), " ", unit) : "-";
}

std::string FormatGain(double gain_db) {
  return absl::StrFormat("%+.1f dB", RoundToTenths(gain_db));
}

std::string FormatTime(std::optional<double> seconds) {
  if (!seconds || !std::isfinite(*seconds)) return "-";
  const int64_t tenths = std::llround(std::clamp(*seconds, 0.0, 1e15) * 10);
  const int64_t minutes = tenths / 600;
  const std::string start =
      minutes < 60 ? absl::StrCat(minutes)
                   : absl::StrFormat("%d:%02d", minutes / 60, minutes % 60);
  return absl::StrFormat("%s:%02d.%d", start, tenths / 10 % 60, tenths % 10);
}

std::string FormatRate(uint32_t rate_hz) {
  return absl::StrCat(rate_hz / 1000.0, " kHz");
}

std::string FormatCount(uint64_t count, absl::string_view noun) {
  return absl::StrCat(count, " ", noun, count == 1 ? "" : "s");
}

std::string FormatName(absl::string_view snake_case) {
  std::string name = absl::StrReplaceAll(snake_case, {{"_", " "}});
  if (!name.empty()) name[0] = absl::ascii_toupper(name[0]);
  return name;
}

}  // namespace loudmill
