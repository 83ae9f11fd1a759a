#include <thread>

#include "audio/reason.h"
#include "proto/decode.pb.h"
#include "proto/measure.pb.h"
#include "proto/tag.pb.h"
#include "service/daemon.h"
#include "service/testing/fake_jobs.h"
#include "service/testing/folder.h"
#include "service/testing/test_call.h"
#include "service/testing/waiting.h"
#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

using enum absl::StatusCode;
using std::chrono::milliseconds;

v1::MeasureRequest Request(const std::string& name,
                           const std::string& data = "") {
  v1::MeasureRequest request;
  request.mutable_media()->set_name(name);
  request.mutable_chunk()->set_data(data);
  return request;
}

// The parameter says whether the calls cross a socket.
class CallsTest : public testing::TestWithParam<bool> {
 protected:
  void Start() {
    ASSERT_OK_AND_ASSIGN(daemon_, Daemon::Start(settings_, FakeJobs::kinds()));
    channel_ =
        GetParam() ? Connect(daemon_->address()) : daemon_->InProcessChannel();
  }

  std::unique_ptr<TestCall> Begin(const Message& request,
                                  milliseconds deadline = milliseconds(60000)) {
    auto call =
        std::make_unique<TestCall>(channel_, "Loudmill/Measure", deadline);
    call->Write(request);
    return call;
  }

  // Occupies the one thread.
  std::unique_ptr<TestCall> Hold() {
    auto call = Begin(Request("hold"));
    EXPECT_TRUE(Eventually([&] { return jobs_.started == 1; }));
    return call;
  }

  absl::Status Measure(const Message& request) {
    return Begin(request)->Finish(response_);
  }

  bool JobEndsWith(absl::StatusCode code) {
    return Eventually([&] { return jobs_.ended == 1; }) &&
           jobs_.last_code == code;
  }

  FakeJobs jobs_;
  TestFolder folder_;
  Settings settings_ = {.listen = GetParam() ? "127.0.0.1:0" : "",
                        .media_root = folder_.path(),
                        .output_root = folder_.path(),
                        .threads = 1};
  std::unique_ptr<Daemon> daemon_;
  std::shared_ptr<grpc::Channel> channel_;
  v1::MeasureResponse response_;
};

INSTANTIATE_TEST_SUITE_P(InProcessAndSocket, CallsTest, testing::Bool());

TEST_P(CallsTest, AnUploadReachesItsJob) {
  Start();
  const auto call = Begin(Request("a", "first "));
  const std::string large(1 << 20, 'x');
  for (int i = 0; i < 10; ++i) call->Write(Request("ignored", large));
  call->Write(Request("", " last"));
  ASSERT_OK(call->Finish(response_));
  EXPECT_EQ(response_.input(), "a");
  EXPECT_TRUE(response_.warnings(0) ==
              "first " + std::string(10 << 20, 'x') + " last");
}

v1::MeasureRequest Limited(v1::MeasureRequest request, uint64_t header_bytes) {
  v1::InputLimit& limit = *request.mutable_media()->add_limits();
  limit.set_name("header-bytes");
  limit.set_value(header_bytes);
  return request;
}

TEST_P(CallsTest, JobsThatRunAtOnceHaveTheirOwnLimits) {
  settings_.threads = 3;
  settings_.input_limits = {{Limit::kHeaderBytes, 6}};
  Start();
  const auto strict = Begin(Limited(Request("hold", "12345"), 4));
  const auto within = Begin(Request("hold", "12345"));
  const auto past = Begin(Request("hold", "1234567"));
  ASSERT_TRUE(Eventually([&] { return jobs_.started == 3; }));
  jobs_.released = true;
  EXPECT_TRUE(FailsWith(strict->Finish(response_), kOutOfRange, "of 4"));
  EXPECT_OK(within->Finish(response_));
  EXPECT_TRUE(FailsWith(past->Finish(response_), kOutOfRange, "of 6"));
  EXPECT_TRUE(FailsWith(Measure(Limited(Request("a"), 7)), kInvalidArgument,
                        "the daemon's 6"));
}

TEST_P(CallsTest, AReasonArrivesBesideAMessageOfAnyLength) {
  Start();
  for (const size_t letters : {1, 700, 740, 990, 5000}) {
    std::string name;
    for (size_t i = 0; i < letters; ++i) name += "é";
    EXPECT_EQ(ReasonOf(Measure(Limited(Request(name, "12"), 1))),
              Reason::kPastLimit);
  }
}

TEST_P(CallsTest, APathReachesItsJobFromUnderTheRootOnly) {
  folder_.Write("file", "text");
  Start();
  v1::MeasureRequest request = Request("a");
  request.mutable_media()->set_path("file");
  ASSERT_OK(Measure(request));
  EXPECT_EQ(response_.warnings(0), "text");
  request.mutable_media()->set_path("../file");
  EXPECT_TRUE(FailsWith(Measure(request), kPermissionDenied, "--media-root"));
}

TEST_P(CallsTest, OutputsAreDownloadedOrWrittenOrReplaceTheirInput) {
  folder_.Write("file", "old");
  Start();
  const std::string large(600'000, 'x');
  v1::TagRequest request;
  request.mutable_chunk()->set_data(large);
  request.add_files()->mutable_destination()->set_download_index(7);
  request.add_files()->mutable_destination()->set_path("copy");
  request.add_files()->mutable_destination()->set_in_place(true);
  request.mutable_files(1)->mutable_media()->set_path("file");
  request.mutable_files(2)->mutable_media()->set_path("file");
  TestCall call(channel_, "Loudmill/Tag");
  call.Write(request);
  call.EndWriting();
  v1::TagResponse response;
  ASSERT_TRUE(call.Read(response));
  EXPECT_EQ(response.progress().stage(), "copying");
  std::string download;
  while (call.Read(response)) {
    if (response.chunk().file_index() == 7) download += response.chunk().data();
  }
  ASSERT_OK(call.Finish(response));
  EXPECT_EQ(response.result().files_size(), 3);
  EXPECT_TRUE(download == "tagged " + large);
  EXPECT_EQ(folder_.Read("copy"), "tagged old");
  EXPECT_EQ(folder_.Read("file"), "tagged old");
}

TEST_P(CallsTest, OutputsGoOnlyUnderTheOutputRoot) {
  folder_.Write("file", "old");
  folder_.Write("out/taken", "theirs");
  settings_.output_root = folder_ / "out";
  Start();
  for (const auto& [path, code] : {std::pair{"../new", kPermissionDenied},
                                   {"", kPermissionDenied},
                                   {"taken", kAlreadyExists}}) {
    v1::TagRequest request;
    v1::TagRequest::File& file = *request.add_files();
    file.mutable_media()->set_path("file");
    file.mutable_destination()->set_path(path);
    file.mutable_destination()->set_in_place(*path == '\0');
    TestCall call(channel_, "Loudmill/Tag");
    call.Write(request);
    v1::TagResponse response;
    EXPECT_TRUE(FailsWith(call.Finish(response), code, "")) << path;
  }
  EXPECT_EQ(folder_.Read("file"), "old");
}

TEST_P(CallsTest, ALiveStreamHoldsUpNoJobAndNoDrain) {
  Start();
  TestCall live(channel_, "Loudmill/Monitor");
  live.Write(Request("hold"));
  EXPECT_OK(Measure(Request("a")));
  EXPECT_TRUE(daemon_->AwaitIdle(milliseconds(20000)));
}

TEST_P(CallsTest, AJobMayAnswerBeforeTheUploadEnds) {
  Start();
  const auto call = Begin(Request("early"));
  const v1::MeasureRequest more = Request("", std::string(1 << 20, 'x'));
  for (int i = 0; i < 20 && call->Write(more); ++i) {
  }
  ASSERT_OK(call->Finish(response_));
  EXPECT_EQ(response_.input(), "early");
}

TEST_P(CallsTest, BadCallsEndOnlyThemselves) {
  Start();
  EXPECT_TRUE(
      FailsWith(TestCall(channel_, "Loudmill/Measure").Finish(response_),
                kInvalidArgument, "no request"));
  v1::Chunk not_a_request;
  not_a_request.set_data("\xff\xff\xff");
  EXPECT_TRUE(
      FailsWith(Measure(not_a_request), kInvalidArgument, "not a valid"));
  EXPECT_TRUE(
      FailsWith(Measure(Request("throw")), kResourceExhausted, "memory"));
  v1::MeasureRequest long_name = Request(std::string(100'000, '%'));
  long_name.mutable_media()->set_path("missing");
  EXPECT_TRUE(FailsWith(Measure(long_name), kNotFound, "No such file"));
  EXPECT_OK(Measure(Request("a")));
}

TEST_P(CallsTest, BytesThatAJobQuotesDoNotSpoilItsAnswer) {
  Start();
  ASSERT_OK(Measure(Request("a", "é\xff\xed\xa0\x80")));
  EXPECT_EQ(response_.warnings(0), R"(é\xff\xed\xa0\x80)");
}

TEST_P(CallsTest, AnErrorOfAnyLengthAndAlphabetFitsInTheTrailers) {
  Start();
  for (const char* letter : {"%", "\n", "音", "🔊"}) {
    for (const int count : {490, 660, 1950, 9000}) {
      std::string name;
      for (int i = 0; i < count; ++i) name += letter;
      v1::MeasureRequest request = Request(name);
      request.mutable_media()->set_path("missing");
      EXPECT_TRUE(FailsWith(Measure(request), kNotFound, "or directory"));
    }
  }
}

TEST_P(CallsTest, AnUploadThatBreaksOffIsNeverTakenForWhole) {
  Start();
  for (int i = 1; i <= 40; ++i) {
    const auto call = Begin(Request("a", "half"));
    ASSERT_TRUE(Eventually([&] { return jobs_.started == i; }));
    if (i % 8 == 0) {
      call->Write(Request("", std::string(33 << 20, 'x')));  // Past the limit.
      EXPECT_TRUE(
          FailsWith(call->Finish(response_), kResourceExhausted, "32 MiB"));
    } else {
      call->Cancel();
    }
    ASSERT_TRUE(Eventually([&] { return jobs_.ended == i; }));
  }
  EXPECT_EQ(jobs_.inputs_read, 0);
  EXPECT_TRUE(FailsWith(Measure(Request("a", std::string(33 << 20, 'x'))),
                        kResourceExhausted, "32 MiB"));
}

TEST_P(CallsTest, DrainingWaitsUntilASlowClientHasItsAnswer) {
  folder_.Write("file", std::string(32 << 20, 'x'));
  Start();
  v1::MeasureRequest request = Request("a");
  request.mutable_media()->set_path("file");
  const auto call = Begin(request);
  ASSERT_TRUE(Eventually([&] { return jobs_.ended == 1; }));
  daemon_->StartDraining();
  EXPECT_FALSE(daemon_->AwaitIdle(milliseconds(200)));
  std::thread client([&] { EXPECT_OK(call->Finish(response_)); });
  EXPECT_TRUE(daemon_->AwaitIdle(milliseconds(30000)));
  daemon_.reset();
  client.join();
}

TEST_P(CallsTest, TheDaemonsOwnFilesAreOutOfReachUnderAnyName) {
  folder_.Write("file", "text");
  settings_.state_folder = folder_ / "state";
  Start();
  folder_.Link("link", "state/jobs.db-shm");
  for (const char* path :
       {"state/jobs.db", "state/../state/jobs.db-wal", "link"}) {
    for (const bool reads : {true, false}) {
      v1::TagRequest request;
      v1::TagRequest::File& file = *request.add_files();
      file.mutable_media()->set_path(reads ? path : "file");
      file.mutable_destination()->set_path(reads ? "copy" : path);
      file.mutable_destination()->set_overwrite(true);
      TestCall call(channel_, "Loudmill/Tag");
      call.Write(request);
      v1::TagResponse response;
      EXPECT_TRUE(
          FailsWith(call.Finish(response), kPermissionDenied, "own files"))
          << path;
    }
  }
}

TEST_P(CallsTest, AFullQueueRefusesAndACancelledCallFreesItsPlace) {
  settings_.max_queued = 1;
  Start();
  const auto running = Hold();
  // The two race for the one place, and the loser is answered at once.
  std::unique_ptr<TestCall> calls[] = {Begin(Request("a")),
                                       Begin(Request("b"))};
  std::atomic<int> refused = 0;
  std::vector<std::thread> waiters;
  for (const auto& call : calls) {
    waiters.emplace_back([&] {
      v1::MeasureResponse response;
      if (absl::IsResourceExhausted(call->Finish(response))) ++refused;
    });
  }
  EXPECT_TRUE(Eventually([&] { return refused == 1; }));
  for (const auto& call : calls) call->Cancel();
  for (std::thread& waiter : waiters) waiter.join();
  EXPECT_TRUE(Eventually([&] {
    return absl::IsDeadlineExceeded(
        Begin(Request("queued"), milliseconds(300))->Finish(response_));
  }));
  jobs_.released = true;
  EXPECT_OK(running->Finish(response_));
}

TEST_P(CallsTest, ADeadlineStopsTheJob) {
  Start();
  ASSERT_OK(Measure(Request("connects")));
  ASSERT_TRUE(daemon_->AwaitIdle(milliseconds(30000)));
  const auto call = Begin(Request("hold"), milliseconds(500));
  EXPECT_TRUE(FailsWith(call->Finish(response_), kDeadlineExceeded, ""));
  EXPECT_TRUE(daemon_->AwaitIdle(milliseconds(20000)));
}

TEST_P(CallsTest, CancellingStopsTheJob) {
  Start();
  const auto call = Hold();
  call->Cancel();
  EXPECT_TRUE(JobEndsWith(kCancelled));
}

TEST_P(CallsTest, AClientThatVanishesInMidUploadFreesTheThread) {
  Start();
  auto call = Begin(Request("a", "half"));
  ASSERT_TRUE(Eventually([&] { return jobs_.started == 1; }));
  call.reset();
  EXPECT_OK(Measure(Request("b")));
}

TEST_P(CallsTest, AClientThatStopsWritingLosesItsCall) {
  settings_.idle_timeout = absl::Milliseconds(200);
  Start();
  TestCall silent(channel_, "Loudmill/Measure");
  const auto stalled = Begin(Request("a", "half"));
  for (TestCall* call : {&silent, stalled.get()}) {
    EXPECT_FALSE(call->Read(response_));
    EXPECT_TRUE(FailsWith(call->Finish(response_), kDeadlineExceeded, "idle"));
  }
}

TEST_P(CallsTest, AClientThatStopsReadingHoldsTheJobBackAndThenLosesIt) {
  settings_.idle_timeout = absl::Milliseconds(500);
  Start();
  TestCall call(channel_, "Loudmill/Decode");
  v1::DecodeRequest request;
  request.mutable_media()->set_name("endless");
  call.Write(request);
  EXPECT_TRUE(JobEndsWith(kDeadlineExceeded));
  EXPECT_LT(jobs_.messages_sent, 64);
}

TEST_P(CallsTest, DrainingFinishesWhatWasAcceptedAndRefusesTheRest) {
  Start();
  const auto running = Hold();
  daemon_->StartDraining();
  EXPECT_TRUE(FailsWith(Measure(Request("a")), kUnavailable, "shutting down"));
  EXPECT_FALSE(daemon_->AwaitIdle(milliseconds(10)));
  jobs_.released = true;
  EXPECT_OK(running->Finish(response_));
  EXPECT_TRUE(daemon_->AwaitIdle(milliseconds(30000)));
}

TEST_P(CallsTest, StoppingCancelsWhatIsLeft) {
  Start();
  const auto running = Hold();
  const auto queued = Begin(Request("hold"));
  daemon_.reset();
  EXPECT_EQ(jobs_.last_code, kCancelled);
  EXPECT_FALSE(running->Finish(response_).ok());
  EXPECT_FALSE(queued->Finish(response_).ok());
}

TEST_P(CallsTest, ManyClientsEachGetTheirOwnAnswer) {
  settings_.threads = 3;
  Start();
  std::vector<std::thread> clients;
  for (int client = 0; client < 6; ++client) {
    clients.emplace_back([this, client] {
      for (int i = 0; i < 30; ++i) {
        const std::string text = std::to_string(client * 100 + i);
        v1::MeasureResponse response;
        ASSERT_OK(Begin(Request("a", text))->Finish(response));
        EXPECT_EQ(response.warnings(0), text);
      }
    });
  }
  for (std::thread& client : clients) client.join();
}

}  // namespace
}  // namespace loudmill
