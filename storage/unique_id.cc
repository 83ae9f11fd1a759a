#include "storage/unique_id.h"

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <mutex>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"

namespace loudmill {

std::string NewUniqueId() {
  static std::mutex mutex;
  static int64_t time_us = 0;
  const std::lock_guard lock(mutex);
  time_us = std::max(time_us + 1, absl::GetCurrentTimeNanos() / 1000);
  return absl::StrCat(absl::Hex(time_us, absl::kZeroPad14),
                      absl::Hex(arc4random(), absl::kZeroPad8),
                      absl::Hex(arc4random() & 0xff, absl::kZeroPad2));
}

bool IsUniqueId(absl::string_view text) {
  return text.size() == 24 &&
         text.find_first_not_of("0123456789abcdef") == text.npos;
}

absl::Time TimeOfUniqueId(absl::string_view id) {
  int64_t time_us = 0;
  if (!absl::SimpleHexAtoi(id.substr(0, 14), &time_us)) time_us = 0;
  return absl::FromUnixMicros(time_us);
}

}  // namespace loudmill
