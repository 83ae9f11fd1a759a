#include "container/mp4/draft_boxes.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "audio/status.h"
#include "container/mp4/box_io.h"
#include "container/mp4/loudness_box.h"

namespace loudmill::mp4 {
namespace {

// The published meaning of each of the draft's codes, and effect bits.
constexpr std::array kMethods = {
    LoudnessMethod::kOther,        LoudnessMethod::kProgramme,
    LoudnessMethod::kAnchor,       LoudnessMethod::kRange,
    LoudnessMethod::kRangeHigh,    LoudnessMethod::kMaxMomentary,
    LoudnessMethod::kMaxShortTerm, LoudnessMethod::kMixingLevel};
constexpr std::array kSystems = {
    MeasurementSystem::kUnknown, MeasurementSystem::kEbuR128,
    MeasurementSystem::kBs1770, MeasurementSystem::kUser,
    MeasurementSystem::kExpertPanel};
constexpr std::array<uint16_t, 7> kEffects = {0x1,  0x2,   0x4, 0x100,
                                              0x80, 0x200, 0x10};

constexpr uint8_t kAnyId = 0xFF;
constexpr uint16_t kPeakSign = 0x8000;
constexpr double kPeakCodesPerDb = 256;

std::optional<uint8_t> CodeOf(const auto& meanings, auto meaning) {
  const auto found = std::find(meanings.begin(), meanings.end(), meaning);
  if (found == meanings.end()) return std::nullopt;
  return found - meanings.begin();
}

// The draft's loudness codes run downwards, so this serves both ways.
uint8_t ConvertValue(LoudnessMethod method, uint8_t code) {
  const bool is_loudness = method != LoudnessMethod::kRange &&
                           method != LoudnessMethod::kMixingLevel;
  return is_loudness ? 255 - code : code;
}

uint8_t DraftId(uint8_t id, uint8_t any) { return id == any ? kAnyId : id; }
uint8_t PublishedId(uint8_t id, uint8_t any) { return id == kAnyId ? any : id; }

DraftLoudness EntryToDraft(const LoudnessEntry& entry) {
  DraftLoudness draft = {
      .downmix_id = DraftId(entry.signal.downmix_id, SignalId::kAnyDownmix),
      .drc_set_id = DraftId(entry.signal.drc_set_id, SignalId::kAnyDrcSet)};
  if (const std::optional<double> db = PeakValue(entry.true_peak_code)) {
    draft.true_peak_code = (*db < 0 ? kPeakSign : 0) |
                           std::lround(std::abs(*db) * kPeakCodesPerDb);
  }
  for (const LoudnessMeasurement& item : entry.measurements) {
    if (const std::optional<uint8_t> method = CodeOf(kMethods, item.method)) {
      draft.measurements.push_back(
          {*method, ConvertValue(item.method, item.value_code),
           CodeOf(kSystems, item.system).value_or(0), item.reliability});
    }
  }
  return draft;
}

LoudnessEntry EntryFromDraft(const DraftLoudness& draft) {
  LoudnessEntry entry = {
      .signal = {PublishedId(draft.downmix_id, SignalId::kAnyDownmix),
                 PublishedId(draft.drc_set_id, SignalId::kAnyDrcSet)}};
  if (draft.true_peak_code != DraftLoudness::kUnknownPeak) {
    const double db = (draft.true_peak_code % kPeakSign) / kPeakCodesPerDb;
    entry.true_peak_code =
        PeakCode(draft.true_peak_code < kPeakSign ? db : -db);
  }
  for (const DraftLoudness::Measurement& item : draft.measurements) {
    if (item.method >= kMethods.size()) continue;
    const LoudnessMethod method = kMethods[item.method];
    entry.measurements.push_back(
        {method, ConvertValue(method, item.value_code),
         kSystems[item.system < kSystems.size() ? item.system : 0],
         item.reliability});
  }
  return entry;
}

std::vector<DraftLoudness> BoxesToDraft(
    const std::vector<LoudnessBaseBox>& boxes) {
  std::vector<DraftLoudness> drafts;
  for (const LoudnessBaseBox& box : boxes) {
    for (const LoudnessEntry& entry : box.entries) {
      if (entry.signal.eq_set_id == 0) drafts.push_back(EntryToDraft(entry));
    }
  }
  return drafts;
}

std::vector<LoudnessBaseBox> BoxesFromDraft(
    const std::vector<DraftLoudness>& drafts) {
  std::vector<LoudnessBaseBox> boxes;
  boxes.reserve(drafts.size());
  for (const DraftLoudness& draft : drafts) {
    boxes.push_back({.version = 0, .entries = {EntryFromDraft(draft)}});
  }
  return boxes;
}

}  // namespace

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, DraftLoudness> box) {
  io.FullBox();
  io.Field("downmix_ID", 8, box.downmix_id);
  io.Field("DRC_set_ID", 8, box.drc_set_id);
  io.Field("peak", 16, box.true_peak_code);
  io.List("measurement_count", 8, box.measurements, [&](auto& item) {
    io.Field("method", 8, item.method);
    io.Field("value", 8, item.value_code);
    io.Field("system", 4, item.system);
    io.Field("reliability", 4, item.reliability);
  });
}

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, DraftDrcBox> box) {
  io.FullBox();
  io.Field("DRC_set_ID", 8, box.drc_set_id);
  io.Field("downmix_ID", 8, box.downmix_id);
  io.Field("headroom", 8, box.headroom);
  io.Field("effect", 32, box.effects);
  if (box.downmix_id != 0) io.Field("depends_on_set", 8, box.depends_on_set);
  const uint64_t count =
      io.Derived("channels", 8, box.sequence_of_channel.size());
  io.Field("location", 8, box.location);
  io.Items("channels", count, box.sequence_of_channel,
           [&](auto& number) { io.Field("sequence_index", 8, number); });
}

absl::StatusOr<DraftLoudnessBox> ParseDraftLoudnessBox(const Box& linf) {
  ASSIGN_OR_RETURN(const BoxList children, BoxList::In(linf));
  DraftLoudnessBox box;
  ASSIGN_OR_RETURN(box.track, ParseChildren<DraftLoudness>(children, "loud"));
  ASSIGN_OR_RETURN(box.album, ParseChildren<DraftLoudness>(children, "alou"));
  return box;
}

absl::StatusOr<Bytes> WriteDraftLoudnessBox(const DraftLoudnessBox& box) {
  Bytes payload;
  RETURN_IF_ERROR(AppendBoxes("loud", box.track, payload));
  RETURN_IF_ERROR(AppendBoxes("alou", box.album, payload));
  return MakeBox("linf", {payload});
}

absl::StatusOr<DraftDrcBox> ParseDraftDrcBox(const Box& drci) {
  return ParseBox<DraftDrcBox>(drci);
}

absl::StatusOr<Bytes> WriteDraftDrcBox(const DraftDrcBox& box) {
  return WriteBox("drci", box);
}

DraftLoudnessBox ToDraft(const LoudnessBox& published) {
  return {BoxesToDraft(published.track), BoxesToDraft(published.album)};
}

LoudnessBox FromDraft(const DraftLoudnessBox& draft) {
  return {BoxesFromDraft(draft.track), BoxesFromDraft(draft.album)};
}

DraftDrcBox ToDraft(const DrcSet& published) {
  const DrcPurpose& purpose = published.purpose;
  DraftDrcBox draft = {.drc_set_id = purpose.id,
                       .location = purpose.location,
                       .sequence_of_channel = published.GainSetNumbers()};
  if (!purpose.downmix_ids.empty()) {
    draft.downmix_id = DraftId(purpose.downmix_ids[0], SignalId::kAnyDownmix);
  }
  if (draft.downmix_id != 0) draft.depends_on_set = published.depends_on_set;
  for (size_t bit = 0; bit < kEffects.size(); ++bit) {
    if ((purpose.effects & kEffects[bit]) != 0) draft.effects |= 1U << bit;
  }
  return draft;
}

DrcSet FromDraft(const DraftDrcBox& draft) {
  DrcSet set = {.purpose = {.id = draft.drc_set_id,
                            .location = draft.location,
                            .downmix_ids = {PublishedId(
                                draft.downmix_id, SignalId::kAnyDownmix)}},
                .depends_on_set = draft.depends_on_set};
  for (size_t bit = 0; bit < kEffects.size(); ++bit) {
    if ((draft.effects >> bit & 1) != 0) set.purpose.effects |= kEffects[bit];
  }
  for (const uint8_t sequence : draft.sequence_of_channel) {
    set.group_of_channel.push_back(
        sequence == 0 ? 0
                      : set.GroupNumber({.gain_set_number = sequence,
                                         .modifiers = {GainModifier{}}}));
  }
  return set;
}

}  // namespace loudmill::mp4
