#ifndef SERVICE_RUNTIME_CPU_QUOTA_H_
#define SERVICE_RUNTIME_CPU_QUOTA_H_

#include <cstddef>
#include <optional>
#include <string>

#include "absl/strings/string_view.h"

namespace loudmill {

// The cores that this process may run on, or its container's CPU quota rounded
// up if that is less.
size_t DefaultThreadCount();

// The tightest quota, in cores, on a process's control groups (v1 or v2) and
// their ancestors. `membership` is the text of its /proc/self/cgroup and
// `mount` is where the groups are mounted.
std::optional<double> CpuQuotaCores(absl::string_view membership,
                                    const std::string& mount);

}  // namespace loudmill

#endif  // SERVICE_RUNTIME_CPU_QUOTA_H_
