#include <cmath>
#include <random>
#include <string>
#include <vector>

#include "absl/time/clock.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "service/channels/history.h"
#include "service/channels/pages.h"
#include "service/farm/store/database.h"
#include "service/farm/store/jetstream.h"
#include "service/testing/folder.h"
#include "service/testing/nats_server.h"

namespace loudmill {
namespace {

using ::testing::ElementsAre;

Step RandomStep(std::mt19937& random) {
  const auto level = [&] {
    return random() % 9 == 0 ? 0 : std::pow(10.0F, -0.001F * (random() % 9000));
  };
  Step step = {level(), level(), level(), level(), level()};
  if (random() % 3 != 0) step.dialnorm_lufs = -0.25F * (random() % 128);
  step.speech_log_odds = 0.125F * (random() % 100);
  step.faults = {.clipped = random() % 4 == 0 ? ChannelSet{1} << 63 : 0,
                 .dead = random() % 3,
                 .sample_peak = level(),
                 .silent = random() % 2 == 0};
  step.damaged = random() % 5 == 0;
  step.lost = random() % 7 == 0;
  return step;
}

TEST(Pages, KeepLevelsToAHundredthOfADecibelAndAllElseExactly) {
  std::mt19937 random(1);
  std::vector<Step> steps(kMostStepsInAPage);
  for (Step& step : steps) step = RandomStep(random);
  const std::vector<Step> read = UnpackSteps(PackSteps(steps)).value();
  ASSERT_EQ(read.size(), steps.size());
  const auto exact = [](const Step& step) {
    return std::tuple(step.dialnorm_lufs, step.speech_log_odds,
                      step.faults.clipped, step.faults.dead, step.faults.silent,
                      step.damaged, step.lost);
  };
  for (size_t i = 0; i < steps.size(); ++i) {
    EXPECT_EQ(exact(read[i]), exact(steps[i]));
    for (const auto level :
         {&Step::power, &Step::heard_power, &Step::max_momentary_power,
          &Step::max_short_term_power, &Step::true_peak}) {
      EXPECT_NEAR(read[i].*level, steps[i].*level, steps[i].*level * 0.0012);
    }
  }
}

// Whatever Read() gives before a time, LastBefore() takes up where that starts.
void ExpectRecordsInOrder(History& history) {
  const History::Series series = {"news", History::Series::kPages};
  const absl::Time start = absl::Now();
  EXPECT_EQ(history.LastBefore(series, absl::InfiniteFuture()).value(),
            std::nullopt);
  std::vector<std::string> written;
  for (int i = 0; i < 600; ++i) {  // Three to a moment, two hours apart.
    written.push_back(std::to_string(i));
    ASSERT_TRUE(
        history.Append(series, start + absl::Hours(i / 3 * 2), written.back())
            .ok());
  }
  ASSERT_TRUE(history.Append({"sport", series.kind}, start, "other").ok());
  const auto read = [&](absl::Time from, absl::Time to) {
    std::vector<std::string> records;
    EXPECT_TRUE(history
                    .Read(series, from, to,
                          [&](const std::string& record) {
                            records.push_back(record);
                            return true;
                          })
                    .ok());
    return records;
  };
  EXPECT_EQ(read(absl::UnixEpoch(), absl::InfiniteFuture()), written);
  EXPECT_THAT(read(start + absl::Hours(2), start + absl::Hours(3)),
              ElementsAre("3", "4", "5"));
  EXPECT_EQ(history.LastBefore(series, start + absl::Hours(2)).value(), "2");
  EXPECT_EQ(history.LastBefore(series, absl::InfiniteFuture()).value(), "599");
}

TEST(History, OnSqlite) {
  const TestFolder folder;
  ExpectRecordsInOrder(*OpenSqliteHistory(Database::Open(folder.path()).value(),
                                          absl::Hours(1)));
}

TEST(History, OnNats) {
  NatsServer server;
  ExpectRecordsInOrder(*OpenNatsHistory(
      JetStream::Connect({.urls = server.url(), .ca_file = ""}).value(),
      absl::Hours(1)));
}

}  // namespace
}  // namespace loudmill
