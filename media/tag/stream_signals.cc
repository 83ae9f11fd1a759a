#include "media/tag/stream_signals.h"

#include <algorithm>
#include <string>

#include "container/mp4/loudness_values.h"

namespace loudmill {
namespace {

// A set for the base layout is applied ahead of any downmix.
bool Serves(const drc::DrcSet& set, int downmix_id) {
  return std::any_of(set.downmix_ids.begin(), set.downmix_ids.end(),
                     [&](int id) {
                       return id == downmix_id || id == drc::kBaseLayoutId ||
                              id == drc::kAnyDownmixId;
                     });
}

mp4::LoudnessEntry ToEntry(const drc::LoudnessInfo& info) {
  using enum drc::Method;
  mp4::LoudnessValues values = {
      .signal = {static_cast<uint8_t>(info.downmix_id),
                 static_cast<uint8_t>(info.drc_set_id),
                 static_cast<uint8_t>(info.eq_set_id)},
      .programme_lufs = info.Value(kProgramme),
      .anchor_lufs = info.Value(kAnchor),
      .range_high_lufs = info.Value(kRangeHigh),
      .max_momentary_lufs = info.Value(kMaxMomentary),
      .max_short_term_lufs = info.Value(kMaxShortTerm),
      .range_lu = info.Value(kRange),
      .true_peak_dbtp = info.true_peak_dbtp,
      .sample_peak_dbfs = info.sample_peak_dbfs,
      .mixing_level_db_spl = info.Value(kMixingLevel)};
  if (const auto room = info.Value(kRoomType)) {
    values.room_type = static_cast<mp4::RoomType>(*room);
  }
  std::vector<std::string> none;  // The stream's fields have the box's ranges.
  mp4::LoudnessEntry entry = mp4::EncodeLoudness(values, none);
  for (mp4::LoudnessMeasurement& item : entry.measurements) {
    item.reliability = mp4::Reliability::kUnverified;
  }
  entry.true_peak_reliability =
      std::min(entry.true_peak_reliability, mp4::Reliability::kUnverified);
  return entry;
}

std::vector<mp4::LoudnessBaseBox> ToBoxes(
    const std::vector<drc::LoudnessInfo>& infos) {
  mp4::LoudnessBaseBox box;
  for (const drc::LoudnessInfo& info : infos) {
    if (box.entries.size() == mp4::LoudnessBaseBox::kMaxEntries) break;
    box.entries.push_back(ToEntry(info));
  }
  if (box.entries.empty()) return {};
  return {box};
}

}  // namespace

std::vector<mp4::SignalId> OfferedSignals(const drc::Config& config) {
  std::vector<mp4::SignalId> signals;
  const auto add = [&](int downmix_id, int set_id) {
    const mp4::SignalId signal = {static_cast<uint8_t>(downmix_id),
                                  static_cast<uint8_t>(set_id)};
    if (signal != mp4::SignalId{} && downmix_id != drc::kAnyDownmixId &&
        set_id != drc::kAnyDrcSetId &&
        std::find(signals.begin(), signals.end(), signal) == signals.end()) {
      signals.push_back(signal);
    }
  };
  const auto add_downmix = [&](int downmix_id) {
    add(downmix_id, drc::kNoDrcSetId);
    for (const drc::DrcSet& set : config.sets) {
      if (!set.no_independent_use && Serves(set, downmix_id)) {
        add(downmix_id, set.id);
      }
    }
  };
  add_downmix(drc::kBaseLayoutId);
  for (const drc::Downmix& downmix : config.downmixes) add_downmix(downmix.id);
  return signals;
}

mp4::LoudnessBox InStreamLoudness(const drc::LoudnessInfoSet& loudness) {
  return {ToBoxes(loudness.track), ToBoxes(loudness.album)};
}

}  // namespace loudmill
