#ifndef CLI_OUTPUT_TERMINAL_H_
#define CLI_OUTPUT_TERMINAL_H_

#include <cstddef>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace loudmill::cli {

enum class Style { kPlain, kBold, kDim, kGood, kWarning, kBad };

// `text` in `style`, if standard output is a terminal and NO_COLOR is not set.
std::string Styled(Style style, absl::string_view text);

// Writes to standard output. Text from outside must be made Printable() first.
void Print(absl::string_view text);

// Not OK if something that was printed could not be written.
absl::Status PrintStatus();

// Each writes one line to standard error, and makes `message` printable.
void PrintError(absl::string_view message);
void PrintWarning(absl::string_view message);
void PrintNote(absl::string_view message);

// Whether standard error is a terminal that can redraw a line.
bool CanShowProgress();

// Replaces the transient last line of standard error with `label` and as much
// of the end of `detail` as fits. Any other output removes the line.
void ShowProgress(absl::string_view label, absl::string_view detail);
void HideProgress();

// Whether standard output is a terminal that can move its cursor.
bool CanRedrawOutput();
size_t OutputColumns();

}  // namespace loudmill::cli

#endif  // CLI_OUTPUT_TERMINAL_H_
