#include "service/runtime/cpu_quota.h"

#include <sched.h>

#include <algorithm>
#include <cmath>
#include <thread>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "storage/descriptor.h"

namespace loudmill {
namespace {

std::string TextOrEmpty(const std::string& path) {
  return ReadTextFile(path).value_or("");
}

// No quota is "max" in version 2 and -1 in version 1.
std::optional<double> GroupQuotaCores(const std::string& group,
                                      bool is_version_2) {
  const std::pair<std::string, std::string> words = absl::StrSplit(
      is_version_2 ? TextOrEmpty(group + "/cpu.max")
                   : absl::StrCat(TextOrEmpty(group + "/cpu.cfs_quota_us"), " ",
                                  TextOrEmpty(group + "/cpu.cfs_period_us")),
      ' ');
  double quota_us = 0;
  double period_us = 0;
  if (!absl::SimpleAtod(words.first, &quota_us) ||
      !absl::SimpleAtod(words.second, &period_us) || quota_us <= 0 ||
      period_us <= 0) {
    return std::nullopt;
  }
  return quota_us / period_us;
}

size_t AllowedCores() {
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) == 0) return CPU_COUNT(&cores);
  return std::max(1U, std::thread::hardware_concurrency());
}

}  // namespace

std::optional<double> CpuQuotaCores(absl::string_view membership,
                                    const std::string& mount) {
  std::optional<double> tightest;
  for (const absl::string_view line : absl::StrSplit(membership, '\n')) {
    // "4:cpu,cpuacct:/group", or in version 2 "0::/group".
    const std::vector<std::string> parts =
        absl::StrSplit(line, absl::MaxSplits(':', 2));
    if (parts.size() != 3) continue;
    const bool is_version_2 = parts[1].empty();
    if (!is_version_2 &&
        !absl::StrContains(absl::StrCat(",", parts[1], ","), ",cpu,")) {
      continue;
    }
    std::string group = is_version_2 ? mount : mount + "/cpu";
    for (const absl::string_view name : absl::StrSplit(parts[2], '/')) {
      absl::StrAppend(&group, "/", name);
      if (const auto cores = GroupQuotaCores(group, is_version_2)) {
        tightest = std::min(*cores, tightest.value_or(*cores));
      }
    }
  }
  return tightest;
}

size_t DefaultThreadCount() {
  const auto cores = static_cast<double>(AllowedCores());
  const std::optional<double> quota =
      CpuQuotaCores(TextOrEmpty("/proc/self/cgroup"), "/sys/fs/cgroup");
  return static_cast<size_t>(std::ceil(std::min(cores, quota.value_or(cores))));
}

}  // namespace loudmill
