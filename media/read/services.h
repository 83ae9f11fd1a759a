// Finds the tracks of a multiplex, which may show them only as it goes on.

#ifndef MEDIA_READ_SERVICES_H_
#define MEDIA_READ_SERVICES_H_

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "container/demuxer.h"
#include "media/read/media_file.h"

namespace loudmill {

struct ServiceTracks {
  std::optional<Service> service;
  std::vector<size_t> indices;  // Into Demuxer::tracks().
};

// Those of the service with that number, name or channel; all if `service` is
// empty. It looks on for `count` of them, but may find fewer.
absl::StatusOr<ServiceTracks> FindTracks(MediaFile& file,
                                         const std::string& service,
                                         size_t count);

// The first that has the track.
std::optional<Service> ServiceOf(const Demuxer& demuxer, size_t index);

}  // namespace loudmill

#endif  // MEDIA_READ_SERVICES_H_
