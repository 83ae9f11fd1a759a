#include "service/farm/job_news.h"

#include <chrono>
#include <cstdint>
#include <utility>
#include <vector>

#include "absl/time/clock.h"
#include "audio/status.h"

namespace loudmill {

// A look lists the whole batch, so many endings share one.
JobNews::JobNews(Ledger& ledger, Webhooks& webhooks)
    : ledger_(ledger),
      webhooks_(webhooks),
      looker_(std::chrono::seconds(1),
              [this](PeriodicTask& /*task*/) { LookAtBatches(); }) {
  ledger.set_on_job_ended([this](const StoredJob& job) { NoteEnd(job); });
}

JobNews::~JobNews() {
  ledger_.set_on_job_ended(nullptr);
  looker_.Stop();
  LookAtBatches();
}

void JobNews::NoteEnd(const StoredJob& stored) {
  if (!webhooks_.has_audience(stored.webhook_url())) return;
  v1::WebhookEvent event;
  event.set_type("job.ended");
  *event.mutable_time() = stored.job().end_time();
  *event.mutable_job() = stored.job();
  event.mutable_job()->clear_request();  // Its URLs may be signed.
  event.set_client(stored.client());
  webhooks_.Post(event, stored.webhook_url(), "job-" + stored.job().id());
  const std::lock_guard lock(mutex_);
  batches_.try_emplace(stored.job().batch_id(), stored);
}

void JobNews::LookAtBatches() {
  std::unique_lock lock(mutex_);
  const std::map<std::string, StoredJob> batches = std::exchange(batches_, {});
  lock.unlock();
  for (const auto& [id, job] : batches) {
    if (!absl::IsUnavailable(PostIfEnded(job))) continue;
    const std::lock_guard relock(mutex_);
    batches_.try_emplace(id, job);
  }
}

absl::Status JobNews::PostIfEnded(const StoredJob& one_of_them) {
  const std::string& id = one_of_them.job().batch_id();
  ASSIGN_OR_RETURN(const std::vector<std::string> keys,
                   ledger_.BatchKeys(one_of_them.client(), id));
  // The first jobs can end while the last are still being stored.
  if (keys.size() < one_of_them.batch_size()) return absl::OkStatus();
  v1::WebhookEvent event;
  v1::WebhookEvent::Batch& batch = *event.mutable_batch();
  // Jobs run in order, so the last is the likeliest not to have ended.
  for (auto key = keys.rbegin(); key != keys.rend(); ++key) {
    ASSIGN_OR_RETURN(const StoredJob stored, ledger_.Get(*key));
    const v1::Job& job = stored.job();
    if (!HasEnded(job)) return absl::OkStatus();
    batch.set_succeeded_count(batch.succeeded_count() +
                              (job.state() == v1::Job::SUCCEEDED));
    batch.set_failed_count(batch.failed_count() +
                           (job.state() == v1::Job::FAILED));
    batch.set_cancelled_count(batch.cancelled_count() +
                              (job.state() == v1::Job::CANCELLED));
    batch.set_fail_verdict_count(batch.fail_verdict_count() +
                                 (job.verdict() == v1::Compliance::FAIL));
  }
  batch.set_id(id);
  event.set_type("batch.ended");
  *event.mutable_time() = ToTimestamp(absl::Now());
  event.set_client(one_of_them.client());
  webhooks_.Post(event, one_of_them.webhook_url(), "batch-" + id);
  return absl::OkStatus();
}

}  // namespace loudmill
