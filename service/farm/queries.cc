#include "service/farm/queries.h"

#include <algorithm>
#include <functional>
#include <list>
#include <set>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/time/clock.h"
#include "audio/status.h"
#include "service/farm/ledger.h"

namespace loudmill {
namespace {

// How many jobs one page may look at, so that a filter cannot make it slow.
constexpr size_t kJobsScannedForAPage = 5000;

// A page stops before the 4 MiB that clients accept by default.
constexpr size_t kPageBytes = 3 << 20;

constexpr absl::Duration kWatchPeriod = absl::Milliseconds(100);

// A batch starts in order, so after this many jobs in a row that have never
// started, the rest have not either. They are still looked at now and then.
constexpr int kUnstartedInARow = 32;
constexpr int kRoundsBetweenFullLooks = 100;

// The keys of a job or a batch, which exists.
absl::StatusOr<std::vector<std::string>> KeysOf(Farm& farm,
                                                const std::string& client,
                                                const std::string& id) {
  if (id.empty() || absl::StrContains(id, '-')) {
    ASSIGN_OR_RETURN(const std::string key, Ledger::KeyOf(client, id));
    RETURN_IF_ERROR(farm.ledger.Get(key).status());
    return std::vector{key};
  }
  ASSIGN_OR_RETURN(std::vector<std::string> keys,
                   farm.ledger.BatchKeys(client, id));
  if (!keys.empty()) return keys;
  return absl::NotFoundError("no such batch, or it is past --retention");
}

// A list of keys for each id, with no key twice.
template <typename Ids>
absl::StatusOr<std::vector<std::vector<std::string>>> KeysOfAll(
    Farm& farm, const std::string& client, const Ids& ids) {
  if (ids.empty()) return absl::InvalidArgumentError("no id is given");
  std::vector<std::vector<std::string>> groups;
  std::set<std::string> seen;
  for (const std::string& id : std::set<std::string>(ids.begin(), ids.end())) {
    absl::StatusOr<std::vector<std::string>> keys = KeysOf(farm, client, id);
    RETURN_IF_ERROR(At(id, keys.status()));
    std::erase_if(*keys,
                  [&](const auto& key) { return !seen.insert(key).second; });
    groups.push_back(*std::move(keys));
  }
  return groups;
}

bool Passes(const v1::Job& job, const v1::ListJobsRequest& filter) {
  const auto& states = filter.states();
  return (filter.kind().empty() || filter.kind() == job.kind()) &&
         (filter.verdict() == v1::Compliance::VERDICT_UNSPECIFIED ||
          filter.verdict() == job.verdict()) &&
         absl::StrContains(absl::AsciiStrToLower(job.input()),
                           absl::AsciiStrToLower(filter.input_contains())) &&
         (states.empty() ||
          std::find(states.begin(), states.end(), job.state()) != states.end());
}

// NOT_FOUND if it has expired meanwhile, or does not pass the filters.
absl::StatusOr<v1::Job> ListedJob(Farm& farm, const std::string& key,
                                  const v1::ListJobsRequest& request) {
  ASSIGN_OR_RETURN(StoredJob stored, farm.ledger.Get(key));
  if (!Passes(stored.job(), request)) return absl::NotFoundError(key);
  if (!request.with_results()) return stored.job();
  return farm.ledger.WithResult(key, std::move(stored));
}

struct WatchedJob {
  std::string key;
  size_t hash_sent = 0;
};

// Sends the jobs that have changed, and drops those that have ended.
absl::Status SendChanges(Farm& farm, Requester& watcher,
                         std::list<WatchedJob>& jobs, bool looks_at_all) {
  int unstarted = 0;
  for (auto it = jobs.begin(); it != jobs.end();) {
    if (!looks_at_all && unstarted >= kUnstartedInARow) break;
    const absl::StatusOr<StoredJob> stored = farm.ledger.Get(it->key);
    if (absl::IsNotFound(stored.status())) {  // It ended, and is forgotten.
      it = jobs.erase(it);
      continue;
    }
    RETURN_IF_ERROR(stored.status());
    const v1::Job& job = stored->job();
    const size_t hash = std::hash<std::string>()(job.SerializeAsString());
    if (std::exchange(it->hash_sent, hash) != hash) {
      RETURN_IF_ERROR(watcher.Send(job));
    }
    unstarted = job.has_start_time() || HasEnded(job) ? 0 : unstarted + 1;
    it = HasEnded(job) ? jobs.erase(it) : std::next(it);
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<v1::Job> GetJob(Farm& farm, const std::string& client,
                               const v1::GetJobRequest& request) {
  const auto get = [&]() -> absl::StatusOr<v1::Job> {
    ASSIGN_OR_RETURN(const std::string key,
                     Ledger::KeyOf(client, request.id()));
    ASSIGN_OR_RETURN(StoredJob stored, farm.ledger.Get(key));
    return farm.ledger.WithResult(key, std::move(stored));
  };
  absl::StatusOr<v1::Job> job = get();
  RETURN_IF_ERROR(At(request.id(), job.status()));
  return job;
}

absl::StatusOr<v1::ListJobsResponse> ListJobs(
    Farm& farm, const std::string& client, const v1::ListJobsRequest& request) {
  const int page_size =
      request.page_size() == 0 ? 100 : std::min(request.page_size(), 1000U);
  KeyPage wanted = {.owner = Ledger::OwnerOf(client),
                    .batch_id = request.batch_id(),
                    .limit = static_cast<size_t>(page_size) + 1,
                    .is_backwards = request.newest_first()};
  if (!request.page_token().empty()) {
    wanted.from = Ledger::KeyOf(client, request.page_token()).value_or("");
    if (wanted.from.empty())
      return absl::InvalidArgumentError("not a page token");
  }
  v1::ListJobsResponse page;
  size_t bytes = 0;
  for (size_t scanned = 0; scanned < kJobsScannedForAPage; wanted.limit *= 2) {
    wanted.limit = std::min(wanted.limit, kJobsScannedForAPage - scanned);
    ASSIGN_OR_RETURN(const std::vector<std::string> keys,
                     farm.ledger.Keys(wanted));
    for (const std::string& key : keys) {
      if (page.jobs_size() == page_size) return page;
      absl::StatusOr<v1::Job> job = ListedJob(farm, key, request);
      if (!absl::IsNotFound(job.status())) {
        RETURN_IF_ERROR(job.status());
        bytes += job->ByteSizeLong();
        if (bytes > kPageBytes && !page.jobs().empty()) return page;
        *page.add_jobs() = *std::move(job);
      }
      page.set_next_page_token(Ledger::IdOf(key));
      wanted.from = key;
    }
    scanned += keys.size();
    if (keys.size() < wanted.limit) {
      page.clear_next_page_token();
      break;
    }
  }
  return page;
}

absl::StatusOr<v1::CancelJobsResponse> CancelJobs(
    Farm& farm, const std::string& client,
    const v1::CancelJobsRequest& request) {
  ASSIGN_OR_RETURN(const auto groups, KeysOfAll(farm, client, request.ids()));
  v1::CancelJobsResponse response;
  for (const std::vector<std::string>& keys : groups) {
    for (const std::string& key : keys) {
      // A worker that has the job sees this when it next renews its lease.
      bool cancelled = false;
      const auto stored = farm.ledger.Update(key, [&](StoredJob& it) {
        cancelled = !HasEnded(it.job());
        if (cancelled) SetState(*it.mutable_job(), v1::Job::CANCELLED, {});
        return cancelled;
      });
      if (!absl::IsNotFound(stored.status())) RETURN_IF_ERROR(stored.status());
      response.set_cancelled_count(response.cancelled_count() + cancelled);
      response.set_ended_count(response.ended_count() + !cancelled);
    }
  }
  return response;
}

absl::Status WatchJobs(Farm& farm, Requester& watcher,
                       const v1::WatchJobsRequest& request) {
  ASSIGN_OR_RETURN(auto keys, KeysOfAll(farm, watcher.client(), request.ids()));
  std::vector<std::list<WatchedJob>> groups(keys.size());
  for (size_t i = 0; i < keys.size(); ++i) {
    for (std::string& key : keys[i]) groups[i].push_back({std::move(key)});
  }
  for (int64_t round = 0;; ++round) {
    for (std::list<WatchedJob>& jobs : groups) {
      const absl::Status sent = SendChanges(
          farm, watcher, jobs, round % kRoundsBetweenFullLooks == 0);
      // A watch outlasts a restart of the store.
      if (round == 0 || !absl::IsUnavailable(sent)) RETURN_IF_ERROR(sent);
    }
    std::erase_if(groups, [](const auto& jobs) { return jobs.empty(); });
    if (groups.empty()) return absl::OkStatus();
    RETURN_IF_ERROR(watcher.CheckWanted());
    absl::SleepFor(kWatchPeriod);
  }
}

}  // namespace loudmill
