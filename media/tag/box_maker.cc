#include "media/tag/box_maker.h"

#include <algorithm>
#include <string>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "analysis/survey/survey.h"
#include "audio/for_each_block.h"
#include "audio/status.h"
#include "container/mp4/channel_layout_box.h"
#include "container/mp4/drc_config_boxes.h"

namespace loudmill {
namespace {

// FFmpeg's decoders give channels in an order of their own. AAC codes them in
// that of its channelConfiguration.
ChannelLayout InAacOrder(const ChannelLayout& layout) {
  for (uint32_t number = 1; const auto defined = DefinedLayout(number);
       ++number) {
    if (std::is_permutation(layout.begin(), layout.end(), defined->begin(),
                            defined->end())) {
      return *defined;
    }
  }
  return {};
}

// A set for the base layout is applied ahead of any downmix.
bool Serves(const drc::DrcSet& set, int downmix_id) {
  return std::any_of(set.downmix_ids.begin(), set.downmix_ids.end(),
                     [&](int id) {
                       return id == downmix_id || id == drc::kBaseLayoutId ||
                              id == drc::kAnyDownmixId;
                     });
}

mp4::LoudnessEntry ToEntry(const drc::LoudnessInfo& info) {
  std::vector<std::string> none;  // The stream's fields have the box's ranges.
  mp4::LoudnessEntry entry =
      mp4::EncodeLoudness(info.Values(), none,
                          {static_cast<uint8_t>(info.downmix_id),
                           static_cast<uint8_t>(info.drc_set_id),
                           static_cast<uint8_t>(info.eq_set_id)});
  for (mp4::LoudnessMeasurement& item : entry.measurements) {
    item.reliability = mp4::Reliability::kUnverified;
  }
  entry.true_peak_reliability =
      std::min(entry.true_peak_reliability, mp4::Reliability::kUnverified);
  return entry;
}

// The stream's own values, all marked as unverified.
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

// Each pair of DRC set and downmix that a player can choose, but the plain one.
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

}  // namespace

DeclaredLoudness ToDeclared(const LoudnessFigures& figures) {
  return {.programme_lufs = figures.integrated_lufs,
          .anchor_lufs = AnchorLufs(figures),
          .range_lu = figures.range_lu,
          .max_momentary_lufs = figures.max_momentary_lufs,
          .max_short_term_lufs = figures.max_short_term_lufs,
          .true_peak_dbtp = figures.true_peak_dbtp,
          .sample_peak_dbfs = figures.sample_peak_dbfs,
          .range_high_lufs = figures.range_high_lufs};
}

BoxMaker::BoxMaker(Programme& programme, const MediaInput& input,
                   const Selection& selection, JobContext& context)
    : programme_(&programme),
      input_(input),
      selection_(selection),
      context_(&context) {
  const DrcMetadata* metadata = programme.decoder().drc_metadata();
  if (metadata == nullptr || !programme.is_one_track()) return;
  drc_ = *metadata;
  other_signals_ = OfferedSignals(drc_->config);
  if (!other_signals_.empty()) programme.file().bytes->Keep();
}

absl::StatusOr<mp4::Bytes> BoxMaker::OfSignals(
    std::span<const LoudnessFigures> signals, bool is_usac,
    std::vector<std::string>& warnings) {
  mp4::LoudnessBaseBox track;
  for (const LoudnessFigures& figures : signals) {
    const auto set_id = static_cast<uint8_t>(track.entries.size());
    track.entries.push_back(mp4::EncodeLoudness(ToDeclared(figures), warnings,
                                                {.drc_set_id = set_id}));
  }
  const mp4::LoudnessBox box = {.track = {track}};
  return mp4::WriteLoudnessBox(is_usac ? mp4::InVersion0(box) : box);
}

absl::StatusOr<mp4::Bytes> BoxMaker::All(
    const LoudnessFigures& figures, std::vector<std::string>& warnings) const {
  std::vector<std::string> clamped;
  ASSIGN_OR_RETURN(const mp4::LoudnessBox loudness,
                   MakeLoudness(ToDeclared(figures), {}, clamped, warnings));
  ASSIGN_OR_RETURN(mp4::Bytes boxes, mp4::WriteLoudnessBox(loudness));
  const ChannelLayout layout = CodedLayout();
  if (!layout.empty()) {
    ASSIGN_OR_RETURN(
        const mp4::Bytes chnl,
        mp4::WriteChannelLayoutBox(mp4::ChannelLayoutBoxFor(layout)));
    mp4::Append(chnl, boxes);
  }
  mp4::Append(DrcBoxes(warnings), boxes);
  return boxes;
}

absl::StatusOr<mp4::LoudnessBox> BoxMaker::Loudness(
    const DeclaredLoudness& plain, const mp4::LoudnessBox& earlier,
    std::vector<std::string>& warnings) const {
  return MakeLoudness(plain, earlier, warnings, warnings);
}

absl::StatusOr<mp4::LoudnessBox> BoxMaker::MakeLoudness(
    const DeclaredLoudness& plain, const mp4::LoudnessBox& earlier,
    std::vector<std::string>& clamped,
    std::vector<std::string>& warnings) const {
  mp4::LoudnessBox box = {
      .track = {{.entries = {mp4::EncodeLoudness(plain, clamped)}}}};
  if (!other_signals_.empty()) {
    RETURN_IF_ERROR(AddOtherSignals(plain.anchor_lufs.has_value(),
                                    box.track.front(), clamped, warnings));
  }
  mp4::Inherit(earlier, box);
  if (drc_) {
    mp4::Inherit({ToBoxes(drc_->loudness.track), ToBoxes(drc_->loudness.album)},
                 box);
  }
  return box;
}

absl::Status BoxMaker::AddOtherSignals(
    bool with_dialogue, mp4::LoudnessBaseBox& track,
    std::vector<std::string>& clamped,
    std::vector<std::string>& warnings) const {
  const size_t count =
      std::min(other_signals_.size(), mp4::LoudnessBaseBox::kMaxEntries - 1);
  if (count < other_signals_.size()) {
    warnings.push_back(absl::StrCat(
        "loudness box: it has room for only ", count, " of the stream's ",
        other_signals_.size(), " pairs of DRC set and downmix"));
  }
  std::vector<absl::StatusOr<DeclaredLoudness>> measured(count);
  context_->idle_threads().ForEach(count, [&](size_t i) {
    measured[i] = MeasureSignal(other_signals_[i], with_dialogue);
  });
  RETURN_IF_ERROR(context_->CheckWanted());

  for (size_t i = 0; i < count; ++i) {
    if (measured[i].ok()) {
      track.entries.push_back(
          mp4::EncodeLoudness(*measured[i], clamped, other_signals_[i]));
    } else {
      warnings.push_back(absl::StrCat(
          "loudness box: no entry for DRC set ", other_signals_[i].drc_set_id,
          " with downmix ", other_signals_[i].downmix_id, ": ",
          measured[i].status().message()));
    }
  }
  return absl::OkStatus();
}

ChannelLayout BoxMaker::CodedLayout() const {
  if (programme_ == nullptr) return {};
  const ChannelLayout& layout = programme_->decoder().format().layout;
  if (!programme_->is_one_track() ||
      layout.size() != programme_->first_format().channel_count() ||
      std::count(layout.begin(), layout.end(), Channel::kUnknown) > 0) {
    return {};
  }
  const std::string codec = programme_->decoder().codec_name();
  if (layout.size() <= 2 || codec == "usac" || codec == "als" ||
      codec == "bsac" || codec == "pcm") {
    return layout;
  }
  return absl::StrContains(codec, "aac") ? InAacOrder(layout) : ChannelLayout();
}

const drc::Config* BoxMaker::drc_config() const {
  if (!drc_) return nullptr;
  const drc::Config& config = drc_->config;
  const bool is_empty = config.downmixes.empty() && config.sets.empty() &&
                        config.basic_sets.empty();
  return is_empty ? nullptr : &config;
}

mp4::Bytes BoxMaker::DrcBoxes(std::vector<std::string>& warnings) const {
  const drc::Config* config = drc_config();
  if (config == nullptr) return {};
  absl::StatusOr<mp4::Bytes> boxes = mp4::MakeDrcBoxes(*config);
  if (static_cast<size_t>(config->base_channels) !=
      programme_->decoder().format().channel_count()) {
    boxes = absl::InvalidArgumentError(
        "the DRC configuration is for another number of channels");
  }
  if (!boxes.ok()) {
    warnings.push_back(
        absl::StrCat("no DRC boxes are made: ", boxes.status().message()));
  }
  return boxes.value_or(mp4::Bytes());
}

absl::StatusOr<DeclaredLoudness> BoxMaker::MeasureSignal(
    mp4::SignalId signal, bool with_dialogue) const {
  const DrcRequest request = {.exact_set_id = signal.drc_set_id,
                              .exact_downmix_id = signal.downmix_id};
  RereadingContext context(*context_);
  ASSIGN_OR_RETURN(
      const auto programme,
      Programme::Open(input_, selection_, context, {.exact_drc = &request}));
  Survey survey({.dialogue = with_dialogue}, 0);
  RETURN_IF_ERROR(ForEachBlock(
      *programme, [&](const AudioBlock& block) { return survey.Add(block); }));
  return ToDeclared(survey.Finish().figures);
}

}  // namespace loudmill
