#include "container/mp4/loudness_box.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/string_view.h"
#include "audio/status.h"
#include "container/mp4/box_io.h"

namespace loudmill::mp4 {
namespace {

// How the codes of one field stand for values.
struct Scale {
  absl::string_view unit;
  int first_code;
  int last_code;
  double (*to_value)(int code);
  double (*to_code)(double value);  // Neither rounded nor clamped.

  double Nearest(double value) const {
    return std::floor(to_code(value) + 0.5);
  }
  int Clamped(double value) const {
    return static_cast<int>(
        std::clamp<double>(Nearest(value), first_code, last_code));
  }
};

constexpr Scale kLoudnessScale = {
    "LUFS", 0, 255, [](int code) { return -57.75 + code / 4.0; },
    [](double lufs) { return (lufs + 57.75) * 4; }};

constexpr Scale kShortTermScale = {
    "LUFS", 0, 255, [](int code) { return -116 + code / 2.0; },
    [](double lufs) { return (lufs + 116) * 2; }};

// Steps of 0.25 LU up to 32, of 0.5 up to 70, and of 1 from there.
constexpr Scale kRangeScale = {
    "LU", 0, 255,
    [](int code) {
      return std::max({code / 4.0, code / 2.0 - 32, code - 134.0});
    },
    [](double lu) {
      return std::min({lu * 4, (lu + 32) * 2, lu + 134});
    }};

constexpr Scale kMixingLevelScale = {"dB SPL", 0, 31,
                                     [](int code) { return 80.0 + code; },
                                     [](double db) { return db - 80; }};

constexpr Scale kPeakScale = {"dB", 1, 4095,
                              [](int code) { return 20 - code / 32.0; },
                              [](double db) { return (20 - db) * 32; }};

struct Quantity {
  absl::string_view name;
  std::optional<double> DeclaredLoudness::*value;
  LoudnessMethod method;
  const Scale* scale;
  MeasurementSystem system;
};

// In the order that they are written. BS.1770 defines the gated loudness, and
// EBU R 128 the windows and the range.
constexpr auto kQuantities = std::to_array<Quantity>({
    {"programme loudness", &DeclaredLoudness::programme_lufs,
     LoudnessMethod::kProgramme, &kLoudnessScale, MeasurementSystem::kBs1770},
    {"anchor loudness", &DeclaredLoudness::anchor_lufs, LoudnessMethod::kAnchor,
     &kLoudnessScale, MeasurementSystem::kBs1770},
    {"top of the loudness range", &DeclaredLoudness::range_high_lufs,
     LoudnessMethod::kRangeHigh, &kLoudnessScale, MeasurementSystem::kEbuR128},
    {"maximum momentary loudness", &DeclaredLoudness::max_momentary_lufs,
     LoudnessMethod::kMaxMomentary, &kLoudnessScale,
     MeasurementSystem::kEbuR128},
    {"maximum short-term loudness", &DeclaredLoudness::max_short_term_lufs,
     LoudnessMethod::kMaxShortTerm, &kLoudnessScale,
     MeasurementSystem::kEbuR128},
    {"loudness range", &DeclaredLoudness::range_lu, LoudnessMethod::kRange,
     &kRangeScale, MeasurementSystem::kEbuR128},
    {"mixing level", &DeclaredLoudness::mixing_level_db_spl,
     LoudnessMethod::kMixingLevel, &kMixingLevelScale,
     MeasurementSystem::kUser},
    {"short-term loudness", &DeclaredLoudness::short_term_lufs,
     LoudnessMethod::kShortTerm, &kShortTermScale, MeasurementSystem::kEbuR128},
});

bool IsDefined(const std::optional<double>& value) {
  return value.has_value() && std::isfinite(*value);
}

// Turns the values of one signal into codes.
class Quantizer {
 public:
  Quantizer(const SignalId& signal, std::vector<std::string>& warnings)
      : signal_(signal), warnings_(warnings) {}

  int Code(absl::string_view name, double value, const Scale& scale) {
    const int code = scale.Clamped(value);
    if (code != scale.Nearest(value)) {
      warnings_.push_back(absl::StrFormat(
          "loudness box: the %s of %.2f %s%s is out of its field's range and "
          "is written as %.2f",
          name, value, scale.unit, SignalWords(), scale.to_value(code)));
    }
    return code;
  }

  uint16_t PeakCode(absl::string_view name, const std::optional<double>& db) {
    return IsDefined(db) ? Code(name, *db, kPeakScale) : 0;
  }

 private:
  std::string SignalWords() const {
    if (signal_ == SignalId{}) return "";
    return absl::StrCat(" (DRC set ", signal_.drc_set_id, ", downmix ",
                        signal_.downmix_id, ")");
  }

  SignalId signal_;
  std::vector<std::string>& warnings_;
};

// The first value by that method. A figure taken after pre-processing is on
// another scale than ours, and a ceiling is no measurement.
std::optional<double> FindValue(const LoudnessEntry& entry,
                                LoudnessMethod method) {
  for (const LoudnessMeasurement& item : entry.measurements) {
    if (item.method == method && item.reliability != Reliability::kCeiling &&
        item.system != MeasurementSystem::kBs1770Preprocessed) {
      return MeasurementValue(item);
    }
  }
  return std::nullopt;
}

// Null if there is none. `Loudness` is a LoudnessBox, const or not.
template <typename Loudness>
auto FindPlainEntry(Loudness& box) -> decltype(box.track[0].entries.data()) {
  for (auto& base : box.track) {
    for (auto& entry : base.entries) {
      const SignalId& id = entry.signal;
      if ((id.downmix_id == 0 || id.downmix_id == SignalId::kAnyDownmix) &&
          (id.drc_set_id == 0 || id.drc_set_id == SignalId::kAnyDrcSet) &&
          id.eq_set_id == 0) {
        return &entry;
      }
    }
  }
  return nullptr;
}

bool HasMethod(const LoudnessEntry& entry, LoudnessMethod method) {
  return std::any_of(entry.measurements.begin(), entry.measurements.end(),
                     [&](const auto& item) { return item.method == method; });
}

std::vector<LoudnessBaseBox> Singly(const std::vector<LoudnessBaseBox>& boxes) {
  std::vector<LoudnessBaseBox> singles;
  for (const LoudnessBaseBox& box : boxes) {
    for (const LoudnessEntry& entry : box.entries) {
      if (entry.signal.eq_set_id == 0) singles.push_back({0, {entry}});
    }
  }
  return singles;
}

}  // namespace

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, LoudnessEntry> entry) {
  io.Reserved(3);
  io.Field("downmix_ID", 7, entry.signal.downmix_id);
  io.Field("DRC_set_ID", 6, entry.signal.drc_set_id);
  io.Field("bs_sample_peak_level", 12, entry.sample_peak_code);
  io.Field("bs_true_peak_level", 12, entry.true_peak_code);
  io.Field("measurement_system_for_TP", 4, entry.true_peak_system);
  io.Field("reliability_for_TP", 4, entry.true_peak_reliability);
  io.List("measurement_count", 8, entry.measurements, [&](auto& item) {
    io.Field("method_definition", 8, item.method);
    io.Field("method_value", 8, item.value_code);
    io.Field("measurement_system", 4, item.system);
    io.Field("reliability", 4, item.reliability);
  });
}

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, LoudnessBaseBox> box) {
  io.FullBox(box.version, 1);
  if (box.version == 0) {
    io.Items("the entry count of version 0", 1, box.entries, [&](auto& entry) {
      io.Require(entry.signal.eq_set_id == 0, "EQ_set_ID needs version 1");
      Describe(io, entry);
    });
    return;
  }
  io.Reserved(2);
  io.List("loudness_base_count", 6, box.entries, [&](auto& entry) {
    io.Reserved(2);
    io.Field("EQ_set_ID", 6, entry.signal.eq_set_id);
    Describe(io, entry);
  });
}

absl::StatusOr<LoudnessBox> ParseLoudnessBox(const Box& ludt) {
  ASSIGN_OR_RETURN(const BoxList children, BoxList::In(ludt));
  LoudnessBox box;
  ASSIGN_OR_RETURN(box.track, ParseChildren<LoudnessBaseBox>(children, "tlou"));
  ASSIGN_OR_RETURN(box.album, ParseChildren<LoudnessBaseBox>(children, "alou"));
  return box;
}

absl::StatusOr<Bytes> WriteLoudnessBox(const LoudnessBox& box) {
  Bytes payload;
  RETURN_IF_ERROR(AppendBoxes("tlou", box.track, payload));
  RETURN_IF_ERROR(AppendBoxes("alou", box.album, payload));
  return MakeBox("ludt", {payload});
}

LoudnessEntry EncodeLoudness(const DeclaredLoudness& values,
                             std::vector<std::string>& warnings,
                             SignalId signal) {
  Quantizer quantizer(signal, warnings);
  LoudnessEntry entry = {.signal = signal};
  for (const Quantity& quantity : kQuantities) {
    const std::optional<double>& value = values.*quantity.value;
    if (!IsDefined(value)) continue;
    const bool measured = quantity.system != MeasurementSystem::kUser;
    entry.measurements.push_back(
        {quantity.method,
         static_cast<uint8_t>(
             quantizer.Code(quantity.name, *value, *quantity.scale)),
         quantity.system,
         measured ? Reliability::kAccurate : Reliability::kUnverified});
  }
  if (values.room_type) {
    entry.measurements.push_back(
        {LoudnessMethod::kRoomType, static_cast<uint8_t>(*values.room_type),
         MeasurementSystem::kUser, Reliability::kUnverified});
  }
  entry.sample_peak_code =
      quantizer.PeakCode("sample peak", values.sample_peak_dbfs);
  entry.true_peak_code = quantizer.PeakCode("true peak", values.true_peak_dbtp);
  if (entry.true_peak_code != 0) {
    entry.true_peak_system = MeasurementSystem::kBs1770;
    entry.true_peak_reliability = Reliability::kAccurate;
  }
  return entry;
}

void Inherit(const LoudnessBox& earlier, LoudnessBox& fresh) {
  constexpr double kAgreementLu = 0.5;
  const LoudnessEntry* from = FindPlainEntry(earlier);
  LoudnessEntry* to = FindPlainEntry(fresh);
  if (from == nullptr || to == nullptr) return;
  const auto then = FindValue(*from, LoudnessMethod::kProgramme);
  const auto now = FindValue(*to, LoudnessMethod::kProgramme);
  const bool is_current =
      then && now ? std::abs(*then - *now) <= kAgreementLu : then == now;
  for (const LoudnessMeasurement& item : from->measurements) {
    const bool still_holds =
        item.method == LoudnessMethod::kMixingLevel ||
        item.method == LoudnessMethod::kRoomType ||
        (item.method == LoudnessMethod::kAnchor && is_current);
    if (still_holds && !HasMethod(*to, item.method)) {
      to->measurements.push_back(item);
    }
  }
  std::stable_sort(
      to->measurements.begin(), to->measurements.end(),
      [](const auto& a, const auto& b) { return a.method < b.method; });
  if (!is_current) return;
  if (fresh.album.empty()) fresh.album = earlier.album;
  std::vector<LoudnessEntry>& entries = fresh.track.front().entries;
  for (const LoudnessBaseBox& base : earlier.track) {
    for (const LoudnessEntry& entry : base.entries) {
      const auto is_same = [&](const LoudnessEntry& other) {
        return other.signal == entry.signal;
      };
      if (&entry != from && entries.size() < LoudnessBaseBox::kMaxEntries &&
          std::none_of(entries.begin(), entries.end(), is_same)) {
        entries.push_back(entry);
      }
    }
  }
}

LoudnessBox InVersion0(const LoudnessBox& box) {
  return {Singly(box.track), Singly(box.album)};
}

std::optional<double> MeasurementValue(const LoudnessMeasurement& measurement) {
  if (measurement.method == LoudnessMethod::kRoomType) {
    return measurement.value_code;
  }
  if (measurement.method == LoudnessMethod::kOther) {
    return kLoudnessScale.to_value(measurement.value_code);
  }
  for (const Quantity& quantity : kQuantities) {
    if (quantity.method == measurement.method) {
      return quantity.scale->to_value(measurement.value_code);
    }
  }
  return std::nullopt;
}

std::optional<double> PeakValue(uint16_t peak_code) {
  if (peak_code == 0) return std::nullopt;
  return kPeakScale.to_value(peak_code);
}

uint16_t PeakCode(double db) { return kPeakScale.Clamped(db); }

std::optional<DeclaredLoudness> DeclaredBy(const LoudnessBox& box) {
  const LoudnessEntry* entry = FindPlainEntry(box);
  if (entry == nullptr) return std::nullopt;
  return DeclaredLoudness{
      .source = "ludt",
      .programme_lufs = FindValue(*entry, LoudnessMethod::kProgramme),
      .anchor_lufs = FindValue(*entry, LoudnessMethod::kAnchor),
      .range_lu = FindValue(*entry, LoudnessMethod::kRange),
      .max_momentary_lufs = FindValue(*entry, LoudnessMethod::kMaxMomentary),
      .max_short_term_lufs = FindValue(*entry, LoudnessMethod::kMaxShortTerm),
      .true_peak_dbtp = PeakValue(entry->true_peak_code),
      .sample_peak_dbfs = PeakValue(entry->sample_peak_code)};
}

}  // namespace loudmill::mp4
