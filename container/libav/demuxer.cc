#include "container/libav/demuxer.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "audio/reason.h"
#include "audio/status.h"
#include "codec/assumed_layout.h"
#include "container/libav/file_facts.h"
#include "container/libav/input.h"
#include "container/libav/mxf_labels.h"
#include "container/libav/stated_length.h"
#include "container/libav/stream_reader.h"
#include "container/libav/stream_track.h"

namespace loudmill::libav {
namespace {

class LibavDemuxer final : public Demuxer {
 public:
  LibavDemuxer(ByteSource& source, const Format& format)
      : file_{source, format} {}

  absl::Status Open() {
    ASSIGN_OR_RETURN(first_input_, Input::Open(file_.source, file_.format));
    for (const AVStream* stream : first_input_->streams()) {
      if (stream->codecpar->codec_type != AVMEDIA_TYPE_AUDIO) continue;
      StreamTrack described = DescribeStream(*stream, file_.format);
      tracks_.push_back(std::move(described.track));
      streams_.push_back({static_cast<size_t>(stream->index), described.framing,
                          std::move(described.notes)});
    }
    if (tracks_.empty()) {
      return WithReason(
          Reason::kNoAudio,
          absl::InvalidArgumentError(absl::StrCat(
              "the ", file_.format.name, " file has no audio track",
              file_.format.Has(Format::kNeedsScan) ? " in its first seconds"
                                                   : "")));
    }
    return AddFileFacts();
  }

  std::string container_name() const override {
    return std::string(file_.format.name);
  }
  const std::vector<AudioTrack>& tracks() const override { return tracks_; }

  absl::StatusOr<std::unique_ptr<TrackReader>> OpenTrack(
      size_t index) override {
    RETURN_IF_ERROR(tracks_[index].config.status());
    Stream& stream = streams_[index];
    std::shared_ptr<Input> input = std::move(first_input_);
    if (input != nullptr && file_.format.Has(Format::kMonoTracks) &&
        tracks_.size() > 1)
      file_.backlog.emplace(std::exchange(input, nullptr));
    if (file_.backlog && file_.backlog->Claim(stream.index))
      input = file_.backlog->input();
    if (input == nullptr) {
      ASSIGN_OR_RETURN(input, Input::Open(file_.source, file_.format));
    }
    if (stream.index >= input->streams().size()) {
      return absl::DataLossError("the input changed while it was being read");
    }
    auto reader = std::make_unique<StreamReader>(file_, std::move(input),
                                                 stream.index, stream.warning);
    if (!stream.framing) return reader;
    return MakeUnitReader(*stream.framing, std::move(reader), stream.notes);
  }

  StreamNotes notes(size_t index) const override {
    const Stream& stream = streams_[index];
    StreamNotes notes = stream.notes;
    if (!stream.warning.empty()) notes.warnings.push_back(stream.warning);
    return notes;
  }

 private:
  struct Stream {
    size_t index;
    std::optional<transport::Framing> framing;
    StreamNotes notes;
    std::string warning = {};
  };

  absl::Status AddFileFacts() {
    AudioTrack& first = tracks_.front();
    const bool is_caf = file_.format.name == "caf";
    ASSIGN_OR_RETURN(file_.stated_bytes,
                     ReadStatedBytes(file_.source, file_.format));
    if ((is_caf || file_.format.name == "aiff") && first.config.ok() &&
        first.config->family == CodecFamily::kPcm) {
      ASSIGN_OR_RETURN(
          ChannelLayout layout,
          ReadChanChunk(file_.source, is_caf, first_input_->offset()));
      if (layout.size() == first.config->layout.size()) {
        first.config->layout = std::move(layout);
        WithdrawAssumedLayout(streams_[0].notes.warnings);
      }
    } else if (is_caf && first.config.ok()) {
      ASSIGN_OR_RETURN(const std::optional<Edit> edit,
                       ReadCafEdit(file_.source, first.config->sample_rate_hz));
      if (edit) first.edits = {*edit};
    } else if (file_.format.name == "mxf") {
      ASSIGN_OR_RETURN(const bool is_encrypted, IsEncryptedMxf(file_.source));
      if (is_encrypted) {
        for (AudioTrack& track : tracks_) track.config = EncryptedError();
      }
      RETURN_IF_ERROR(AddMxfLabels());
      return AddMxfTimecode();
    } else if (file_.format.name == "mpeg-ts") {
      ASSIGN_OR_RETURN(const PidSet scrambled,
                       FindScrambledPids(file_.source, first_input_->offset()));
      for (AudioTrack& track : tracks_) {
        if (scrambled[track.id % scrambled.size()])
          track.config = EncryptedError();
      }
    }
    return absl::OkStatus();
  }

  absl::Status AddMxfLabels() {
    ASSIGN_OR_RETURN(const auto sounds, ReadMxfLabels(file_.source));
    for (size_t i = 0; i < tracks_.size(); ++i) {
      AudioTrack& track = tracks_[i];
      auto sound = std::ranges::find(sounds, track.id, &MxfSound::track_id);
      if (tracks_.size() == 1 && sounds.size() == 1) sound = sounds.begin();
      if (sound == sounds.end() || !track.config.ok() ||
          sound->layout.empty() ||
          sound->layout.size() != track.config->layout.size()) {
        continue;
      }
      track.config->layout = sound->layout;
      track.unplaced_are_aside = true;
      std::vector<std::string>& warnings = streams_[i].notes.warnings;
      WithdrawAssumedLayout(warnings);
      if (const auto aside =
              std::ranges::count(sound->layout, Channel::kUnknown)) {
        warnings.push_back(absl::StrCat("the labels make ", aside,
                                        " of its channels no part of a mix"));
      }
    }
    return absl::OkStatus();
  }

  // libavformat gives that of the material package, as text without its rate.
  absl::Status AddMxfTimecode() {
    const AVDictionaryEntry* text = Av().av_dict_get(
        first_input_->context().metadata, "timecode", nullptr, 0);
    if (text == nullptr) return absl::OkStatus();
    ASSIGN_OR_RETURN(const uint32_t base,
                     ReadMxfTimecodeBase(file_.source, first_input_->offset()));
    std::optional<FrameRate> rate = FrameRateOf(base);
    if (rate) rate->is_fractional = absl::StrContains(text->value, ';');
    for (const AVStream* stream : first_input_->streams()) {
      if (stream->codecpar->codec_type != AVMEDIA_TYPE_VIDEO) continue;
      const auto pictures = FrameRateOf(1 / av_q2d(stream->time_base));
      if (!rate) rate = pictures;
      if (rate && pictures) rate->is_fractional = pictures->is_fractional;
    }
    if (!rate) return absl::OkStatus();
    if (const auto start = ParseTimecode(text->value, *rate); start.ok()) {
      for (AudioTrack& track : tracks_) track.timeline.SetTimecode(*start);
    }
    return absl::OkStatus();
  }

  SharedFile file_;
  std::unique_ptr<Input> first_input_;  // Until the first reader takes it.
  std::vector<AudioTrack> tracks_;
  std::vector<Stream> streams_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Demuxer>> OpenDemuxer(ByteSource& source,
                                                     const Format& format) {
  auto demuxer = std::make_unique<LibavDemuxer>(source, format);
  RETURN_IF_ERROR(demuxer->Open());
  return demuxer;
}

}  // namespace loudmill::libav
