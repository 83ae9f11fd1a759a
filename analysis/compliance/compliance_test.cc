#include "analysis/compliance/compliance.h"

#include "gtest/gtest.h"
#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

TEST(Judge, RoundsToATenthAndPassesOnTheLimit) {
  ASSERT_OK_AND_ASSIGN(const Profile r128, BuiltInProfile("ebu-r128"));
  EXPECT_TRUE(Judge(r128, {.integrated_lufs = -22.76}).passed);
  EXPECT_FALSE(Judge(r128, {.integrated_lufs = -22.74}).passed);
  EXPECT_TRUE(Judge(r128, {.integrated_lufs = -23.24}).passed);
  EXPECT_FALSE(Judge(r128, {.integrated_lufs = -23.26}).passed);
  EXPECT_FALSE(Judge(r128, {}).passed);
}

TEST(Judge, SaysWhatFailedAndWhere) {
  ASSERT_OK_AND_ASSIGN(const Profile calm, BuiltInProfile("atsc-a85"));
  const Judgement judgement = Judge(calm, {.integrated_lufs = -20,
                                           .true_peak_dbtp = -1,
                                           .true_peak_at_seconds = 7});
  ASSERT_EQ(judgement.findings.size(), 2);
  EXPECT_EQ(judgement.findings[0].limit, -22);
  EXPECT_EQ(judgement.findings[1].rule, "true_peak");
  EXPECT_EQ(judgement.findings[1].time_seconds, 7);
  EXPECT_EQ(judgement.suggested_gain_db, -4);
}

}  // namespace
}  // namespace loudmill
