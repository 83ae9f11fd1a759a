#include "media/transcode/conversion.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "analysis/gain/amplifier.h"
#include "analysis/gain/limiter.h"
#include "analysis/gain/quantizer.h"
#include "analysis/meter.h"
#include "audio/append.h"
#include "audio/for_each_block.h"
#include "codec/open_encoder.h"
#include "container/mp4/rewriter.h"
#include "container/open_demuxer.h"
#include "container/open_muxer.h"
#include "media/read/programme.h"
#include "media/read/steady_source.h"
#include "media/tag/box_maker.h"

namespace loudmill {
namespace {

constexpr double kLeastDialnormDb = -31;
constexpr double kMostDialnormDb = -1;

const std::string& OutputName(const Destination& destination) {
  return destination.name.empty() ? destination.path : destination.name;
}

absl::StatusOr<Measurement> Measure(BlockSource& source, bool dialogue,
                                    AudioTally& tally) {
  Meter meter({.dialogue = dialogue});
  RETURN_IF_ERROR(ForEachBlock(source, [&](const AudioBlock& block) {
    tally.Add(block);
    return meter.Add(block);
  }));
  meter.Finish();
  return meter.measurement();
}

}  // namespace

// The input as the encoder gets it, but for the last rounding.
class Conversion::Signal final : public BlockSource {
 public:
  Signal(std::unique_ptr<Programme> programme, const Level& level,
         const char* stage, const Conversion& conversion)
      : programme_(std::move(programme)),
        steady_(*programme_, conversion.output_format_),
        amplifier_(steady_, level.gain_db),
        stage_(stage),
        conversion_(conversion) {
    if (level.ceiling_dbtp) limiter_.emplace(amplifier_, *level.ceiling_dbtp);
  }

  absl::StatusOr<AudioBlock> Next() override {
    ASSIGN_OR_RETURN(const AudioBlock block,
                     limiter_ ? limiter_->Next() : amplifier_.Next());
    frames_ += static_cast<double>(block.frames);
    const auto total = static_cast<double>(conversion_.frames_);
    conversion_.context_.ReportProgress(
        stage_, total > 0 ? std::optional(frames_ / total) : std::nullopt);
    return block;
  }

  Programme& programme() { return *programme_; }
  const Limiting* limiting() const {
    return limiter_ ? &limiter_->limiting() : nullptr;
  }

 private:
  std::unique_ptr<Programme> programme_;
  SteadySource steady_;
  Amplifier amplifier_;
  std::optional<Limiter> limiter_;
  const char* stage_;
  const Conversion& conversion_;
  double frames_ = 0;
};

absl::StatusOr<std::unique_ptr<Conversion>> Conversion::Start(
    const TranscodeOptions& options, const FileToTranscode& file,
    bool measures_dialogue, JobContext& context) {
  const Destination& destination = file.destination;
  ASSIGN_OR_RETURN(
      OutputFormat format,
      OutputFormat::Choose(options.output, destination.in_place
                                               ? file.input.display_name()
                                               : OutputName(destination)));
  measures_dialogue |= format.codec->has_dialnorm();
  std::unique_ptr<Conversion> conversion(new Conversion(
      options, file, std::move(format), measures_dialogue, context));
  // A destination that is taken should fail before the long work.
  RETURN_IF_ERROR(conversion->NewOutput().status());
  RETURN_IF_ERROR(conversion->MeasureInput());
  return conversion;
}

Conversion::Conversion(const TranscodeOptions& options,
                       const FileToTranscode& file, OutputFormat format,
                       bool measures_dialogue, JobContext& context)
    : options_(options),
      file_(file),
      format_(std::move(format)),
      measures_dialogue_(measures_dialogue),
      context_(context) {}

absl::StatusOr<std::unique_ptr<JobOutput>> Conversion::NewOutput() {
  auto output = context_.CreateOutput(file_.destination, input());
  if (output.ok()) return output;
  return At(OutputName(file_.destination), output.status());
}

absl::StatusOr<std::unique_ptr<Conversion::Signal>> Conversion::OpenSignal(
    const Level& level, const char* stage) {
  const auto open = [&] {
    return Programme::Open(input(), options_.selection, context_,
                           {.listening = options_.listening});
  };
  // Only the first block tells the format for sure.
  if (source_format_.sample_rate_hz == 0) {
    ASSIGN_OR_RETURN(const auto probe, open());
    ASSIGN_OR_RETURN(const AudioBlock first, probe->Next());
    if (first.empty()) return absl::InvalidArgumentError("it has no audio");
    source_format_ = *first.format;
    // A downmix of 16-bit audio should still be 16-bit audio.
    source_format_.integer_bits = probe->decoder().format().integer_bits;
    output_format_ = format_.AudioFor(source_format_);
  }
  ASSIGN_OR_RETURN(auto programme, open());
  return std::make_unique<Signal>(std::move(programme), level, stage, *this);
}

absl::Status Conversion::MeasureInput() {
  ASSIGN_OR_RETURN(const auto signal, OpenSignal({}, "measuring"));
  AudioTally tally;
  ASSIGN_OR_RETURN(before_, Measure(*signal, measures_dialogue_, tally));
  frames_ = tally.frames();
  result_.before = {signal->programme().Describe(), before_.Figures()};
  input_warnings_ = signal->programme().notes().warnings;
  if (!result_.before.audio.changes.empty()) {
    input_warnings_.emplace_back(
        "the output keeps the first rate and layout throughout");
  }
  if (format_.sample_rate_hz == 0 &&
      output_format_.sample_rate_hz != source_format_.sample_rate_hz) {
    input_warnings_.push_back(
        absl::StrCat("resampled from ", source_format_.sample_rate_hz,
                     " Hz, as Opus is always at 48000 Hz"));
  }
  return absl::OkStatus();
}

absl::StatusOr<Measurement> Conversion::Rehearse(const Level& level) {
  ASSIGN_OR_RETURN(const auto signal, OpenSignal(level, "limiting"));
  AudioTally tally;
  return Measure(*signal, measures_dialogue_, tally);
}

absl::Status Conversion::Encode(const Level& level,
                                std::optional<double> expected_lufs) {
  output_.reset();
  output_warnings_.clear();
  ASSIGN_OR_RETURN(output_, NewOutput());
  ASSIGN_OR_RETURN(const auto signal, OpenSignal(level, "encoding"));
  ASSIGN_OR_RETURN(const auto origin_bytes, context_.OpenInput(input()));
  const OriginFile origin = {
      .bytes = origin_bytes.get(),
      .audio_index = signal->programme().track_index(),
      .keeps_other_audio = options_.selection.channels.empty(),
      .keeps_timeline = !options_.selection.is_excerpt(),
      .keeps_level = level.gain_db == 0 && options_.listening == Listening()};
  EncoderOptions coding = {
      .codec = std::string(format_.codec->name),
      .format = output_format_,
      .bits_per_second = format_.BitsPerSecond(output_format_),
      .expected_frames = frames_};
  if (format_.codec->has_dialnorm())
    coding.dialnorm_lufs = Dialnorm(expected_lufs);
  Quantizer quantizer(*signal, output_format_.integer_bits);
  BlockSource& audio = output_format_.integer_bits != 0
                           ? static_cast<BlockSource&>(quantizer)
                           : *signal;
  RETURN_IF_ERROR(Write(coding, audio, origin));
  if (quantizer.has_dithered() &&
      output_format_.integer_bits != source_format_.integer_bits) {
    output_warnings_.push_back(absl::StrCat(
        "rounded to ", output_format_.integer_bits, " bits, with dither"));
  }
  if (quantizer.clipped_samples() != 0) {
    output_warnings_.push_back(absl::StrCat(
        quantizer.clipped_samples(), " samples were clipped to full scale"));
  }
  result_.limiting.reset();
  if (signal->limiting() != nullptr && signal->limiting()->episode_count != 0) {
    result_.limiting = *signal->limiting();
  }
  return At("reading the output back", MeasureOutput());
}

int Conversion::Dialnorm(std::optional<double> expected_lufs) {
  const double wanted_db = std::round(expected_lufs.value_or(kLeastDialnormDb));
  const auto dialnorm_db = static_cast<int>(
      std::clamp(wanted_db, kLeastDialnormDb, kMostDialnormDb));
  if (dialnorm_db != wanted_db) {
    output_warnings_.push_back(absl::StrCat("dialnorm cannot state ", wanted_db,
                                            " dB, and is ", dialnorm_db));
  }
  return dialnorm_db;
}

absl::Status Conversion::Write(const EncoderOptions& coding, BlockSource& audio,
                               const OriginFile& origin) {
  ASSIGN_OR_RETURN(const auto encoder, OpenEncoder(coding, audio));
  ASSIGN_OR_RETURN(const auto muxer, OpenMuxer({format_.container, origin},
                                               encoder->stream(), *output_));
  for (;;) {
    ASSIGN_OR_RETURN(const std::optional<Packet> packet, encoder->Next());
    if (!packet) break;
    RETURN_IF_ERROR(muxer->Write(*packet));
  }
  RETURN_IF_ERROR(muxer->Finish(encoder->stream()));
  audio_index_ = muxer->audio_index();
  Append(output_warnings_, encoder->warnings());
  Append(output_warnings_, muxer->Losses(*output_->ReadBack()));
  return absl::OkStatus();
}

absl::Status Conversion::MeasureOutput() {
  context_.ReportProgress("verifying", std::nullopt);
  const std::unique_ptr<ByteSource> bytes = output_->ReadBack();
  ASSIGN_OR_RETURN(const auto demuxer, OpenDemuxer(*bytes));
  if (audio_index_ >= demuxer->tracks().size())
    return absl::InternalError("the new track is missing");
  track_id_ = demuxer->tracks()[audio_index_].id;
  ASSIGN_OR_RETURN(const auto track,
                   TrackAudio::Open(*demuxer, audio_index_, context_));
  AudioTally tally;
  ASSIGN_OR_RETURN(after_, Measure(*track, measures_dialogue_, tally));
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
  if (!format_.is_movie()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const mp4::Bytes boxes,
                   BoxMaker().All(after_.Figures(), output_warnings_));
  ASSIGN_OR_RETURN(auto tagged, NewOutput());
  RETURN_IF_ERROR(mp4::Rewrite(*output_->ReadBack(),
                               {{.track_id = track_id_, .user_data = boxes}},
                               *tagged));
  output_ = std::move(tagged);
  return absl::OkStatus();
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
