#include "cli/commands/output_flag.h"

#include <sys/stat.h>
#include <unistd.h>

#include <map>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "audio/reason.h"
#include "audio/url.h"
#include "cli/client/inputs.h"
#include "cli/commands/common_flags.h"
#include "proto/inspect.pb.h"
#include "storage/descriptor.h"

namespace loudmill::cli {
namespace {

bool IsSidecar(const Client& client, const Input& input) {
  if (input.folder.empty()) return false;
  v1::InspectRequest request;
  const auto response = client.Ask<v1::InspectResponse>(
      {"Loudmill/Inspect", request, {{input.path, request.mutable_media()}}});
  return ReasonOf(response.status()) == Reason::kNotMedia;
}

}  // namespace

absl::Status CheckStandardOutput(const Arguments& arguments,
                                 const Flag& output) {
  return arguments.Text(output) == "-" && arguments.Has(kJsonFlag)
             ? UsageError("--json and -o - cannot share standard output")
             : absl::OkStatus();
}

absl::StatusOr<bool> PrepareFolder(const std::string& output,
                                   bool is_one_file) {
  if (IsFolder(output)) return true;
  if (absl::EndsWith(output, "/")) {
    if (mkdir(output.c_str(), 0777) == 0) return true;
    return UsageError(ErrnoError(output).message());
  }
  if (is_one_file) return false;
  return UsageError(
      "several files need -o with a folder: one that exists, or a name that "
      "ends in /");
}

absl::Status CheckDistinct(
    const Client& client, std::span<const Input> inputs,
    absl::FunctionRef<std::string(const Input&)> output_path) {
  std::map<std::string, const Input*> owners;
  for (const Input& input : inputs) {
    if (!input.problem.ok()) continue;
    const auto [owner, is_new] = owners.emplace(output_path(input), &input);
    if (is_new || IsSidecar(client, input)) continue;
    if (!IsSidecar(client, *owner->second))
      return UsageError(absl::StrCat(owner->first, " would be written twice"));
    owner->second = &input;
  }
  return absl::OkStatus();
}

Subfolders::~Subfolders() {
  for (; !made_.empty(); made_.pop_back()) rmdir(made_.back().c_str());
}

void Subfolders::MakeFor(const std::string& output_path) {
  if (IsUrl(output_path)) return;
  for (size_t end = output_path.find('/', 1); end != std::string::npos;
       end = output_path.find('/', end + 1)) {
    const std::string folder = output_path.substr(0, end);
    if (mkdir(folder.c_str(), 0777) == 0) made_.push_back(folder);
  }
}

std::string PathIn(const std::string& folder, const Input& input) {
  std::string name = input.folder.empty()
                         ? FileNameOf(input.path)
                         : std::string(absl::StripPrefix(
                               input.path.substr(input.folder.size()), "/"));
  if (IsUrl(folder) && absl::StartsWithIgnoreCase(folder, "http"))
    name = PercentEncode(name, "/");
  return absl::StrCat(folder, absl::EndsWith(folder, "/") ? "" : "/", name);
}

}  // namespace loudmill::cli
