#include "include/binding/boundary.h"

#include <algorithm>
#include <cstring>
#include <exception>
#include <new>
#include <span>

#include "absl/strings/str_cat.h"
#include "audio/reason.h"

namespace loudmill::binding {
namespace {

// No struct will grow to this, so such a size was never set.
constexpr size_t kMostStructBytes = 4096;

struct Error : loudmill_error {
  std::string text;
};

// For when not even an error can be allocated.
loudmill_error out_of_memory = {LOUDMILL_RESOURCE_EXHAUSTED,
                                LOUDMILL_REASON_NONE, "out of memory"};

loudmill_reason ReasonFor(const absl::Status& status) {
  const std::optional<Reason> reason = ReasonOf(status);
  if (reason == Reason::kNotMedia) return LOUDMILL_REASON_NOT_MEDIA;
  if (reason == Reason::kNoAudio) return LOUDMILL_REASON_NO_AUDIO;
  if (reason == Reason::kPastLimit) return LOUDMILL_REASON_PAST_LIMIT;
  return LOUDMILL_REASON_NONE;
}

}  // namespace

absl::Status Caught(absl::FunctionRef<absl::Status()> work) {
  try {
    return work();
  } catch (const std::bad_alloc&) {
    // Without a message, this status allocates nothing.
    return {absl::StatusCode::kResourceExhausted, ""};
  } catch (const std::exception& exception) {
    return absl::InternalError(exception.what());
  }
}

loudmill_error* Guarded(absl::FunctionRef<absl::Status()> work) {
  try {
    const absl::Status status = Caught(work);
    if (status.ok()) return nullptr;
    if (absl::IsResourceExhausted(status) && status.message().empty()) {
      return &out_of_memory;
    }
    auto* error = new Error{
        {static_cast<loudmill_code>(status.code()), ReasonFor(status), nullptr},
        std::string(status.message())};
    error->message = error->text.c_str();
    return error;
  } catch (const std::exception&) {
    return &out_of_memory;
  }
}

absl::Status Handle::SetLimits(const loudmill_limit* limits, size_t count) {
  if (count != 0) RETURN_IF_ERROR(Require(limits, "limits"));
  const std::span<const LimitInfo> all = AllLimits();
  for (const loudmill_limit& limit : std::span(limits, count)) {
    RETURN_IF_ERROR(Require(limit.name, "the name of a limit"));
    const auto info = std::find_if(
        all.begin(), all.end(),
        [&](const LimitInfo& listed) { return listed.name == limit.name; });
    if (info == all.end()) {
      return absl::InvalidArgumentError(
          absl::StrCat("there is no limit '", limit.name, "'"));
    }
    limits_[info->limit] = limit.value;
  }
  return absl::OkStatus();
}

absl::Status Handle::Advance(absl::FunctionRef<absl::Status()> work) {
  const LimitScope scope(&limits_);
  if (status_.ok()) status_ = Caught(work);
  return status_;
}

absl::Status Require(const void* argument, absl::string_view name) {
  if (argument != nullptr) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(name, " must not be null"));
}

absl::Status CopyStruct(const void* from, void* to, size_t size) {
  size_t given = 0;
  std::memcpy(&given, from, sizeof given);
  if (given < sizeof given || given > kMostStructBytes) {
    return absl::InvalidArgumentError(
        "struct_size must be set to the size of its struct");
  }
  const std::span bytes(static_cast<const char*>(from), given);
  const size_t shared = std::min(size, given);
  if (std::any_of(bytes.begin() + static_cast<ptrdiff_t>(shared), bytes.end(),
                  [](char byte) { return byte != 0; })) {
    return absl::UnimplementedError(
        "a member is set that is newer than libloudmill " LOUDMILL_VERSION);
  }
  std::memcpy(to, from, shared);
  return absl::OkStatus();
}

absl::StatusOr<Listening> ReadListening(const loudmill_listening* given) {
  ASSIGN_OR_RETURN(const loudmill_listening asked, ReadStruct(given));
  Listening listening = {.limiter = asked.limiter};
  if (asked.normalize) listening.target_lufs = asked.target_lufs;
  if (asked.drc_effect != nullptr) listening.drc_effect = asked.drc_effect;
  if (asked.downmix_channels > 2) {
    return absl::InvalidArgumentError("a downmix has 1 or 2 channels");
  }
  if (asked.downmix_channels != 0) {
    listening.downmix = asked.downmix_channels == 1
                            ? Listening::Downmix::kMono
                            : Listening::Downmix::kStereo;
  }
  return listening;
}

std::vector<const char*> CStrings(const std::vector<std::string>& texts) {
  std::vector<const char*> pointers;
  pointers.reserve(texts.size());
  for (const std::string& text : texts) pointers.push_back(text.c_str());
  return pointers;
}

}  // namespace loudmill::binding

const char* loudmill_version() { return LOUDMILL_VERSION; }

void loudmill_error_free(loudmill_error* error) {
  if (error == &loudmill::binding::out_of_memory) return;
  delete static_cast<loudmill::binding::Error*>(error);
}
