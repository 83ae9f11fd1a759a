#ifndef STORAGE_UNIQUE_ID_H_
#define STORAGE_UNIQUE_ID_H_

#include <string>

#include "absl/strings/string_view.h"
#include "absl/time/time.h"

namespace loudmill {

// 24 hexadecimal digits that no other process or machine makes. Later ones sort
// after earlier ones, as far as the clocks agree.
std::string NewUniqueId();

bool IsUniqueId(absl::string_view text);

// When `id` was made.
absl::Time TimeOfUniqueId(absl::string_view id);

}  // namespace loudmill

#endif  // STORAGE_UNIQUE_ID_H_
