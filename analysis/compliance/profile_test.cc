#include "analysis/compliance/profile.h"

#include <random>
#include <string>

#include "gtest/gtest.h"
#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

constexpr auto kInvalid = absl::StatusCode::kInvalidArgument;

TEST(Profile, EveryBuiltInOneReadsAndNamesItsSource) {
  EXPECT_EQ(BuiltInProfileNames().size(), 24U);
  for (const std::string& name : BuiltInProfileNames()) {
    ASSERT_OK_AND_ASSIGN(const Profile profile, BuiltInProfile(name));
    EXPECT_EQ(profile.name, name);
    EXPECT_NE(profile.title, name);
    EXPECT_FALSE(profile.source.empty());
    EXPECT_TRUE(profile.max_true_peak_dbtp);
  }
  EXPECT_OK(BuiltInProfile("EBU-R128"));
  EXPECT_TRUE(FailsWith(BuiltInProfile("r128"), kInvalid, "ebu-r128-live"));
}

TEST(Profile, ReadsWhatPeopleType) {
  for (const char* text : {
           "target_lufs=-18.5\ntolerance_lu=1",
           "\ufefftarget_lufs = -18.5\r\n\r\n tolerance_lu\t= +1.0 \r\n",
           "# Ours\rTarget LUFS: \u221218,5 LUFS\rTOLERANCE-LU: \u00b11 LU\r",
           "target_lufs = \"-18.5\"\ntolerance_lu = 1  # As agreed\n",
           "target_lufs\u00a0=\u00a0\u201318.5\ntolerance_lu = '1'\n\x1a",
       }) {
    ASSERT_OK_AND_ASSIGN(const Profile profile,
                         ParseProfile(text, "rules/house.profile"));
    EXPECT_EQ(profile.name, "house");
    EXPECT_EQ(profile.target_lufs, -18.5);
    EXPECT_EQ(profile.tolerance_above_lu, 1);
    EXPECT_EQ(profile.tolerance_below_lu, 1);
  }
}

TEST(Profile, ChangesABuiltInOne) {
  ASSERT_OK_AND_ASSIGN(const Profile profile, ParseProfile(R"(
      tolerance_below_lu = none
      tolerance_lu = 1
      based_on = ebu-r128-s1
      title = Radio 1: news
      max_true_peak_dbtp = none
      on_clipping = fail
      on_short_term = Warn)",
                                                           "radio"));
  EXPECT_EQ(profile.title, "Radio 1: news");
  EXPECT_EQ(profile.max_short_term_lufs, -18);
  EXPECT_EQ(profile.tolerance_above_lu, 1);
  EXPECT_FALSE(profile.tolerance_below_lu || profile.max_true_peak_dbtp);
  EXPECT_EQ(profile.severity(Rule::kClipping), Severity::kFailure);
  EXPECT_EQ(profile.severity(Rule::kShortTerm), Severity::kWarning);
}

TEST(Profile, NamesTheLineOfAMistake) {
  for (const auto& [text, message] : {
           std::pair{"\ntarget_lufs = 23", "line 2: target_lufs: '23' is not"},
           {"target_lufs = nan", "line 1"},
           {"target_lufs = -23 or so", "line 1"},
           {"target_lufs =", "line 1"},
           {"target = -23", "no such setting"},
           {"target_lufs -23", "expected 'key = value'"},
           {"basis = loud", "full-mix, dialogue"},
           {"on_damage = warn", "always fails"},
           {"based_on = nothing", "line 1: based_on: no profile"},
           {"title = a\nTitle = b", "already given on line 1"},
           {"target_lufs = -23", "needs target_lufs and tolerance_lu"},
           {"", "needs target_lufs"},
       }) {
    EXPECT_TRUE(FailsWith(ParseProfile(text, "p"), kInvalid, message)) << text;
  }
}

TEST(Profile, AnswersAnyMutation) {
  ASSERT_OK_AND_ASSIGN(const Profile netflix, BuiltInProfile("netflix"));
  std::minstd_rand random(1);
  for (int trial = 0; trial < 2000; ++trial) {
    std::string text = netflix.text;
    for (int i = 0; i <= trial % 4; ++i) {
      text[random() % text.size()] = static_cast<char>(random());
    }
    const absl::StatusOr<Profile> profile = ParseProfile(text, "");
    ASSERT_TRUE(profile.ok() ? profile->target_lufs <= 0
                             : profile.status().code() == kInvalid);
  }
}

}  // namespace
}  // namespace loudmill
