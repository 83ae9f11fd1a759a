// Profiles, meters, and the reports that they give.

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "analysis/compliance/compliance.h"
#include "analysis/survey/survey.h"
#include "audio/status.h"
#include "include/binding/blocks.h"
#include "include/binding/boundary.h"
#include "include/binding/file_request.h"
#include "media/check.h"

struct loudmill_profile final : loudmill::Profile {};

namespace loudmill::binding {
namespace {

// Owns all that the C struct points to.
class Report final : public loudmill_report {
 public:
  Report(const LoudnessFigures& figures, std::optional<Judgement> judgement,
         std::vector<std::string> texts)
      : loudmill_report{},
        loudness_{.integrated_lufs = OrNan(figures.integrated_lufs),
                  .range_lu = OrNan(figures.range_lu),
                  .range_low_lufs = OrNan(figures.range_low_lufs),
                  .range_high_lufs = OrNan(figures.range_high_lufs),
                  .max_momentary_lufs = OrNan(figures.max_momentary_lufs),
                  .max_short_term_lufs = OrNan(figures.max_short_term_lufs),
                  .true_peak_dbtp = OrNan(figures.true_peak_dbtp),
                  .sample_peak_dbfs = OrNan(figures.sample_peak_dbfs),
                  .dialogue_lufs = OrNan(figures.dialogue_lufs),
                  .dialogue_percent = OrNan(figures.dialogue_percent)},
        judgement_(std::move(judgement)),
        warnings_(std::move(texts)),
        warning_pointers_(CStrings(warnings_)) {
    loudness = &loudness_;
    warnings = warning_pointers_.data();
    warning_count = warnings_.size();
    if (judgement_) AddVerdict(*judgement_);
  }

 private:
  void AddVerdict(const Judgement& judgement) {
    findings_.reserve(judgement.findings.size());  // So that none moves.
    for (const Finding& found : judgement.findings) {
      findings_.push_back({.rule = RuleName(found.rule).data(),  // A literal.
                           .fails = found.severity == Severity::kFailure,
                           .limit = OrNan(found.limit),
                           .measured = OrNan(found.measured),
                           .unit = found.unit.c_str(),
                           .start_seconds = OrNan(found.time_seconds),
                           .end_seconds = OrNan(found.end_seconds),
                           .message = found.message.c_str()});
      finding_pointers_.push_back(&findings_.back());
    }
    verdict_ = {.passed = judgement.passed,
                .suggested_gain_db = OrNan(judgement.remedy.gain_db),
                .findings = finding_pointers_.data(),
                .finding_count = findings_.size()};
    verdict = &verdict_;
  }

  loudmill_loudness loudness_;
  std::optional<Judgement> judgement_;
  std::vector<std::string> warnings_;
  std::vector<const char*> warning_pointers_;
  std::vector<loudmill_finding> findings_;
  std::vector<const loudmill_finding*> finding_pointers_;
  loudmill_verdict verdict_ = {};
};

class BlockMeter : public Handle {
 public:
  void Open(const loudmill_meter_options& options) {
    if (options.profile != nullptr) {
      profile_ = *options.profile;
      watch_ = WatchFor(*profile_);
    }
    watch_.dialogue |= options.dialogue;
  }

  absl::Status Add(const loudmill_block* given) {
    RETURN_IF_ERROR(CheckRunning());
    RETURN_IF_ERROR(Require(given, "block"));
    ASSIGN_OR_RETURN(const AudioBlock block, importer_.Import(*given));
    if (block.empty()) return absl::OkStatus();
    if (!survey_) survey_.emplace(watch_, block.seconds());
    has_damage_ |= block.damaged;
    return survey_->Add(block);
  }

  absl::StatusOr<loudmill_report*> Finish() {
    RETURN_IF_ERROR(CheckRunning());
    has_finished_ = true;
    if (!survey_) survey_.emplace(watch_, 0);
    const Evidence evidence = survey_->Finish();
    std::vector<std::string> warnings;
    if (has_damage_) warnings.emplace_back("some of the audio is damaged");
    std::optional<Judgement> judgement;
    if (profile_) {
      judgement = Judge(*profile_, evidence);
      const std::string& note = judgement->terms.fallback_note;
      if (!note.empty()) warnings.push_back(note);
    }
    return new Report(evidence.figures, std::move(judgement),
                      std::move(warnings));
  }

 private:
  absl::Status CheckRunning() const {
    if (!has_finished_) return absl::OkStatus();
    return absl::FailedPreconditionError("the measurement has finished");
  }

  std::optional<Profile> profile_;
  Watch watch_;
  BlockImporter importer_;
  std::optional<Survey> survey_;  // From the first block on.
  bool has_damage_ = false;
  bool has_finished_ = false;
};

absl::StatusOr<loudmill_report*> CheckFile(FileRequest& request,
                                           const Profile& profile) {
  if (request.listening() != Listening{}) {
    return absl::InvalidArgumentError("a file is checked as it is coded");
  }
  ASSIGN_OR_RETURN(const auto outcomes, Check({.input = request.input(),
                                               .selection = request.selection(),
                                               .profile = profile},
                                              request));
  if (outcomes.size() != 1) {
    return absl::FailedPreconditionError(
        "the file holds several programmes; choose one by its channels");
  }
  const CheckResult& result = *outcomes.front().result;
  return new Report(result.measured.recording.whole.figures, result.judgement,
                    result.measured.notes.warnings);
}

}  // namespace
}  // namespace loudmill::binding

struct loudmill_meter final : loudmill::binding::BlockMeter {};

using loudmill::binding::Guarded;
using loudmill::binding::ReadStruct;
using loudmill::binding::Require;
using loudmill::binding::RequireOutput;

loudmill_error* loudmill_profile_find(const char* name,
                                      loudmill_profile** profile) {
  return Guarded([&]() -> absl::Status {
    RETURN_IF_ERROR(RequireOutput(profile, "profile"));
    RETURN_IF_ERROR(Require(name, "name"));
    ASSIGN_OR_RETURN(auto found, loudmill::BuiltInProfile(name));
    *profile = new loudmill_profile{std::move(found)};
    return absl::OkStatus();
  });
}

loudmill_error* loudmill_profile_parse(const char* text, size_t size,
                                       loudmill_profile** profile) {
  return Guarded([&]() -> absl::Status {
    RETURN_IF_ERROR(RequireOutput(profile, "profile"));
    RETURN_IF_ERROR(Require(text, "text"));
    ASSIGN_OR_RETURN(auto parsed,
                     loudmill::ParseProfile({text, size}, "profile"));
    *profile = new loudmill_profile{std::move(parsed)};
    return absl::OkStatus();
  });
}

void loudmill_profile_free(loudmill_profile* profile) { delete profile; }

void loudmill_report_free(loudmill_report* report) {
  delete static_cast<loudmill::binding::Report*>(report);
}

loudmill_error* loudmill_meter_open(const loudmill_meter_options* options,
                                    loudmill_meter** meter) {
  return Guarded([&]() -> absl::Status {
    RETURN_IF_ERROR(RequireOutput(meter, "meter"));
    ASSIGN_OR_RETURN(const auto asked, ReadStruct(options));
    auto made = std::make_unique<loudmill_meter>();
    RETURN_IF_ERROR(made->SetLimits(asked.limits, asked.limit_count));
    made->Open(asked);
    *meter = made.release();
    return absl::OkStatus();
  });
}

loudmill_error* loudmill_meter_add(loudmill_meter* meter,
                                   const loudmill_block* block) {
  return Guarded([&] {
    RETURN_IF_ERROR(Require(meter, "meter"));
    return meter->Advance([&] { return meter->Add(block); });
  });
}

loudmill_error* loudmill_meter_finish(loudmill_meter* meter,
                                      loudmill_report** report) {
  return Guarded([&] {
    RETURN_IF_ERROR(RequireOutput(report, "report"));
    RETURN_IF_ERROR(Require(meter, "meter"));
    return meter->Advance([&]() -> absl::Status {
      ASSIGN_OR_RETURN(*report, meter->Finish());
      return absl::OkStatus();
    });
  });
}

void loudmill_meter_close(loudmill_meter* meter) { delete meter; }

loudmill_error* loudmill_check_file(const char* path,
                                    const loudmill_reader_options* options,
                                    const loudmill_profile* profile,
                                    loudmill_report** report) {
  return Guarded([&] {
    RETURN_IF_ERROR(RequireOutput(report, "report"));
    RETURN_IF_ERROR(Require(profile, "profile"));
    loudmill::binding::FileRequest request;
    RETURN_IF_ERROR(request.Set(path, options));
    return request.Advance([&]() -> absl::Status {
      ASSIGN_OR_RETURN(*report,
                       loudmill::binding::CheckFile(request, *profile));
      return absl::OkStatus();
    });
  });
}
