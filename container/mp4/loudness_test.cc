#include <cmath>
#include <limits>
#include <random>

#include "container/mp4/loudness_box.h"
#include "gtest/gtest.h"
#include "tests/support/files.h"
#include "tests/support/status_matchers.h"

namespace loudmill::mp4 {
namespace {

absl::StatusOr<LoudnessBox> Parse(const Bytes& bytes) {
  ASSIGN_OR_RETURN(const Box box, FirstBox(bytes));
  return ParseLoudnessBox(box);
}

TEST(LoudnessBoxTest, WritesTheBytesOfAnotherImplementation) {
  const DeclaredLoudness values = {.programme_lufs = -27.45,
                                   .range_lu = 0.2,
                                   .max_momentary_lufs = -26.7,
                                   .max_short_term_lufs = -27.2,
                                   .true_peak_dbtp = -13.94,
                                   .sample_peak_dbfs = -13.97,
                                   .range_high_lufs = -27.3};
  std::vector<std::string> warnings;
  // From the tests of mp4ff.
  EXPECT_EQ(*WriteLoudnessBox(
                {.track = {{.entries = {EncodeLoudness(values, warnings)}}}}),
            FromHex("0000002c 6c756474 00000024 746c6f75"
                    "01000000 01"  // Version 1, one entry.
                    "00 0000"      // No EQ, downmix or DRC.
                    "43f43e 23"    // Peaks; BS.1770, accurate.
                    "05 017923 037a13 047c13 057a13 060113"));
  EXPECT_TRUE(warnings.empty());
}

TEST(LoudnessBoxTest, ReadsVersion0WithQuietPeaksAndAnEmptyAlbum) {
  ASSERT_OK_AND_ASSIGN(
      const LoudnessBox box,
      Parse(FromHex("0000002b 6c756474 00000016 746c6f75 00000000"
                    "0000 fff800 23 01 028723"
                    "0000000d 616c6f75 01000000 00")));
  const DeclaredLoudness declared = DeclaredBy(box).value();
  EXPECT_EQ(declared.sample_peak_dbfs, -107.96875);
  EXPECT_EQ(declared.true_peak_dbtp, -44);
  EXPECT_EQ(declared.anchor_lufs, -24);
  EXPECT_FALSE(declared.programme_lufs);
  EXPECT_TRUE(box.album.at(0).entries.empty());
}

TEST(LoudnessBoxTest, ErrorsNameTheField) {
  EXPECT_TRUE(FailsWith(
      Parse(FromHex("00000017 6c756474 0000000f 746c6f75 00000000 0000 ff")),
      absl::StatusCode::kInvalidArgument,
      "'tlou' box at byte 8: it ends inside bs_sample_peak_level"));
  const LoudnessEntry entry = {.signal = {.drc_set_id = 64}};
  EXPECT_TRUE(FailsWith(WriteLoudnessBox({.track = {{.entries = {entry}}}}),
                        absl::StatusCode::kInvalidArgument,
                        "DRC_set_ID of 64"));
}

TEST(LoudnessValuesTest, UndefinedOnesAreLeftOut) {
  std::vector<std::string> warnings;
  EXPECT_EQ(EncodeLoudness(
                {.programme_lufs = std::nan(""),
                 .true_peak_dbtp = -std::numeric_limits<double>::infinity()},
                warnings),
            LoudnessEntry{});
  EXPECT_TRUE(warnings.empty());
}

TEST(LoudnessValuesTest, OnesOutOfRangeAreClampedWithAWarning) {
  std::vector<std::string> warnings;
  const LoudnessEntry entry = EncodeLoudness({.programme_lufs = -65,
                                              .range_lu = 1e300,
                                              .true_peak_dbtp = 25,
                                              .sample_peak_dbfs = -120,
                                              .mixing_level_db_spl = 70},
                                             warnings);
  EXPECT_EQ(MeasurementValue(entry.measurements.at(0)), -57.75);
  EXPECT_EQ(MeasurementValue(entry.measurements.at(1)), 121);
  EXPECT_EQ(MeasurementValue(entry.measurements.at(2)), 80);
  EXPECT_EQ(entry.true_peak_code, 1);
  EXPECT_EQ(entry.sample_peak_code, 4095);
  ASSERT_EQ(warnings.size(), 5U);
  EXPECT_TRUE(absl::StrContains(warnings[0], "programme loudness of -65.00"));
}

TEST(LoudnessValuesTest, OnlyWhatStillHoldsIsInherited) {
  const auto box = [](const DeclaredLoudness& values, bool has_album) {
    std::vector<std::string> warnings;
    const LoudnessBaseBox base = {
        .entries = {EncodeLoudness(values, warnings)}};
    return LoudnessBox{{base},
                       std::vector(has_album ? 1 : 0, LoudnessBaseBox{})};
  };
  const LoudnessBox earlier = box({.programme_lufs = -23,
                                   .anchor_lufs = -25,
                                   .range_lu = 9,
                                   .mixing_level_db_spl = 85},
                                  true);
  LoudnessBox fresh = box({.programme_lufs = -23.25, .range_lu = 4}, false);
  Inherit(earlier, fresh);
  EXPECT_EQ(fresh, box({.programme_lufs = -23.25,
                        .anchor_lufs = -25,
                        .range_lu = 4,
                        .mixing_level_db_spl = 85},
                       true));
  fresh = box({.programme_lufs = -16}, false);
  Inherit(earlier, fresh);
  EXPECT_EQ(fresh,
            box({.programme_lufs = -16, .mixing_level_db_spl = 85}, false));
}

TEST(LoudnessValuesTest, SignalsThatWereNotMeasuredAreInherited) {
  const auto entry = [](uint8_t drc_set_id, uint16_t peak_code) {
    return LoudnessEntry{{.drc_set_id = drc_set_id}, peak_code};
  };
  LoudnessBox fresh = {{{1, {entry(0, 10), entry(1, 11)}}}};
  Inherit({{{1, {entry(0, 20), entry(1, 21), entry(2, 22)}}}}, fresh);
  EXPECT_EQ(fresh.track[0].entries,
            (std::vector{entry(0, 10), entry(1, 11), entry(2, 22)}));
}

TEST(LoudnessValuesTest, EachGetsItsNearestCode) {
  std::mt19937 random(1);
  std::vector<std::string> warnings;
  for (int round = 0; round < 500; ++round) {
    const double range_lu = std::uniform_real_distribution<>(0, 121)(random);
    const double step_lu = range_lu < 32 ? 0.25 : range_lu < 70 ? 0.5 : 1;
    const double lufs = range_lu / 2 - 57;
    const LoudnessEntry entry = EncodeLoudness({.programme_lufs = lufs,
                                                .range_lu = range_lu,
                                                .true_peak_dbtp = lufs,
                                                .short_term_lufs = lufs},
                                               warnings);
    EXPECT_NEAR(*MeasurementValue(entry.measurements[0]), lufs, 0.125);
    EXPECT_NEAR(*MeasurementValue(entry.measurements[1]), range_lu,
                step_lu / 2);
    EXPECT_NEAR(*MeasurementValue(entry.measurements[2]), lufs, 0.25);
    EXPECT_NEAR(*PeakValue(entry.true_peak_code), lufs, 1.0 / 64);
  }
  EXPECT_TRUE(warnings.empty());
}

}  // namespace
}  // namespace loudmill::mp4
