#include "media/transcode/conversion.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "analysis/gain/quantizer.h"
#include "audio/append.h"
#include "audio/for_each_block.h"
#include "audio/stated_layout.h"
#include "codec/ac3/syncframe.h"
#include "codec/open_encoder.h"
#include "container/mp4/rewriter.h"
#include "container/open_demuxer.h"
#include "container/open_muxer.h"
#include "container/wav/bext.h"
#include "media/encode/usac_stream.h"
#include "media/read/steady_source.h"
#include "media/tag/box_maker.h"
#include "media/transcode/carry_over.h"

namespace loudmill {
namespace {

const std::string& OutputName(const Destination& destination) {
  return destination.name.empty() ? destination.path : destination.name;
}

}  // namespace

// The input as the encoder gets it, but for the last rounding.
class Conversion::Signal final : public BlockSource {
 public:
  Signal(std::unique_ptr<Programme> programme, const Level& level,
         const char* stage, const Conversion& conversion)
      : programme_(std::move(programme)),
        steady_(*programme_, conversion.output_format_),
        levelled_(steady_, level),
        stage_(stage),
        conversion_(conversion) {}

  absl::StatusOr<AudioBlock> Next() override {
    ASSIGN_OR_RETURN(const AudioBlock block, levelled_.Next());
    frames_ += static_cast<double>(block.frames);
    const auto total = static_cast<double>(conversion_.frames_);
    conversion_.context_.ReportProgress(
        stage_, total > 0 ? std::optional(frames_ / total) : std::nullopt);
    return block;
  }

  Programme& programme() { return *programme_; }
  const LevelledSource& levelled() const { return levelled_; }

 private:
  std::unique_ptr<Programme> programme_;
  SteadySource steady_;
  LevelledSource levelled_;
  const char* stage_;
  const Conversion& conversion_;
  double frames_ = 0;
};

absl::StatusOr<std::unique_ptr<Conversion>> Conversion::Start(
    const TranscodeOptions& options, const FileToTranscode& file,
    const std::optional<Profile>& goal, JobContext& context) {
  std::unique_ptr<Conversion> conversion(
      new Conversion(options, file, context));
  RETURN_IF_ERROR(conversion->Probe());
  if (const size_t count =
          SplitProgrammes(conversion->source_format_.layout).size();
      goal && count > 1) {
    return absl::FailedPreconditionError(
        absl::StrCat("the track holds ", count,
                     " programmes, which one gain cannot bring to a target; "
                     "choose one by its channels"));
  }
  MeterOptions& metering = conversion->metering_;
  metering.dialogue = (goal && goal->basis == Basis::kDialogue) ||
                      conversion->format_.codec->has_dialnorm();
  if (goal && goal->max_true_peak_dbtp &&
      !conversion->format_.codec->is_lossless()) {
    metering.report_peaks_above_dbtp =
        *goal->max_true_peak_dbtp - LevelLog::kPeakReachDb;
  }
  // A destination that is taken should fail before the long work.
  RETURN_IF_ERROR(conversion->NewOutput().status());
  for (const Rung& rung : file.ladder) {
    RETURN_IF_ERROR(At(OutputName(rung.media),
                       context.CreateOutput(rung.media, file.input).status()));
  }
  RETURN_IF_ERROR(conversion->MeasureInput());
  return conversion;
}

Conversion::Conversion(const TranscodeOptions& options,
                       const FileToTranscode& file, JobContext& context)
    : options_(options), file_(file), context_(context) {}

absl::StatusOr<std::unique_ptr<JobOutput>> Conversion::NewOutput() {
  auto output = context_.CreateOutput(file_.destination, input());
  if (output.ok()) return output;
  return At(OutputName(file_.destination), output.status());
}

absl::StatusOr<std::unique_ptr<Programme>> Conversion::OpenProgramme() {
  return Programme::Open(
      input(), options_.selection, context_,
      {.listening = options_.listening, .evens_out_dialnorm = true});
}

// The input comes first, so that a sidecar is found to be one whatever its name
// would make of the output.
absl::Status Conversion::Probe() {
  ASSIGN_OR_RETURN(const auto programme, OpenProgramme());
  ASSIGN_OR_RETURN(format_,
                   OutputFormat::Choose(options_.output,
                                        file_.destination.in_place
                                            ? input().display_name()
                                            : OutputName(file_.destination)));
  if (format_.manifest.has_value() == file_.ladder.empty()) {
    return absl::InvalidArgumentError(
        "several bit rates make a ladder, whose output is a .m3u8 or .mpd "
        "file");
  }
  // Only the first block tells the format for sure.
  ASSIGN_OR_RETURN(const AudioBlock first, programme->Next());
  if (first.empty()) return absl::InvalidArgumentError("it has no audio");
  source_format_ = *first.format;
  // A downmix of 16-bit audio should still be 16-bit audio.
  source_format_.integer_bits = programme->decoder().format().integer_bits;
  output_format_ = format_.AudioFor(source_format_);
  origin_ = DescribeOrigin(*programme, options_);
  ASSIGN_OR_RETURN(first_packet_, FirstSyncframe(*programme));
  return absl::OkStatus();
}

absl::StatusOr<std::unique_ptr<Conversion::Signal>> Conversion::OpenSignal(
    const Level& level, const char* stage) {
  ASSIGN_OR_RETURN(auto programme, OpenProgramme());
  return std::make_unique<Signal>(std::move(programme), level, stage, *this);
}

absl::StatusOr<Measurement> Conversion::Measure(BlockSource& source,
                                                AudioTally& tally,
                                                LevelLog* log) const {
  MeterOptions options = {.dialogue = metering_.dialogue};
  if (log != nullptr) {
    *log = {};
    options = metering_;
    options.on_hop = [log](const Hop& hop) { log->Add(hop); };
  }
  Meter meter(options);
  RETURN_IF_ERROR(ForEachBlock(source, [&](const AudioBlock& block) {
    tally.Add(block);
    return meter.Add(block);
  }));
  meter.Finish();
  return meter.measurement();
}

absl::Status Conversion::MeasureInput() {
  ASSIGN_OR_RETURN(const auto signal, OpenSignal({}, "measuring"));
  AudioTally tally;
  ASSIGN_OR_RETURN(
      before_,
      Measure(*signal, tally,
              options_.normalisation.may_level ? &input_log_ : nullptr));
  frames_ = tally.frames();
  result_.before = {signal->programme().Describe(), before_.Figures()};
  timeline_ = signal->programme().timeline();
  const StreamNotes notes = signal->programme().notes();
  has_bext_loudness_ = std::ranges::count(notes.declared_loudness, "bext",
                                          &DeclaredLoudness::source) != 0;
  input_warnings_ = notes.warnings;
  Append(input_warnings_,
         CodingLosses(signal->programme(), first_packet_, format_));
  if (!result_.before.audio.changes.empty()) {
    input_warnings_.emplace_back(
        "the output keeps the first rate and layout throughout");
  }
  if (format_.sample_rate_hz == 0 &&
      output_format_.sample_rate_hz != source_format_.sample_rate_hz) {
    input_warnings_.push_back(absl::StrCat(
        "resampled from ", source_format_.sample_rate_hz, " Hz, as ",
        format_.codec->name == "opus"
            ? "Opus is always at 48000 Hz"
            : "USAC is written at 32000, 44100 or 48000 Hz"));
  }
  return absl::OkStatus();
}

absl::StatusOr<Measurement> Conversion::Rehearse(const Level& level) {
  ASSIGN_OR_RETURN(const auto signal, OpenSignal(level, "limiting"));
  AudioTally tally;
  return Measure(*signal, tally, nullptr);
}

absl::Status Conversion::Encode(const Level& level,
                                std::optional<double> expected_lufs) {
  output_.reset();
  output_warnings_.clear();
  ladder_files_.clear();
  ASSIGN_OR_RETURN(output_, NewOutput());
  measured_output_ = output_.get();
  ASSIGN_OR_RETURN(const auto signal, OpenSignal(level, "encoding"));
  ASSIGN_OR_RETURN(const auto origin_bytes, context_.OpenInput(input()));
  OriginFile origin = origin_;
  origin.bytes = origin_bytes.get();
  origin.timeline = &timeline_;
  origin.output_frames = frames_;
  origin.keeps_level &= level.changes_nothing();
  EncoderOptions coding = {
      .codec = std::string(format_.codec->name),
      .format = output_format_,
      .bits_per_second = format_.BitsPerSecond(output_format_),
      .expected_frames = frames_,
      .earlier_packet = first_packet_,
      .is_for_adts = format_.container == Container::kAdts ||
                     format_.container == Container::kMpegTs};
  if (format_.codec->has_dialnorm())
    coding.dialnorm_lufs = Dialnorm(expected_lufs);
  Quantizer quantizer(*signal, output_format_.integer_bits);
  BlockSource& audio = output_format_.integer_bits != 0
                           ? static_cast<BlockSource&>(quantizer)
                           : *signal;
  if (coding.codec == "usac") {
    const AudioTrack& track =
        signal->programme().file().demuxer->tracks()[origin.audio_index];
    RETURN_IF_ERROR(WriteUsac(audio, origin, track.language));
  } else {
    ASSIGN_OR_RETURN(const auto encoder, OpenEncoder(coding, audio));
    RETURN_IF_ERROR(Mux(*encoder, origin));
  }
  if (quantizer.has_dithered() &&
      output_format_.integer_bits != source_format_.integer_bits) {
    output_warnings_.push_back(absl::StrCat(
        "rounded to ", output_format_.integer_bits, " bits, with dither"));
  }
  if (quantizer.clipped_samples() != 0) {
    output_warnings_.push_back(absl::StrCat(
        quantizer.clipped_samples(), " samples were clipped to full scale"));
  }
  result_.limiting = signal->levelled().limiting();
  result_.levelling = signal->levelled().levelling();
  return At("reading the output back", MeasureOutput());
}

int Conversion::Dialnorm(std::optional<double> expected_lufs) {
  const double wanted_db =
      std::round(expected_lufs.value_or(ac3::kLeastDialnormLufs));
  const auto dialnorm_db = static_cast<int>(std::clamp<double>(
      wanted_db, ac3::kLeastDialnormLufs, ac3::kMostDialnormLufs));
  if (dialnorm_db != wanted_db) {
    output_warnings_.push_back(absl::StrCat("dialnorm cannot state ", wanted_db,
                                            " dB, and is ", dialnorm_db));
  }
  return dialnorm_db;
}

absl::Status Conversion::WriteUsac(BlockSource& audio, const OriginFile& origin,
                                   const std::string& language) {
  UsacOptions coding = {.format = output_format_,
                        .bits_per_second = {format_.bits_per_second},
                        .adds_drc = options_.output.adds_drc,
                        .measures_dialogue = metering_.dialogue};
  if (format_.manifest) coding.bits_per_second.clear();
  for (const Rung& rung : file_.ladder)
    coding.bits_per_second.push_back(rung.bits_per_second);
  ASSIGN_OR_RETURN(const auto streams,
                   UsacStream::Encode(coding, audio, context_));
  if (!format_.manifest) {
    signals_ = streams[0]->signals();
    if (format_.container == Container::kMp4)
      sync_samples_ = streams[0]->sync_samples();
    return Mux(*streams[0], origin);
  }
  ASSIGN_OR_RETURN(
      Ladder ladder,
      WriteLadder({*format_.manifest, file_.ladder, language, input()}, streams,
                  context_, output_warnings_));
  ladder_files_ = std::move(ladder.files);
  // The rung with the highest peak stands for all, so that a limit holds for
  // each.
  const auto highest = std::ranges::max_element(
      streams, {},
      [](const auto& stream) { return stream->signals()[0].true_peak_dbtp; });
  measured_output_ = ladder_files_[highest - streams.begin()].get();
  Append(output_warnings_, (*highest)->warnings());
  for (size_t i = 0; i < streams.size(); ++i) {
    const double off_lu = streams[i]->signals()[0].integrated_lufs.value_or(0) -
                          (*highest)->signals()[0].integrated_lufs.value_or(0);
    if (std::abs(off_lu) <= 0.1) continue;
    output_warnings_.push_back(absl::StrFormat(
        "as coded, the rung at %d bit/s is %+.1f LU from these figures; each "
        "states its own loudness, by which players even them out",
        file_.ladder[i].bits_per_second, off_lu));
  }
  ASSIGN_OR_RETURN(const auto losses, LossesOfBareAudio(origin));
  Append(output_warnings_, losses);
  return output_->Append(
      {reinterpret_cast<const uint8_t*>(ladder.manifest.data()),
       ladder.manifest.size()});
}

absl::Status Conversion::Mux(Encoder& encoder, const OriginFile& origin) {
  ASSIGN_OR_RETURN(const auto muxer, OpenMuxer({format_.container, origin},
                                               encoder.stream(), *output_));
  for (;;) {
    ASSIGN_OR_RETURN(const std::optional<Packet> packet, encoder.Next());
    if (!packet) break;
    RETURN_IF_ERROR(muxer->Write(*packet));
  }
  RETURN_IF_ERROR(muxer->Finish(encoder.stream()));
  audio_index_ = muxer->audio_index();
  Append(output_warnings_, encoder.warnings());
  Append(output_warnings_, muxer->Losses(*output_->ReadBack()));
  return absl::OkStatus();
}

absl::Status Conversion::MeasureOutput() {
  context_.ReportProgress("verifying", std::nullopt);
  const std::unique_ptr<ByteSource> bytes = measured_output_->ReadBack();
  ASSIGN_OR_RETURN(const auto demuxer, OpenDemuxer(*bytes));
  if (audio_index_ >= demuxer->tracks().size())
    return absl::InternalError("the new track is missing");
  track_id_ = demuxer->tracks()[audio_index_].id;
  ASSIGN_OR_RETURN(const auto track,
                   TrackAudio::Open(*demuxer, audio_index_, context_));
  AudioTally tally;
  ASSIGN_OR_RETURN(
      after_,
      Measure(*track, tally,
              metering_.report_peaks_above_dbtp ? &output_log_ : nullptr));
  result_.after = {
      tally.Completed({track->decoder().codec_name(), track->format()}),
      after_.Figures()};

  if (tally.frames() > frames_) {
    output_warnings_.push_back(
        absl::StrCat("the output is ", tally.frames() - frames_,
                     " samples longer, as a .", format_.extension,
                     " file cannot mark this codec's priming and padding"));
  } else if (tally.frames() < frames_) {
    output_warnings_.push_back(absl::StrCat(
        "the output is ", frames_ - tally.frames(), " samples shorter"));
  }
  if (track->format().layout != output_format_.layout) {
    output_warnings_.push_back(absl::StrCat(
        "the output cannot state the channels' positions, and reads as ",
        absl::StrJoin(track->format().layout, " ",
                      [](std::string* text, Channel channel) {
                        absl::StrAppend(text, ChannelName(channel));
                      })));
  }
  return absl::OkStatus();
}

absl::Status Conversion::AddLoudnessMetadata() {
  if (has_bext_loudness_ && format_.is_wave()) {
    ASSIGN_OR_RETURN(auto tagged, NewOutput());
    RETURN_IF_ERROR(wav::WriteBextLoudness(*output_->ReadBack(),
                                           ToDeclared(after_.Figures()),
                                           *tagged, output_warnings_));
    output_ = std::move(tagged);
  }
  if (!format_.is_movie() || format_.manifest) return absl::OkStatus();
  const bool is_usac = !sync_samples_.empty();
  if (!is_usac) signals_ = {after_.Figures()};
  ASSIGN_OR_RETURN(const mp4::Bytes boxes,
                   BoxMaker::OfSignals(signals_, is_usac, output_warnings_));
  ASSIGN_OR_RETURN(auto tagged, NewOutput());
  RETURN_IF_ERROR(mp4::Rewrite(*output_->ReadBack(),
                               {{.track_id = track_id_,
                                 .user_data = boxes,
                                 .sync_samples = sync_samples_}},
                               *tagged));
  output_ = std::move(tagged);
  return absl::OkStatus();
}

// A manifest comes last, so that it never names a file that is not there.
absl::Status Conversion::Commit() {
  for (const auto& file : ladder_files_) RETURN_IF_ERROR(file->Commit());
  return output_->Commit();
}

absl::StatusOr<TranscodedFile> Conversion::Finish() {
  RETURN_IF_ERROR(AddLoudnessMetadata());
  TranscodedFile result = result_;
  result.output_name = OutputName(file_.destination);
  result.warnings = input_warnings_;
  Append(result.warnings, output_warnings_);
  return result;
}

}  // namespace loudmill
