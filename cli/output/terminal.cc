#include "cli/output/terminal.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <mutex>

#include "absl/strings/str_cat.h"
#include "report/text.h"

namespace loudmill::cli {
namespace {

constexpr absl::string_view kEraseLine = "\r\x1b[K";

std::mutex output_mutex;
bool progress_is_shown = false;
int print_errno = 0;

absl::string_view Variable(const char* name) {
  return absl::NullSafeStringView(std::getenv(name));
}

bool IsTerminal(int descriptor) {
  return isatty(descriptor) != 0 && Variable("TERM") != "dumb";
}

bool WantsColour(int descriptor) {
  return IsTerminal(descriptor) && Variable("NO_COLOR").empty();
}

size_t Columns(int descriptor) {
  winsize size = {};
  const bool known = ioctl(descriptor, TIOCGWINSZ, &size) == 0;
  return known && size.ws_col > 0 ? size.ws_col : 80;
}

std::string Paint(Style style, absl::string_view text, bool colour) {
  constexpr const char* kCodes[] = {"", "1", "2", "1;32", "33", "1;31"};
  if (!colour || style == Style::kPlain) return std::string(text);
  return absl::StrCat("\x1b[", kCodes[static_cast<int>(style)], "m", text,
                      "\x1b[0m");
}

bool Put(absl::string_view text, std::FILE* stream) {
  return std::fwrite(text.data(), 1, text.size(), stream) == text.size() &&
         std::fflush(stream) == 0;
}

void EraseProgress() {
  if (progress_is_shown) Put(kEraseLine, stderr);
  progress_is_shown = false;
}

void PrintMessage(Style style, absl::string_view kind,
                  absl::string_view message) {
  const std::lock_guard lock(output_mutex);
  EraseProgress();
  Put(absl::StrCat(Paint(style, kind, WantsColour(STDERR_FILENO)), " ",
                   Printable(message), "\n"),
      stderr);
}

}  // namespace

std::string Styled(Style style, absl::string_view text) {
  static const bool colour = WantsColour(STDOUT_FILENO);
  return Paint(style, text, colour);
}

void Print(absl::string_view text) {
  const std::lock_guard lock(output_mutex);
  EraseProgress();
  if (!Put(text, stdout)) print_errno = errno;
}

absl::Status PrintStatus() {
  const std::lock_guard lock(output_mutex);
  if (print_errno == 0) return absl::OkStatus();
  return absl::ErrnoToStatus(print_errno, "standard output: cannot write");
}

void PrintError(absl::string_view message) {
  PrintMessage(Style::kBad, "error:", message);
}

void PrintWarning(absl::string_view message) {
  PrintMessage(Style::kWarning, "warning:", message);
}

void PrintNote(absl::string_view message) {
  PrintMessage(Style::kDim, "note:", message);
}

bool CanShowProgress() { return IsTerminal(STDERR_FILENO); }

void ShowProgress(absl::string_view label, absl::string_view detail) {
  if (!CanShowProgress()) return;
  // A line that wraps could not be erased.
  const size_t room = Columns(STDERR_FILENO) - 1;
  const std::string start = KeepEnd(absl::StrCat(label, "  "), room);
  const std::lock_guard lock(output_mutex);
  Put(absl::StrCat(kEraseLine, start,
                   KeepEnd(Printable(detail), room - DisplayWidth(start))),
      stderr);
  progress_is_shown = true;
}

void HideProgress() {
  const std::lock_guard lock(output_mutex);
  EraseProgress();
}

bool CanRedrawOutput() { return IsTerminal(STDOUT_FILENO); }

size_t OutputColumns() { return Columns(STDOUT_FILENO); }

}  // namespace loudmill::cli
