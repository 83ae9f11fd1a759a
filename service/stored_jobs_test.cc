#include <thread>

#include "proto/jobs.pb.h"
#include "service/daemon.h"
#include "service/testing/fake_jobs.h"
#include "service/testing/nats_server.h"
#include "service/testing/test_call.h"
#include "service/testing/waiting.h"
#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

using enum absl::StatusCode;
using Names = std::vector<std::string>;

v1::SubmitJobsRequest Batch(const Names& names) {
  v1::SubmitJobsRequest batch;
  batch.mutable_defaults()->mutable_measure()->mutable_media()->set_path(
      "file");
  for (const std::string& name : names) {
    batch.add_jobs()->mutable_measure()->mutable_media()->set_name(name);
  }
  return batch;
}

// The parameter says whether the jobs are on NATS.
class StoredJobsTest : public testing::TestWithParam<bool> {
 protected:
  StoredJobsTest() {
    folder_.Write("file", "text");
    if (GetParam()) settings_.queue_urls = nats_.emplace().url();
  }

  void Start() {
    daemon_.reset();
    ASSERT_OK_AND_ASSIGN(daemon_, Daemon::Start(settings_, FakeJobs::kinds()));
    channel_ = daemon_->InProcessChannel();
  }

  template <typename Response>
  absl::StatusOr<Response> Ask(const std::string& method,
                               const Message& request) {
    TestCall call(channel_, "Jobs/" + method);
    call.Write(request);
    Response response;
    RETURN_IF_ERROR(call.Finish(response));
    return response;
  }

  absl::StatusOr<std::string> Submit(const v1::SubmitJobsRequest& batch) {
    ASSIGN_OR_RETURN(const auto response,
                     Ask<v1::SubmitJobsResponse>("SubmitJobs", batch));
    return response.batch_id();
  }

  absl::StatusOr<v1::Job> Get(const std::string& id) {
    v1::GetJobRequest request;
    request.set_id(id);
    return Ask<v1::Job>("GetJob", request);
  }

  // The first job of `batch`, once all have ended.
  v1::Job Await(const std::string& batch) {
    v1::WatchJobsRequest request;
    request.add_ids(batch);
    EXPECT_OK(Ask<v1::Job>("WatchJobs", request));
    return Get(batch + "-0").value_or(v1::Job());
  }

  // Occupies one thread, and returns the batch.
  std::string Hold() {
    const std::string batch = *Submit(Batch({"hold"}));
    EXPECT_TRUE(Eventually([&] { return jobs_.started == 1; }));
    return batch;
  }

  FakeJobs jobs_;
  TestFolder folder_;
  std::optional<NatsServer> nats_;
  Settings settings_ = {.listen = "",
                        .media_root = folder_.path(),
                        .output_root = folder_.path(),
                        .state_folder = folder_ / "state",
                        .threads = 1,
                        .lease = absl::Milliseconds(600)};
  std::unique_ptr<Daemon> daemon_;
  std::shared_ptr<grpc::Channel> channel_;
};

INSTANTIATE_TEST_SUITE_P(SqliteAndNats, StoredJobsTest, testing::Bool());

TEST_P(StoredJobsTest, AResultOfAnySizeOutlivesTheDaemon) {
  const std::string large(1'300'000, 'x');
  folder_.Write("file", large);
  Start();
  const std::string batch = *Submit(Batch({"a"}));
  Await(batch);
  Start();
  const v1::Job job = Await(batch);
  EXPECT_EQ(job.state(), v1::Job::SUCCEEDED);
  EXPECT_EQ(job.kind(), "measure");
  EXPECT_TRUE(job.result().measure().warnings(0) == large);
  EXPECT_EQ(jobs_.started, 1);
}

TEST_P(StoredJobsTest, BytesThatAreNotUtf8SpoilNoStoredJob) {
  folder_.Write("caf\xe9/file", "\xff");
  settings_.media_root = folder_ / "caf\xe9";
  Start();
  EXPECT_EQ(Await(*Submit(Batch({"a"}))).result().measure().warnings(0),
            "\\xff");
  v1::SubmitJobsRequest batch;
  v1::TagRequest::File& file = *batch.add_jobs()->mutable_tag()->add_files();
  file.mutable_media()->set_path("file");
  file.mutable_destination()->set_in_place(true);
  EXPECT_EQ(Await(*Submit(batch)).state(), v1::Job::SUCCEEDED);

  daemon_.reset();
  settings_.watch_folder = settings_.media_root;
  settings_.watch_profile = "any";
  EXPECT_TRUE(FailsWith(Daemon::Start(settings_, FakeJobs::kinds()),
                        kInvalidArgument, "not UTF-8"));
}

TEST_P(StoredJobsTest, AWrongBatchIsRefusedWhole) {
  Start();
  v1::SubmitJobsRequest batch = Batch({"a", "b"});
  batch.mutable_jobs(1)->mutable_decode();
  EXPECT_TRUE(FailsWith(Submit(batch), kInvalidArgument,
                        "job 1: a stored job's media"));
  EXPECT_TRUE(FailsWith(Submit(Batch({})), kInvalidArgument, "from 1"));
  EXPECT_TRUE(FailsWith(Submit(Batch({std::string(300'000, 'x')})), kOutOfRange,
                        "256 KiB"));
  EXPECT_TRUE(Ask<v1::ListJobsResponse>("ListJobs", v1::ListJobsRequest())
                  ->jobs()
                  .empty());
  for (const char* id :
       {"", "*", ">", "a.b-0", "0123456789abcdef01234567-00"}) {
    EXPECT_TRUE(FailsWith(Get(id), kInvalidArgument, "not the id")) << id;
  }
  EXPECT_TRUE(
      FailsWith(Get("0123456789abcdef01234567-0"), kNotFound, "no such job"));
}

TEST_P(StoredJobsTest, AnIdempotencyKeyMakesItsJobsOnce) {
  settings_.threads = 2;
  Start();
  v1::SubmitJobsRequest batch = Batch({"a", "b", "c"});
  batch.set_idempotency_key("key");
  std::string other_id;
  std::thread other([&] { other_id = *Submit(batch); });
  const std::string id = *Submit(batch);
  other.join();
  EXPECT_EQ(other_id, id);
  Await(id);
  EXPECT_EQ(*Submit(batch), id);
  Await(*Submit(Batch({"last"})));
  EXPECT_EQ(jobs_.started, 4);
  batch.set_priority(v1::HIGH);
  EXPECT_TRUE(FailsWith(Submit(batch), kAlreadyExists, id));
}

TEST_P(StoredJobsTest, ListsInPagesWithFilters) {
  Start();
  v1::SubmitJobsRequest eleven =
      Batch({"0", "1", "bad", "3", "4", "5", "6", "7", "8", "9", "10"});
  eleven.mutable_jobs(2)->mutable_measure()->mutable_media()->set_path(
      "missing");
  const std::string batch = *Submit(eleven);
  Await(batch);
  Await(*Submit(Batch({"other"})));
  const auto list = [&](v1::ListJobsRequest request) {
    std::string inputs;
    request.set_page_size(4);
    do {
      const auto page = *Ask<v1::ListJobsResponse>("ListJobs", request);
      for (const v1::Job& job : page.jobs()) inputs += job.input() + " ";
      inputs += "| ";
      request.set_page_token(page.next_page_token());
    } while (!request.page_token().empty());
    return inputs;
  };
  v1::ListJobsRequest request;
  EXPECT_EQ(list(request), "0 1 bad 3 | 4 5 6 7 | 8 9 10 other | ");
  request.set_batch_id(batch);
  request.add_states(v1::Job::SUCCEEDED);
  EXPECT_EQ(list(request), "0 1 3 4 | 5 6 7 8 | 9 10 | ");
  request.set_kind("check");
  EXPECT_EQ(list(request), "| ");
}

TEST_P(StoredJobsTest, AHigherPriorityStartsFirst) {
  Start();
  Hold();
  v1::SubmitJobsRequest batch = Batch({"a"});
  batch.set_priority(v1::LOW);
  const std::string low = *Submit(batch);
  batch.set_priority(v1::HIGH);
  const std::string high = *Submit(batch);
  jobs_.released = true;
  const auto start_ns = [&](const std::string& id) {
    const auto time = Await(id).start_time();
    return time.seconds() * 1'000'000'000 + time.nanos();
  };
  EXPECT_LT(start_ns(high), start_ns(low));
}

TEST_P(StoredJobsTest, ProgressIsWatchedAndCancellingStopsTheWork) {
  Start();
  const std::string running = Hold();
  const std::string queued = *Submit(Batch({"a", "b"}));
  TestCall watch(channel_, "Jobs/WatchJobs");
  v1::WatchJobsRequest watched;
  watched.add_ids(running);
  watch.Write(watched);
  v1::Job job;
  while (job.progress().stage() != "holding") ASSERT_TRUE(watch.Read(job));
  EXPECT_EQ(job.progress().fraction(), 0.5);

  for (const auto& [id, count] :
       {std::pair{queued, 2U}, {running + "-0", 1}, {queued, 0}}) {
    v1::CancelJobsRequest request;
    request.add_ids(id);
    EXPECT_EQ(
        Ask<v1::CancelJobsResponse>("CancelJobs", request)->cancelled_count(),
        count);
  }
  ASSERT_OK(watch.Finish(job));
  EXPECT_EQ(job.state(), v1::Job::CANCELLED);
  EXPECT_EQ(Await(*Submit(Batch({"last"}))).state(), v1::Job::SUCCEEDED);
  EXPECT_EQ(jobs_.started, 2);
}

TEST_P(StoredJobsTest, OnlyPassingFaultsAreRetriedAndOnlySoOften) {
  Start();
  v1::SubmitJobsRequest batch = Batch({"flaky"});
  batch.set_max_attempts(2);
  v1::Job job = Await(*Submit(batch));
  EXPECT_EQ(job.error().code(), "UNAVAILABLE");
  EXPECT_EQ(job.attempts(), 2U);
  batch = Batch({"a"});
  batch.mutable_defaults()->mutable_measure()->mutable_media()->set_path(
      "missing");
  job = Await(*Submit(batch));
  EXPECT_EQ(job.state(), v1::Job::FAILED);
  EXPECT_EQ(job.error().code(), "NOT_FOUND");
  EXPECT_EQ(job.attempts(), 1U);
}

TEST_P(StoredJobsTest, ARetryReplacesItsOwnOutputAndNobodyElses) {
  Start();
  v1::SubmitJobsRequest batch;
  v1::TagRequest::File& file = *batch.add_jobs()->mutable_tag()->add_files();
  file.mutable_media()->set_name("flaky");
  file.mutable_media()->set_path("file");
  EXPECT_EQ(Await(*Submit(batch)).error().message(),
            "a stored job's output needs a path");
  jobs_.started = 0;
  file.mutable_destination()->set_path("copy");
  const v1::Job job = Await(*Submit(batch));
  EXPECT_EQ(job.attempts(), 2U);
  EXPECT_EQ(job.result().tag().files_size(), 1);
  EXPECT_EQ(folder_.Read("copy"), "tagged text");
  EXPECT_EQ(Await(*Submit(batch)).error().code(), "ALREADY_EXISTS");
}

TEST_P(StoredJobsTest, DecodingWritesAFile) {
  Start();
  v1::SubmitJobsRequest batch;
  v1::DecodeToFileRequest& request = *batch.add_jobs()->mutable_decode();
  request.mutable_request()->mutable_media()->set_path("file");
  request.mutable_destination()->set_path("decoded");
  EXPECT_TRUE(Await(*Submit(batch)).result().has_decode());
  EXPECT_EQ(folder_.Read("decoded"), "headtexttail");
}

TEST_P(StoredJobsTest, StoppingCostsARunningJobNoAttempt) {
  Start();
  const std::string batch = Hold();
  daemon_->StartDraining();
  const std::string later = *Submit(Batch({"a"}));
  daemon_.reset();
  jobs_.released = true;
  Start();
  for (const v1::Job& job : {Await(batch), Await(later)}) {
    EXPECT_EQ(job.state(), v1::Job::SUCCEEDED);
    EXPECT_EQ(job.attempts(), 1U);
  }
}

TEST_P(StoredJobsTest, RetentionForgetsOnlyWhatHasEnded) {
  settings_.threads = 2;
  settings_.retention = absl::Milliseconds(200);
  Start();
  const std::string running = Hold();
  v1::SubmitJobsRequest batch = Batch({"a"});
  batch.set_idempotency_key("key");
  const std::string ended = *Submit(batch);
  EXPECT_TRUE(
      Eventually([&] { return absl::IsNotFound(Get(ended + "-0").status()); }));
  EXPECT_EQ(Get(running + "-0")->state(), v1::Job::RUNNING);
  EXPECT_NE(*Submit(batch), ended);
}

class SharedJobsTest : public StoredJobsTest {};
INSTANTIATE_TEST_SUITE_P(Nats, SharedJobsTest, testing::Values(true));

TEST_P(SharedJobsTest, ALongJobKeepsItsLeaseAndAnyDaemonAnswersForIt) {
  settings_.lease = absl::Seconds(1);
  Start();
  const std::string batch = Hold();
  const auto other = *Daemon::Start(settings_, FakeJobs::kinds());
  channel_ = other->InProcessChannel();
  std::this_thread::sleep_for(std::chrono::milliseconds(2200));
  jobs_.released = true;
  EXPECT_EQ(Await(batch).attempts(), 1U);
  EXPECT_EQ(jobs_.started, 1);
}

TEST_P(SharedJobsTest, JobsAndResultsKeepWithinASmallMaxPayload) {
  nats_->Kill();
  nats_->Start("max_payload: 64KB");
  const std::string large(300'000, 'x');
  folder_.Write("file", large);
  Start();
  EXPECT_TRUE(FailsWith(Submit(Batch({std::string(40'000, 'x')})), kOutOfRange,
                        "31 KiB"));
  const v1::Job job = Await(*Submit(Batch({std::string(30'000, 'x')})));
  EXPECT_TRUE(job.result().measure().warnings(0) == large);
}

TEST_P(SharedJobsTest, AResultWaitsForNatsToComeBack) {
  Start();
  const std::string batch = Hold();
  nats_->Kill();
  jobs_.released = true;
  ASSERT_TRUE(Eventually([&] { return jobs_.ended == 1; }));
  EXPECT_TRUE(FailsWith(Submit(Batch({"a"})), kUnavailable, "NATS"));
  nats_->Start();
  ASSERT_TRUE(Eventually([&] { return Get(batch + "-0").ok(); }));
  EXPECT_EQ(Await(batch).state(), v1::Job::SUCCEEDED);
  EXPECT_EQ(jobs_.started, 1);
}

}  // namespace
}  // namespace loudmill
