#include "cli/jobs/jobs_client.h"

#include <atomic>
#include <set>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "cli/client/connect.h"
#include "cli/commands/common_flags.h"
#include "cli/output/progress.h"
#include "service/settings.h"

namespace loudmill::cli {

std::vector<Flag> JobsFlags(std::vector<Flag> own) {
  return JoinFlags({std::move(own), {kJsonFlag}, DaemonFlags()});
}

absl::StatusOr<Client> ConnectForJobs(Arguments arguments) {
  RETURN_IF_ERROR(arguments.SetDefault(kServerFlag, Settings().listen));
  return Connect(arguments);
}

absl::Status ListAll(const Client& client, v1::ListJobsRequest request,
                     OnJob on_job) {
  request.set_page_size(1000);
  do {
    ASSIGN_OR_RETURN(const auto page, client.Ask<v1::ListJobsResponse>(
                                          {"Jobs/ListJobs", request}));
    for (const v1::Job& job : page.jobs()) on_job(job);
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  return absl::OkStatus();
}

absl::Status WatchAll(const Client& client, const std::vector<std::string>& ids,
                      OnJob on_change) {
  constexpr absl::Duration kPatience = absl::Minutes(10);
  v1::WatchJobsRequest request;
  for (const std::string& id : ids) request.add_ids(id);
  std::set<std::string> seen;
  std::set<std::string> ended;
  std::atomic<size_t> seen_count = 0;
  std::atomic<size_t> ended_count = 0;
  const Progress progress([&] {
    return Progress::Line{
        absl::StrCat(ended_count.load(), " of ", seen_count.load(), " ended"),
        ""};
  });

  absl::Time give_up_at = absl::InfinitePast();
  while (true) {
    v1::Job job;
    bool heard = false;
    absl::Status status = client.Stream({"Jobs/WatchJobs", request}, job, [&] {
      heard = true;
      seen_count += seen.insert(job.id()).second;
      if (ended.contains(job.id())) return absl::OkStatus();
      if (!IsUnderWay(job)) ended_count += ended.insert(job.id()).second;
      on_change(job);
      return absl::OkStatus();
    });
    if (heard) give_up_at = absl::Now() + kPatience;
    const bool is_broken =
        absl::IsUnavailable(status) || absl::IsCancelled(status);
    if (!is_broken || absl::Now() > give_up_at) return status;
    absl::SleepFor(absl::Milliseconds(500));
  }
}

bool IsUnderWay(const v1::Job& job) {
  return job.state() == v1::Job::QUEUED || job.state() == v1::Job::RUNNING;
}

std::string DescribeState(const v1::Job& job) {
  std::string text = absl::AsciiStrToLower(v1::Job::State_Name(job.state()));
  if (job.progress().has_fraction()) {
    absl::StrAppend(&text, " ",
                    static_cast<int>(100 * job.progress().fraction()), "%");
  }
  return text;
}

}  // namespace loudmill::cli
