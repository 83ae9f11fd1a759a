#include "audio/status.h"

#include "absl/strings/str_cat.h"

namespace loudmill {

absl::Status At(absl::string_view place, const absl::Status& status) {
  if (status.ok()) return status;
  return {status.code(), absl::StrCat(place, ": ", status.message())};
}

}  // namespace loudmill
