#include "service/telemetry/metrics.h"

#include <vector>

#include "absl/strings/ascii.h"
#include "prometheus/counter.h"
#include "prometheus/gauge.h"
#include "prometheus/histogram.h"
#include "prometheus/registry.h"
#include "prometheus/text_serializer.h"

namespace loudmill {
namespace {

using prometheus::Counter;
using prometheus::Family;
using prometheus::Histogram;

const char* StateOf(absl::StatusCode code) {
  if (code == absl::StatusCode::kOk) return "succeeded";
  return code == absl::StatusCode::kCancelled ? "cancelled" : "failed";
}

void Observe(Family<Histogram>& family, const std::string& kind,
             double seconds) {
  family
      .Add({{"kind", kind}},
           Histogram::BucketBoundaries{0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100,
                                       300, 1000, 3600})
      .Observe(seconds);
}

}  // namespace

struct Metrics::Families {
  prometheus::Registry registry;
  Family<Counter>& ended = prometheus::BuildCounter()
                               .Name("loudmill_jobs_ended_total")
                               .Help("Jobs that ran here, by how they ended.")
                               .Register(registry);
  Family<Counter>& failures = prometheus::BuildCounter()
                                  .Name("loudmill_failures_total")
                                  .Help("Jobs that failed or were refused.")
                                  .Register(registry);
  Family<Counter>& audio = prometheus::BuildCounter()
                               .Name("loudmill_audio_seconds_total")
                               .Help("Audio in the jobs that succeeded.")
                               .Register(registry);
  Family<Counter>& verdicts = prometheus::BuildCounter()
                                  .Name("loudmill_verdicts_total")
                                  .Help("Jobs that gave a verdict.")
                                  .Register(registry);
  Family<Histogram>& waited = prometheus::BuildHistogram()
                                  .Name("loudmill_queue_wait_seconds")
                                  .Help("From a job's arrival to its start.")
                                  .Register(registry);
  Family<Histogram>& ran = prometheus::BuildHistogram()
                               .Name("loudmill_job_seconds")
                               .Help("From a job's start to its end.")
                               .Register(registry);
};

Metrics::Metrics() : families_(std::make_unique<Families>()) {}

Metrics::~Metrics() = default;

void Metrics::CountJob(const EndedJob& job) {
  const std::string kind = absl::AsciiStrToLower(job.kind);
  families_->ended.Add({{"kind", kind}, {"state", StateOf(job.code)}})
      .Increment();
  Observe(families_->waited, kind, job.waited_seconds);
  Observe(families_->ran, kind, job.run_seconds);
  if (job.code != absl::StatusCode::kOk &&
      job.code != absl::StatusCode::kCancelled) {
    CountFailure(job.code);
  }
}

void Metrics::CountAudio(absl::string_view kind, absl::string_view codec,
                         double seconds) {
  families_->audio
      .Add({{"kind", absl::AsciiStrToLower(kind)},
            {"codec", std::string(codec)}})
      .Increment(seconds);
}

void Metrics::CountVerdict(absl::string_view kind, bool passed) {
  families_->verdicts
      .Add({{"kind", absl::AsciiStrToLower(kind)},
            {"verdict", passed ? "pass" : "fail"}})
      .Increment();
}

void Metrics::CountFailure(absl::StatusCode code) {
  families_->failures.Add({{"code", absl::StatusCodeToString(code)}})
      .Increment();
}

std::string Metrics::ToText(const Gauges& gauges) const {
  prometheus::Registry now;
  const auto set = [&](const char* name, const char* help,
                       std::optional<double> value,
                       const prometheus::Labels& labels = {}) {
    if (!value) return;
    prometheus::BuildGauge()
        .Name(name)
        .Help(help)
        .Register(now)
        .Add(labels)
        .Set(*value);
  };
  constexpr char kJobsHelp[] = "Jobs in this daemon's pool, by state.";
  set("loudmill_jobs", kJobsHelp, gauges.running_jobs, {{"state", "running"}});
  set("loudmill_jobs", kJobsHelp, gauges.queued_jobs, {{"state", "queued"}});
  set("loudmill_stalled_jobs",
      "Running jobs that wait for a client or a storage.", gauges.stalled_jobs);
  set("loudmill_threads", "The size of the pool.", gauges.threads);
  set("loudmill_live_streams", "Live streams being metered.",
      gauges.live_streams);
  set("loudmill_spool_bytes", "Spool space in use.", gauges.spool_bytes);
  set("loudmill_queue_depth", "Stored jobs that wait for any daemon.",
      gauges.waiting_stored_jobs);
  set("loudmill_queue_taken", "Stored jobs that some daemon has taken.",
      gauges.taken_stored_jobs);
  for (const ChannelGauges& channel : gauges.channels) {
    for (const auto& [window, lufs] :
         {std::pair{"momentary", channel.momentary_lufs},
          {"short_term", channel.short_term_lufs},
          {"alarm", channel.window_lufs}}) {
      set("loudmill_channel_loudness_lufs", "A channel's loudness, as heard.",
          lufs, {{"channel", channel.name}, {"window", window}});
    }
    set("loudmill_channel_true_peak_dbtp", "The peak of its latest second.",
        channel.true_peak_dbtp, {{"channel", channel.name}});
    for (const auto& [rule, is_raised] : channel.alarms) {
      set("loudmill_channel_alarm", "1 while the alarm is raised.",
          is_raised ? 1 : 0, {{"channel", channel.name}, {"rule", rule}});
    }
  }
  const prometheus::TextSerializer serializer;
  const prometheus::Serializer& text = serializer;
  return text.Serialize(now.Collect()) +
         text.Serialize(families_->registry.Collect());
}

}  // namespace loudmill
