// What every function of the C API does on the way in and out.

#ifndef INCLUDE_BINDING_BOUNDARY_H_
#define INCLUDE_BINDING_BOUNDARY_H_

#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "include/loudmill/loudmill.h"
#include "media/read/listener.h"

namespace loudmill::binding {

// The status of `work`, or of what it throws.
absl::Status Caught(absl::FunctionRef<absl::Status()> work);

// The same for a C caller. It never throws.
loudmill_error* Guarded(absl::FunctionRef<absl::Status()> work);

// What a reader, a decoder and a meter have in common.
class Handle {
 public:
  absl::Status SetLimits(const loudmill_limit* limits, size_t count);

  // Runs `work` under the handle's limits. An error is final, because what
  // came after it would lack a piece with nothing to show for that.
  absl::Status Advance(absl::FunctionRef<absl::Status()> work);

 private:
  InputLimits limits_;
  absl::Status status_;
};

// INVALID_ARGUMENT if the argument `name` is null.
absl::Status Require(const void* argument, absl::string_view name);

// The same for where a result goes, which is null until there is one.
template <typename Result>
absl::Status RequireOutput(Result** output, absl::string_view name) {
  if (output != nullptr) *output = nullptr;
  return Require(output, name);
}

absl::Status CopyStruct(const void* from, void* to, size_t size);

// A struct from a caller who was built with any version of the header. Members
// that the caller lacks are zero, and those that we lack must be.
template <typename Struct>
absl::StatusOr<Struct> ReadStruct(const Struct* given) {
  Struct known = {};
  if (given != nullptr)
    RETURN_IF_ERROR(CopyStruct(given, &known, sizeof known));
  return known;
}

absl::StatusOr<Listening> ReadListening(const loudmill_listening* given);

inline double OrNan(std::optional<double> value) { return value.value_or(NAN); }

// Pointers into `texts`.
std::vector<const char*> CStrings(const std::vector<std::string>& texts);

}  // namespace loudmill::binding

#endif  // INCLUDE_BINDING_BOUNDARY_H_
