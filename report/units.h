#ifndef REPORT_UNITS_H_
#define REPORT_UNITS_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/strings/string_view.h"

// An optional field of a Protobuf message as a std::optional.
#define OPTIONAL_FIELD(message, field) \
  ((message).has_##field() ? std::optional((message).field()) : std::nullopt)

namespace loudmill {

// To a tenth, with halves away from zero: "-23.0". "-" if undefined.
std::string FormatTenths(std::optional<double> value);

// The same for a page, with a true minus sign or a dash.
std::string HtmlFigure(std::optional<double> value);

// "-23.0 LUFS", or "-" if undefined.
std::string FormatLevel(std::optional<double> value, absl::string_view unit);

// Always with its sign: "+0.4 dB".
std::string FormatGain(double gain_db);

// "0:07.5" or "1:02:07.5". "-" if undefined.
std::string FormatTime(std::optional<double> seconds);

// "44.1 kHz".
std::string FormatRate(uint32_t rate_hz);

// "1 file", "2 files".
std::string FormatCount(uint64_t count, absl::string_view noun);

// "frame_length" as "Frame length".
std::string FormatName(absl::string_view snake_case);

}  // namespace loudmill

#endif  // REPORT_UNITS_H_
