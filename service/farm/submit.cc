#include "service/farm/submit.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "audio/status.h"
#include "audio/url.h"
#include "audio/utf8.h"
#include "service/farm/ledger.h"
#include "service/runtime/fields.h"
#include "service/telemetry/log.h"
#include "storage/unique_id.h"

namespace loudmill {
namespace {

constexpr int kMaxJobs = 100'000;
constexpr size_t kMaxBatchBytes = 1 << 30;
constexpr uint32_t kMaxAttempts = 100;
constexpr size_t kJobsInOneWrite = 100;

v1::JobRequest WholeJob(const v1::SubmitJobsRequest& request, int index) {
  v1::JobRequest job = request.defaults();
  job.MergeFrom(request.jobs(index));
  return job;
}

absl::Status CheckReachable(const std::string& path, const Root& root,
                            const UrlAllowList& urls) {
  return IsUrl(path) ? At(WithoutSecrets(path), urls.Check(path))
                     : root.CheckTakesPaths();
}

absl::Status CheckJob(const Farm& farm, const v1::JobRequest& job) {
  RETURN_IF_ERROR(farm.kinds.Find(job).status());
  RETURN_IF_ERROR(LimitsOfJob(job, farm.runtime).status());
  // The other half is for what attempts add to the entry.
  if (const size_t max_bytes = farm.ledger.max_entry_bytes() / 2;
      job.ByteSizeLong() > max_bytes) {
    return absl::OutOfRangeError(
        absl::StrCat("it is past the limit of ", max_bytes >> 10, " KiB"));
  }
  const std::vector<const v1::Media*> inputs = FindAll<v1::Media>(job);
  if (inputs.empty() || std::any_of(inputs.begin(), inputs.end(), [](auto* it) {
        return it->path().empty();
      })) {
    return absl::InvalidArgumentError("a stored job's media needs a path");
  }
  for (const v1::Destination* destination : FindAll<v1::Destination>(job)) {
    if (destination->path().empty() && !destination->in_place()) {
      return absl::InvalidArgumentError("a stored job's output needs a path");
    }
    const std::string& path =
        destination->in_place() ? inputs[0]->path() : destination->path();
    RETURN_IF_ERROR(CheckReachable(path, farm.runtime.output_root,
                                   farm.runtime.remote.writable));
  }
  for (const v1::Media* input : inputs) {
    RETURN_IF_ERROR(CheckReachable(input->path(), farm.runtime.media_root,
                                   farm.runtime.remote.readable));
  }
  return absl::OkStatus();
}

absl::Status CheckBatch(const Farm& farm,
                        const v1::SubmitJobsRequest& request) {
  if (request.jobs().empty() || request.jobs_size() > kMaxJobs) {
    return absl::InvalidArgumentError("a batch has from 1 to 100,000 jobs");
  }
  if (request.defaults().ByteSizeLong() * request.jobs_size() >
      kMaxBatchBytes) {
    return absl::OutOfRangeError("the batch is past the limit of 1 GiB");
  }
  if (request.max_attempts() > kMaxAttempts) {
    return absl::InvalidArgumentError("max_attempts is at most 100");
  }
  if (!v1::Priority_IsValid(request.priority())) {
    return absl::InvalidArgumentError("no such priority");
  }
  RETURN_IF_ERROR(farm.webhooks.CheckUrl(request.webhook_url()));
  for (int i = 0; i < request.jobs_size(); ++i) {
    RETURN_IF_ERROR(
        At(absl::StrCat("job ", i), CheckJob(farm, WholeJob(request, i))));
  }
  return absl::OkStatus();
}

// What all the jobs of a batch have in common.
StoredJob Pattern(const Farm& farm, const std::string& client,
                  const v1::SubmitJobsRequest& request,
                  const std::string& batch_id) {
  StoredJob stored;
  stored.set_client(client);
  stored.set_webhook_url(request.webhook_url());
  stored.set_batch_size(request.jobs_size());
  stored.set_max_attempts(request.max_attempts() > 0 ? request.max_attempts()
                                                     : farm.max_attempts);
  v1::Job& job = *stored.mutable_job();
  job.set_batch_id(batch_id);
  job.set_state(v1::Job::QUEUED);
  job.set_priority(request.priority() == v1::PRIORITY_UNSPECIFIED
                       ? v1::NORMAL
                       : request.priority());
  *job.mutable_create_time() = ToTimestamp(absl::Now());
  return stored;
}

StoredJob Fill(StoredJob stored, const std::string& id,
               const v1::JobRequest& request) {
  v1::Job& job = *stored.mutable_job();
  job.set_id(id);
  job.set_kind(KindField(request)->name());
  job.set_input(ShortValidText(FirstInputName(request)));
  *job.mutable_request() = request;
  return stored;
}

}  // namespace

absl::StatusOr<v1::SubmitJobsResponse> SubmitJobs(
    Farm& farm, const std::string& client,
    const v1::SubmitJobsRequest& request) {
  RETURN_IF_ERROR(CheckBatch(farm, request));
  const std::string new_id = NewUniqueId();
  std::string batch_id = new_id;
  if (!request.idempotency_key().empty()) {
    ASSIGN_OR_RETURN(batch_id,
                     farm.ledger.RememberBatch(client, request, new_id));
  }
  std::vector<std::string> stored_keys;
  if (batch_id != new_id) {
    ASSIGN_OR_RETURN(stored_keys, farm.ledger.BatchKeys(client, batch_id));
    RETURN_IF_ERROR(farm.ledger.Index(stored_keys));
  }

  const StoredJob pattern = Pattern(farm, client, request, batch_id);
  const Queue::Lane lane = LaneOf(pattern);
  v1::SubmitJobsResponse response;
  response.set_batch_id(batch_id);
  std::vector<std::string> keys;
  std::vector<StoredJob> jobs;
  for (int i = 0; i < request.jobs_size(); ++i) {
    const std::string id = Ledger::JobId(batch_id, i);
    response.add_job_ids(id);
    ASSIGN_OR_RETURN(std::string key, Ledger::KeyOf(client, id));
    if (!std::binary_search(stored_keys.begin(), stored_keys.end(), key)) {
      keys.push_back(std::move(key));
      jobs.push_back(Fill(pattern, id, WholeJob(request, i)));
    }
    const bool is_last = i + 1 == request.jobs_size();
    if (jobs.size() == kJobsInOneWrite || (is_last && !jobs.empty())) {
      // Tickets first: a crash in between then leaves tickets without jobs,
      // which workers drop, and never a job that no worker hears of.
      RETURN_IF_ERROR(farm.queue->Push(lane, keys));
      RETURN_IF_ERROR(farm.ledger.AddMissing(jobs));
      keys.clear();
      jobs.clear();
    }
  }
  Log(LogLevel::kInfo, "batch accepted",
      {{"batch", batch_id},
       {"client", client},
       {"jobs", absl::StrCat(request.jobs_size())}});
  return response;
}

}  // namespace loudmill
