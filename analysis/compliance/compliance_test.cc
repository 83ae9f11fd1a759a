#include "analysis/compliance/compliance.h"

#include <cmath>
#include <random>
#include <string>

#include "analysis/compliance/metadata.h"
#include "gtest/gtest.h"
#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

Profile Named(const std::string& name, const std::string& changes = "") {
  return ParseProfile("based_on = " + name + "\n" + changes, name).value();
}

// Audio with these figures, whose maxima all lie at 7 s.
Evidence Audio(const LoudnessFigures& figures) {
  Evidence evidence = {.figures = figures, .span = {0, 30}};
  if (figures.true_peak_dbtp) {
    evidence.true_peak.Add({7, 7.01, *figures.true_peak_dbtp});
  }
  if (figures.max_short_term_lufs) {
    evidence.short_term.Add({7, 10, *figures.max_short_term_lufs});
  }
  return evidence;
}

Evidence Audio(double lufs, double dbtp = -10) {
  return Audio({.integrated_lufs = lufs, .true_peak_dbtp = dbtp});
}

TEST(Judge, AllowsHalfATenthBeyondALimit) {
  const Profile r128 = Named("ebu-r128");
  EXPECT_TRUE(Judge(r128, Audio(-22.75)).passed);
  EXPECT_FALSE(Judge(r128, Audio(-22.74)).passed);
  EXPECT_TRUE(Judge(r128, Audio(-23.25)).passed);
  EXPECT_FALSE(Judge(r128, Audio(-23.26)).passed);
  EXPECT_TRUE(Judge(r128, Audio(-23, -0.95)).passed);
  EXPECT_FALSE(Judge(r128, Audio(-23, -0.94)).passed);
}

TEST(Judge, AllowsShortFormItsToleranceUnlessTheLimitIsTheUsersOwn) {
  const auto passes = [](double lufs, const std::string& changes = "") {
    return Judge(Named("ebu-r128-s1", changes),
                 Audio({.integrated_lufs = -23, .max_short_term_lufs = lufs}))
        .passed;
  };
  EXPECT_TRUE(passes(-17.8));
  EXPECT_FALSE(passes(-17.7));
  EXPECT_FALSE(passes(-17.8, "max_short_term_lufs = -18"));
}

TEST(Judge, HoldsTheProgrammeToItsDialogue) {
  const Profile s4 = Named("ebu-r128-s4");
  const auto judge = [&](double dialogue_lufs, double percent) {
    return Judge(s4, Audio({.integrated_lufs = -23,
                            .dialogue_lufs = dialogue_lufs,
                            .dialogue_percent = percent}));
  };
  EXPECT_TRUE(WatchFor(s4).dialogue);
  EXPECT_TRUE(judge(-28, 40).passed);
  const Judgement buried = judge(-28.2, 40);
  ASSERT_EQ(buried.findings.size(), 1U);
  EXPECT_EQ(buried.findings[0].rule, Rule::kDialogue);
  EXPECT_FALSE(buried.passed || buried.remedy.gain_alone_fixes);
  EXPECT_TRUE(judge(-40, 2).passed);
  EXPECT_FALSE(judge(-40, 2).terms.fallback_note.empty());
}

TEST(Judge, GatesTheProgrammeAroundAnAdvertAsTheProfileSays) {
  const LoudnessFigures show = {.integrated_lufs = -20,
                                .dialogue_lufs = -22,
                                .dialogue_percent = 50,
                                .ungated_dialogue_lufs = -25};
  EXPECT_EQ(ProgrammeLufs(Named("atsc-a85-short"), show), -22);
  EXPECT_EQ(ProgrammeLufs(Named("atsc-a85-2026-short"), show), -25);
}

TEST(Judge, FailsSilenceAndDamageUnderEveryProfile) {
  for (const std::string& name : BuiltInProfileNames()) {
    const Profile profile = Named(name, "on_loudness = ignore");
    const Judgement silence = Judge(profile, {});
    EXPECT_FALSE(silence.passed || silence.remedy.gain_db ||
                 silence.remedy.gain_alone_fixes);

    Evidence damaged = Audio(profile.target_lufs);
    EXPECT_TRUE(Judge(profile, damaged).passed);
    damaged.faults.damage.Add({1, 2});
    const Judgement judgement = Judge(profile, damaged);
    EXPECT_FALSE(judgement.passed || judgement.remedy.gain_alone_fixes);
  }
}

TEST(Judge, SaysWhatFailedWhereAndHowToFixIt) {
  const Judgement judgement = Judge(Named("atsc-a85-short"), Audio(-20, -1));
  ASSERT_EQ(judgement.findings.size(), 2U);
  EXPECT_EQ(judgement.findings[0].limit, -22);
  EXPECT_EQ(judgement.findings[1].rule, Rule::kTruePeak);
  EXPECT_EQ(judgement.findings[1].time_seconds, 7);
  EXPECT_EQ(judgement.remedy.advice, "Gain alone fixes this: apply -4.00 dB.");

  EXPECT_EQ(Judge(Named("atsc-a85"), Audio(-24, -0.5)).remedy.gain_db, -1.5);
  EXPECT_EQ(Judge(Named("ebu-r128"), Audio(-26, -2)).remedy.advice,
            "Gain alone cannot fix this: apply +3.00 dB, and limit true peaks "
            "to -1.0 dBTP.");
}

TEST(Judge, SuggestsAGainThatPassesWheneverItSaysSo) {
  std::minstd_rand random(2);
  std::uniform_real_distribution<double> unit(0, 1);
  for (const std::string& name : BuiltInProfileNames()) {
    const Profile profile = Named(name);
    for (int trial = 0; trial < 300; ++trial) {
      const double lufs = -30 + 20 * unit(random);
      const double crest_db = 10 + 15 * unit(random);
      const double rise_lu = 6 * unit(random);
      const auto judge = [&](double gain) {
        return Judge(profile,
                     Audio({.integrated_lufs = lufs + gain,
                            .max_short_term_lufs = lufs + rise_lu + gain,
                            .true_peak_dbtp = lufs + crest_db + gain}));
      };
      const Remedy remedy = judge(0).remedy;
      const double gain = std::round(remedy.gain_db.value_or(NAN) * 100) / 100;
      ASSERT_EQ(judge(gain).passed, remedy.gain_alone_fixes)
          << name << " " << lufs << " " << crest_db << " " << rise_lu;
    }
  }
}

TEST(Judge, UsesDialogueOnlyIfThereIsEnough) {
  LoudnessFigures figures = {.integrated_lufs = -21.5,
                             .dialogue_lufs = -24,
                             .dialogue_percent = 15,
                             .ungated_dialogue_lufs = -25.5};
  EXPECT_TRUE(Judge(Named("atsc-a85"), Audio(figures)).passed);
  EXPECT_FALSE(Judge(Named("atsc-a85-short"), Audio(figures)).passed);
  EXPECT_EQ(TermsFor(Named("netflix"), figures).judged_lufs, -25.5);
  EXPECT_EQ(TermsFor(Named("netflix"), figures).limits.target_lufs, -27);

  figures.dialogue_percent = 14.9;
  const Terms terms = TermsFor(Named("netflix"), figures);
  EXPECT_EQ(terms.basis, Basis::kFullMix);
  EXPECT_EQ(terms.judged_lufs, -21.5);
  EXPECT_EQ(terms.limits.target_lufs, -24);
  EXPECT_TRUE(absl::StrContains(terms.fallback_note, "14% of the audio"));
}

TEST(Judge, HoldsCalmAudioToItsDialnorm) {
  const Profile calm = Named("atsc-a85");
  EXPECT_TRUE(Judge(calm, Audio(-27), {.dialnorm_lufs = -27}).passed);
  const Judgement wrong = Judge(calm, Audio(-24), {.dialnorm_lufs = -31});
  EXPECT_FALSE(wrong.passed);
  EXPECT_TRUE(absl::StrContains(wrong.remedy.advice, "can be set to -24"));
  EXPECT_TRUE(Judge(Named("op-59"), Audio(-24), {.dialnorm_lufs = -31}).passed);
}

TEST(Judge, GivesLoudMastersLessHeadroomOnSpotify) {
  EXPECT_TRUE(Judge(Named("spotify"), Audio(-14, -1.5)).passed);
  EXPECT_FALSE(Judge(Named("spotify"), Audio(-13, -1.5)).passed);
  const Judgement loud = Judge(Named("spotify"), Audio(-8, -2));
  EXPECT_TRUE(loud.passed);
  EXPECT_EQ(loud.findings.at(0).severity, Severity::kWarning);
}

TEST(Judge, FailsAnAdvertThatIsLouderThanItsProgramme) {
  const Profile profile = Named("atsc-a85-short");
  const auto programme = ProgrammeLufs(
      profile,
      {.integrated_lufs = -20, .dialogue_lufs = -25, .dialogue_percent = 50});
  EXPECT_TRUE(Judge(profile, Audio(-25), {.programme_lufs = programme}).passed);
  const Judgement loud =
      Judge(profile, Audio(-24), {.programme_lufs = programme});
  EXPECT_FALSE(loud.passed);
  EXPECT_EQ(loud.remedy.gain_db, -1);
}

TEST(Judge, FailsASegmentThatTheAudioDoesNotCover) {
  const Profile profile = Named("ebu-r128");
  for (const double end : {30.9, HUGE_VAL}) {
    EXPECT_TRUE(Judge(profile, Audio(-23), {.segment = {{0, end}}}).passed);
  }
  EXPECT_FALSE(Judge(profile, Audio(-23), {.segment = {{0, 32}}}).passed);
}

TEST(Metadata, IsWrongByMoreThanOneLu) {
  const LoudnessFigures measured = {.integrated_lufs = -20,
                                    .true_peak_dbtp = -3,
                                    .dialogue_lufs = -24,
                                    .dialogue_percent = 50};
  const DeclaredLoudness right[] = {
      {.source = "ludt", .programme_lufs = -21, .anchor_lufs = -24.5},
      {.source = "dialnorm", .anchor_lufs = -20}};
  EXPECT_TRUE(FindWrongMetadata(right, measured).empty());
  const DeclaredLoudness wrong[] = {
      {.source = "ludt", .programme_lufs = -21.25, .anchor_lufs = -31},
      {.source = "bext", .true_peak_dbtp = -6}};
  EXPECT_EQ(FindWrongMetadata(wrong, measured).size(), 3U);

  const Evidence audio = Audio(measured);
  EXPECT_TRUE(Judge(Named("atsc-a85"), audio, {.declared = wrong}).passed);
  EXPECT_FALSE(
      Judge(Named("atsc-a85", "on_metadata = fail"), audio, {.declared = wrong})
          .passed);
}

}  // namespace
}  // namespace loudmill
