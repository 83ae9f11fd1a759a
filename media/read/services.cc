#include "media/read/services.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "audio/status.h"

namespace loudmill {
namespace {

// Several rounds of the tables that name services.
constexpr double kSearchSeconds = 12;

std::string ListOf(const std::vector<Service>& services) {
  return absl::StrJoin(services, ", ",
                       [](std::string* text, const Service& service) {
                         absl::StrAppend(text, service.number);
                         if (!service.name.empty())
                           absl::StrAppend(text, " (", service.name, ")");
                       });
}

// A number comes before a name that looks like one.
std::vector<Service> Matches(std::vector<Service> services,
                             absl::string_view wanted) {
  uint32_t number = 0;
  if (absl::SimpleAtoi(wanted, &number)) {
    for (const Service& service : services) {
      if (service.number == number) return {service};
    }
  }
  std::erase_if(services, [&](const Service& service) {
    return wanted.empty() || (!absl::EqualsIgnoreCase(service.name, wanted) &&
                              service.channel != wanted);
  });
  return services;
}

// Gives up after `seconds` of the stream.
template <typename IsFound>
absl::Status LookFor(Demuxer& demuxer, double seconds,
                     const IsFound& is_found) {
  for (std::optional<double> looked = 0;
       looked && *looked < seconds && !is_found();) {
    ASSIGN_OR_RETURN(looked, demuxer.LookFurther());
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<ServiceTracks> FindTracks(MediaFile& file,
                                         const std::string& service,
                                         size_t count) {
  Demuxer& demuxer = *file.demuxer;
  // An input of unknown size may have no end.
  const double seconds = file.bytes->size() ? HUGE_VAL : kSearchSeconds;
  if (service.empty()) {
    RETURN_IF_ERROR(LookFor(demuxer, seconds,
                            [&] { return demuxer.tracks().size() >= count; }));
    std::vector<size_t> indices(demuxer.tracks().size());
    std::iota(indices.begin(), indices.end(), 0);
    return ServiceTracks{std::nullopt, indices};
  }
  const absl::string_view wanted = absl::StripAsciiWhitespace(service);
  std::vector<Service> found;
  RETURN_IF_ERROR(LookFor(demuxer, kSearchSeconds, [&] {
    return !Matches(demuxer.services(), wanted).empty();
  }));
  RETURN_IF_ERROR(LookFor(demuxer, seconds, [&] {
    found = Matches(demuxer.services(), wanted);
    return found.size() != 1 || found[0].tracks.size() >= count;
  }));
  if (found.empty()) {
    const std::vector<Service> all = demuxer.services();
    return absl::InvalidArgumentError(absl::StrCat(
        "there is no service '", service, "': ",
        all.empty() ? "the input is no multiplex" : "it has ", ListOf(all)));
  }
  if (found.size() > 1) {
    return absl::InvalidArgumentError(absl::StrCat(
        "'", service, "' may be any of ", ListOf(found), "; give its number"));
  }
  if (found[0].tracks.empty()) {
    return absl::InvalidArgumentError(
        absl::StrCat("service ", ListOf(found), " has no audio track"));
  }
  return ServiceTracks{found[0], found[0].tracks};
}

std::optional<Service> ServiceOf(const Demuxer& demuxer, size_t index) {
  for (const Service& service : demuxer.services()) {
    if (std::count(service.tracks.begin(), service.tracks.end(), index) != 0) {
      return service;
    }
  }
  return std::nullopt;
}

}  // namespace loudmill
