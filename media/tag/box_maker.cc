#include "media/tag/box_maker.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "analysis/survey/survey.h"
#include "audio/for_each_block.h"
#include "audio/status.h"
#include "container/mp4/channel_layout_box.h"
#include "container/mp4/drc_config_boxes.h"
#include "media/tag/loudness_boxes.h"
#include "media/tag/stream_signals.h"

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

}  // namespace

BoxMaker::BoxMaker(Programme& programme, const MediaInput& input,
                   const Selection& selection, JobContext& context)
    : programme_(programme),
      input_(input),
      selection_(selection),
      context_(context) {
  const DrcMetadata* metadata = programme.decoder().drc_metadata();
  if (metadata == nullptr || !programme.is_one_track()) return;
  drc_ = *metadata;
  other_signals_ = OfferedSignals(drc_->config);
  if (!other_signals_.empty()) programme.file().bytes->Keep();
}

absl::StatusOr<mp4::Bytes> BoxMaker::All(
    const LoudnessFigures& figures, std::vector<std::string>& warnings) const {
  ASSIGN_OR_RETURN(const mp4::LoudnessBox loudness,
                   Loudness(ToBoxValues(figures), {}, warnings));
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
    const mp4::LoudnessValues& plain, const mp4::LoudnessBox& earlier,
    std::vector<std::string>& warnings) const {
  const size_t count =
      std::min(other_signals_.size(), mp4::LoudnessBaseBox::kMaxEntries - 1);
  if (count < other_signals_.size()) {
    warnings.push_back(absl::StrCat(
        "loudness box: it has room for only ", count, " of the stream's ",
        other_signals_.size(), " pairs of DRC set and downmix"));
  }
  std::vector<absl::StatusOr<mp4::LoudnessValues>> measured(count);
  context_.idle_threads().ForEach(count, [&](size_t i) {
    measured[i] =
        MeasureSignal(other_signals_[i], plain.anchor_lufs.has_value());
  });
  RETURN_IF_ERROR(context_.CheckWanted());

  mp4::LoudnessBaseBox track = {.entries = {EncodeLoudness(plain, warnings)}};
  for (size_t i = 0; i < count; ++i) {
    if (measured[i].ok()) {
      track.entries.push_back(EncodeLoudness(*measured[i], warnings));
    } else {
      warnings.push_back(absl::StrCat(
          "loudness box: no entry for DRC set ", other_signals_[i].drc_set_id,
          " with downmix ", other_signals_[i].downmix_id, ": ",
          measured[i].status().message()));
    }
  }
  mp4::LoudnessBox box = {.track = {track}};
  mp4::Inherit(earlier, box);
  if (drc_) mp4::Inherit(InStreamLoudness(drc_->loudness), box);
  return box;
}

ChannelLayout BoxMaker::CodedLayout() const {
  const ChannelLayout& layout = programme_.decoder().format().layout;
  if (!programme_.is_one_track() ||
      layout.size() != programme_.first_format().channel_count() ||
      std::count(layout.begin(), layout.end(), Channel::kUnknown) > 0) {
    return {};
  }
  const std::string codec = programme_.decoder().codec_name();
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
      programme_.decoder().format().channel_count()) {
    boxes = absl::InvalidArgumentError(
        "the DRC configuration is for another number of channels");
  }
  if (!boxes.ok()) {
    warnings.push_back(
        absl::StrCat("no DRC boxes are made: ", boxes.status().message()));
  }
  return boxes.value_or(mp4::Bytes());
}

absl::StatusOr<mp4::LoudnessValues> BoxMaker::MeasureSignal(
    mp4::SignalId signal, bool with_dialogue) const {
  const DrcRequest request = {.exact_set_id = signal.drc_set_id,
                              .exact_downmix_id = signal.downmix_id};
  RereadingContext context(context_);
  ASSIGN_OR_RETURN(
      const auto programme,
      Programme::Open(input_, selection_, context, {.exact_drc = &request}));
  Survey survey({.dialogue = with_dialogue}, 0);
  RETURN_IF_ERROR(ForEachBlock(
      *programme, [&](const AudioBlock& block) { return survey.Add(block); }));
  mp4::LoudnessValues values = ToBoxValues(survey.Finish().figures);
  values.signal = signal;
  return values;
}

}  // namespace loudmill
