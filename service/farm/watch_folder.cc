#include "service/farm/watch_folder.h"

#include <dirent.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <optional>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "audio/status.h"
#include "audio/utf8.h"
#include "google/protobuf/util/json_util.h"
#include "service/farm/ledger.h"
#include "service/farm/queries.h"
#include "service/farm/submit.h"
#include "storage/digest.h"
#include "storage/output_file.h"

namespace loudmill {
namespace {

// No token or certificate can bear this name.
constexpr char kClient[] = "(watch folder)";

// Enough to keep a farm busy, and few enough to poll.
constexpr int kMaxJobsUnderWay = 1000;

// Leaves room in a name of 255 bytes for a number and ".json".
constexpr size_t kMaxNameBytes = 240;

// Names under which files are commonly written before they are whole.
bool IsTemporary(absl::string_view name) {
  return absl::StartsWith(name, ".") || absl::EndsWith(name, ".part") ||
         absl::EndsWith(name, ".filepart") || absl::EndsWith(name, ".tmp");
}

// The time of change shows writes into a file that was made at its full size.
std::optional<std::string> VersionOf(const std::string& path) {
  struct stat facts = {};
  if (lstat(path.c_str(), &facts) != 0 || !S_ISREG(facts.st_mode)) {
    return std::nullopt;
  }
  return absl::StrCat(facts.st_ino, " ", facts.st_size, " ",
                      facts.st_ctim.tv_sec, ".", facts.st_ctim.tv_nsec);
}

absl::StatusOr<std::map<std::string, std::string>> VersionsByName(
    const std::string& folder) {
  DIR* entries = opendir(folder.c_str());
  if (entries == nullptr) return ErrnoError(folder);
  std::map<std::string, std::string> versions;
  while (const dirent* entry = readdir(entries)) {
    if (IsTemporary(entry->d_name)) continue;
    if (const auto version =
            VersionOf(absl::StrCat(folder, "/", entry->d_name))) {
      versions[entry->d_name] = *version;
    }
  }
  closedir(entries);
  return versions;
}

template <typename Request>
void Fill(const std::string& name, const std::string& path,
          const WatchFolder::Options& options, Request& request) {
  request.mutable_media()->set_name(name);
  request.mutable_media()->set_path(path);
  request.set_profile(options.profile);
  if (options.profile_text) request.set_profile_text(*options.profile_text);
}

// A name starts with its house number and ends with its extension, so whole
// characters go from before the end.
std::string Shortened(const std::string& name) {
  constexpr size_t kTailBytes = 32;
  if (name.size() <= kMaxNameBytes) return name;
  const auto start_of_character = [&](size_t at) {
    for (int back = 0; back < 3 && (name[at] & 0xc0) == 0x80; ++back) --at;
    return at;
  };
  return name.substr(0, start_of_character(kMaxNameBytes - kTailBytes - 4)) +
         "~" + name.substr(start_of_character(name.size() - kTailBytes));
}

// "spot.wav", or else "spot.2.wav" and so on: a new delivery replaces none.
std::string FreePath(const std::string& folder, const std::string& name) {
  const std::string fitting = Shortened(name);
  const size_t dot = std::min(fitting.rfind('.'), fitting.size());
  for (int number = 1;; ++number) {
    const std::string path = absl::StrCat(
        folder, "/", fitting.substr(0, dot),
        number == 1 ? "" : absl::StrCat(".", number), fitting.substr(dot));
    // A report alone is left from a crash. With its own report it is a
    // delivery.
    struct stat facts = {};
    if (lstat(path.c_str(), &facts) != 0 &&
        lstat((path + ".json.json").c_str(), &facts) != 0) {
      return path;
    }
  }
}

}  // namespace

absl::StatusOr<std::unique_ptr<WatchFolder>> WatchFolder::Start(
    Farm& farm, Options options) {
  const std::string place = "--watch " + options.folder;
  ASSIGN_OR_RETURN(options.folder, RealPath(options.folder, place));
  if (!IsUtf8(options.folder)) {  // A job that named it would not parse.
    return absl::InvalidArgumentError(place + ": its full path is not UTF-8");
  }
  RETURN_IF_ERROR(
      At(place, farm.runtime.media_root.OpenFolder(options.folder).status()));
  if (options.fixes) {
    RETURN_IF_ERROR(
        At("--watch-fix",
           farm.runtime.output_root.OpenFolder(options.folder).status()));
  }
  RETURN_IF_ERROR(MakeFolders(options.folder + "/passed"));
  RETURN_IF_ERROR(MakeFolders(options.folder + "/failed"));
  return std::unique_ptr<WatchFolder>(
      new WatchFolder(farm, std::move(options)));
}

// Polls, because inotify does not see what other machines write to a share.
WatchFolder::WatchFolder(Farm& farm, Options options)
    : farm_(farm),
      options_(std::move(options)),
      scanner_(absl::ToChronoNanoseconds(std::clamp(options_.settle_time / 4,
                                                    absl::Milliseconds(20),
                                                    absl::Seconds(1))),
               [this](PeriodicTask& task) { errors_.Note(Look(task)); }) {}

absl::Status WatchFolder::Look(const PeriodicTask& task) {
  ASSIGN_OR_RETURN(const auto versions, VersionsByName(options_.folder));
  std::erase_if(files_, [&](const auto& entry) {
    const auto found = versions.find(entry.first);
    return found == versions.end() || found->second != entry.second.version;
  });
  const absl::Time now = absl::Now();
  for (const auto& [name, version] : versions) {
    files_.try_emplace(name, File{version, now});
  }

  absl::Status trouble;
  int under_way = 0;
  for (auto& [name, file] : files_) {
    if (task.is_stopping() || under_way == kMaxJobsUnderWay) break;
    if (now - file.unchanged_since < options_.settle_time) continue;
    ++under_way;
    trouble.Update(At(name, Advance(name, file)));
  }
  return trouble;
}

absl::Status WatchFolder::Advance(const std::string& name, File& file) {
  if (!IsUtf8(name)) {  // A path in a request is UTF-8.
    v1::Job job;
    job.set_input(ShortValidText(name));
    SetState(job, v1::Job::FAILED,
             absl::InvalidArgumentError(name + ": the name is not UTF-8"));
    return Sort(name, file, job);
  }
  v1::JobRequest request;
  Fill(name, PathOf(name), options_, *request.mutable_check());
  ASSIGN_OR_RETURN(const auto check, Await(request, file, file.job_id));
  if (!check) return absl::OkStatus();
  if (options_.fixes &&
      check->result().check().compliance().verdict() == v1::Compliance::FAIL) {
    RETURN_IF_ERROR(MakeFolders(PathOf("fixed")));
    // Every daemon gives the job this name, whatever the folder holds by then.
    const std::string draft = PathOf("fixed/." + Digest(file.version));
    v1::FixRequest& fix = *request.mutable_fix();
    Fill(name, PathOf(name), options_, fix);
    fix.mutable_destination()->set_path(draft);
    fix.mutable_destination()->set_overwrite(true);
    ASSIGN_OR_RETURN(const auto fixing, Await(request, file, file.fix_job_id));
    if (!fixing) return absl::OkStatus();
    RETURN_IF_ERROR(Deliver(name, draft, *fixing));
  }
  return Sort(name, file, *check);
}

absl::StatusOr<std::optional<v1::Job>> WatchFolder::Await(
    const v1::JobRequest& request, const File& file, std::string& job_id) {
  if (job_id.empty()) {
    v1::SubmitJobsRequest batch;
    *batch.add_jobs() = request;
    const std::string settings = request.has_check()
                                     ? request.check().SerializeAsString()
                                     : request.SerializeAsString();
    batch.set_idempotency_key(
        absl::StrCat(file.version, " ", Digest(settings)));
    ASSIGN_OR_RETURN(const auto response, SubmitJobs(farm_, kClient, batch));
    job_id = response.job_ids(0);
    return std::nullopt;
  }
  v1::GetJobRequest query;
  query.set_id(job_id);
  const absl::StatusOr<v1::Job> job = GetJob(farm_, kClient, query);
  if (absl::IsNotFound(job.status())) job_id.clear();
  RETURN_IF_ERROR(job.status());
  return HasEnded(*job) ? std::optional(*job) : std::nullopt;
}

absl::Status WatchFolder::Deliver(const std::string& name,
                                  const std::string& draft,
                                  const v1::Job& job) {
  v1::FixResult result = job.result().fix();
  if (result.compliance().verdict() != v1::Compliance::PASS) {
    Log(LogLevel::kWarning, "file not fixed",
        {{"job", job.id()},
         {"input", name},
         {"error", job.has_result() ? result.compliance().advice()
                                    : job.error().message()}});
    return absl::OkStatus();
  }
  // It was delivered before a crash, or by another daemon.
  if (!VersionOf(draft)) return absl::OkStatus();
  const std::string target = FreePath(PathOf("fixed"), name);
  result.set_output(target.substr(target.rfind('/') + 1));
  result.mutable_after()->set_input(result.output());
  RETURN_IF_ERROR(WriteReport(target, result));
  if (std::rename(draft.c_str(), target.c_str()) == 0 || errno == ENOENT)
    return absl::OkStatus();
  return ErrnoError("cannot name its fixed copy");
}

// The line that the command prints with --json.
absl::Status WatchFolder::WriteReport(const std::string& target,
                                      const Message& report) {
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  std::string json;
  const auto printed =
      google::protobuf::util::MessageToJsonString(report, &json, options);
  if (!printed.ok()) return absl::InternalError(printed.ToString());
  json += "\n";
  // Whoever fills the folder can put links in it, so those must not lead out.
  ASSIGN_OR_RETURN(const Root root, Root::Beneath(options_.folder, "--watch"));
  ASSIGN_OR_RETURN(
      const auto file,
      OutputFile::Create(target + ".json", IfExists::kReplace, root));
  RETURN_IF_ERROR(file->Append(AsBytes(json)));
  return file->Commit();
}

absl::Status WatchFolder::Sort(const std::string& name, const File& file,
                               const v1::Job& job) {
  const bool passed =
      job.result().check().compliance().verdict() == v1::Compliance::PASS;
  const std::string folder = PathOf(passed ? "passed" : "failed");
  RETURN_IF_ERROR(MakeFolders(folder));  // It may have been archived.
  const std::string target = FreePath(folder, name);
  // It may have changed, or another daemon may have moved it.
  if (VersionOf(PathOf(name)) != file.version) return absl::OkStatus();
  v1::Job failure;
  failure.set_input(job.input());
  *failure.mutable_error() = job.error();
  RETURN_IF_ERROR(job.has_result() ? WriteReport(target, job.result().check())
                                   : WriteReport(target, failure));
  if (std::rename(PathOf(name).c_str(), target.c_str()) != 0) {
    return errno == ENOENT ? absl::OkStatus() : ErrnoError("cannot move it");
  }
  Log(LogLevel::kInfo, "file sorted",
      {{"job", job.id()},
       {"input", name},
       {"into", passed ? "passed" : "failed"}});
  return absl::OkStatus();
}

std::string WatchFolder::PathOf(const std::string& name) const {
  return absl::StrCat(options_.folder, "/", name);
}

}  // namespace loudmill
