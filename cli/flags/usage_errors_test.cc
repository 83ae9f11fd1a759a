#include "cli/flags/usage_errors.h"

#include <string>
#include <utility>
#include <vector>

#include "gtest/gtest.h"
#include "tests/support/status_matchers.h"

namespace loudmill::cli {
namespace {

using Words = std::vector<std::string>;

constexpr Flag kProfile = {.name = "profile",
                           .type = Flag::kText,
                           .help = "The profile.",
                           .required = true};

class UsageErrors : public testing::Test {
 protected:
  const Command measure_ = {.name = "measure",
                            .summary = "",
                            .operand = "FILE",
                            .min_operands = 1,
                            .max_operands = 1,
                            .flags = {{.name = "target-loudness"}}};
  const Command check_ = {.name = "check", .summary = "", .flags = {kProfile}};
  const Command watch_ = {
      .name = "jobs watch", .summary = "", .operand = "ID", .min_operands = 1};
  const std::vector<Command> commands_ = {
      measure_,
      check_,
      {.name = "transcode",
       .summary = "",
       .flags = {kProfile, {.name = "normalize"}, {.name = "target"}}},
      {.name = "jobs list", .summary = ""},
      watch_,
      {.name = "completion bash", .summary = ""}};
};

void ExpectUsageError(const absl::Status& status, absl::string_view message) {
  EXPECT_TRUE(IsUsageError(status)) << message;
  EXPECT_EQ(status.message(), message);
}

TEST_F(UsageErrors, AnUnknownCommandGetsTheLikelyOne) {
  const std::pair<Words, const char*> cases[] = {
      {{"mesure", "a"}, "unknown command \"mesure\"; did you mean measure?"},
      {{"job", "watch"}, "unknown command \"job\"; did you mean jobs watch?"},
      {{"list"}, "unknown command \"list\"; did you mean jobs list?"},
      {{"normalize"},
       "unknown command \"normalize\"; did you mean transcode --normalize?"},
      {{"spot.wav"}, "unknown command \"spot.wav\""},
      {{"jobs", "stop"}, "jobs must be followed by one of list, watch"},
      {{"completion"}, "completion must be followed by bash"},
      {{"--json", "check"}, "a command must come before --json"}};
  for (const auto& [words, message] : cases) {
    ExpectUsageError(UnknownCommand(commands_, words), message);
  }
}

TEST_F(UsageErrors, AFlagOfOtherCommandsNamesThem) {
  const auto check = [&](const Words& words) {
    return CheckForFlagsOfOthers(commands_, measure_, words);
  };
  ExpectUsageError(
      check({"a", "--profile=x"}),
      "measure has no --profile, which is a flag of check, transcode");
  ExpectUsageError(check({"--target", "-16"}),
                   "measure has no --target, which is a flag of transcode; did "
                   "you mean --target-loudness?");
  EXPECT_OK(check({"--target-loudness", "--nobodys", "--", "--profile"}));
}

TEST_F(UsageErrors, WhatIsMissingOrTooMuchIsNamed) {
  const auto check = [](const Command& command, const Words& words) {
    return CheckArguments(command, *Arguments::Parse(command.flags, words));
  };
  ExpectUsageError(check(measure_, {}), "measure needs a FILE");
  ExpectUsageError(check(watch_, {}), "jobs watch needs an ID");
  ExpectUsageError(check(measure_, {"a", "b"}), "unexpected argument \"b\"");
  ExpectUsageError(check(check_, {}), "check needs --profile. The profile.");
  EXPECT_OK(check(check_, {"--profile", "x"}));
}

}  // namespace
}  // namespace loudmill::cli
