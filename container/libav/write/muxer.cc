#include "container/libav/write/muxer.h"

#include <algorithm>
#include <limits>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "codec/libav/log.h"

namespace loudmill::libav {
namespace {

constexpr AVRational kMicroseconds = {1, AV_TIME_BASE};

void SetTags(const std::vector<Origin::Tag>& tags, AVDictionary*& dictionary) {
  for (const Origin::Tag& tag : tags) {
    Av().av_dict_set(&dictionary, tag.key.c_str(), tag.value.c_str(), 0);
  }
}

// QuickTime's chapter and time-code tracks, which the muxer makes anew.
bool IsRemade(const AVStream& stream) {
  return stream.codecpar->codec_type == AVMEDIA_TYPE_DATA &&
         (stream.codecpar->codec_tag == MKTAG('t', 'e', 'x', 't') ||
          stream.codecpar->codec_tag == MKTAG('t', 'm', 'c', 'd'));
}

bool IsWanted(const AVStream& stream, const Origin& origin) {
  return &stream != &origin.replaced() && !IsRemade(stream) &&
         (origin.options().keeps_other_audio ||
          stream.codecpar->codec_type != AVMEDIA_TYPE_AUDIO);
}

std::string LeftOut(const AVStream& stream) {
  const char* kind = Av().av_get_media_type_string(stream.codecpar->codec_type);
  return absl::StrCat(
      "the ", kind != nullptr ? kind : "unknown", " track ", stream.index + 1,
      " (", Av().avcodec_get_name(stream.codecpar->codec_id), ") is left out");
}

}  // namespace

std::vector<std::string> LeftOutTracks(Origin& origin) {
  std::vector<std::string> sentences;
  for (const AVStream* stream : origin.input().streams()) {
    if (IsWanted(*stream, origin)) sentences.push_back(LeftOut(*stream));
  }
  return sentences;
}

absl::StatusOr<std::unique_ptr<Muxer>> Muxer::Open(
    ByteSink& sink, const Options& options, const AVCodecParameters& audio,
    Origin* origin) {
  RETURN_IF_ERROR(LoadFormats());
  std::unique_ptr<Muxer> muxer(new Muxer(sink, origin));
  ClearLog();
  RETURN_IF_ERROR(
      ToStatus(Av().avformat_alloc_output_context2(&muxer->context_, nullptr,
                                                   options.name, nullptr),
               options.name));
  AVFormatContext& context = *muxer->context_;
  muxer->io_.AttachTo(context);
  context.flags |= AVFMT_FLAG_BITEXACT;  // The same job gives the same file.
  RETURN_IF_ERROR(muxer->AddTracks(options.room, audio));

  AVDictionary* settings = nullptr;
  SetTags(options.settings, settings);
  const int code = Av().avformat_write_header(&context, &settings);
  Av().av_dict_free(&settings);
  RETURN_IF_ERROR(muxer->io_.Check(code, "writing the header"));
  return muxer;
}

Muxer::~Muxer() { Av().avformat_free_context(context_); }

absl::Status Muxer::AddTracks(Room room, const AVCodecParameters& audio) {
  const auto add_audio = [&]() -> absl::Status {
    ASSIGN_OR_RETURN(audio_, AddStream(audio));
    audio_->time_base = {1, audio.sample_rate};
    return absl::OkStatus();
  };
  if (origin_ == nullptr) return add_audio();

  bool has_timed_copy = false;
  for (AVStream* stream : origin_->input().streams()) {
    copies_.push_back(nullptr);
    if (IsWanted(*stream, *origin_) && CanCopy(*stream, room)) {
      RETURN_IF_ERROR(AddCopy(*stream));
      is_copying_ = true;
      has_timed_copy |=
          (stream->disposition & AV_DISPOSITION_ATTACHED_PIC) == 0;
      audio_index_ += audio_ == nullptr &&
                      stream->codecpar->codec_type == AVMEDIA_TYPE_AUDIO;
      continue;
    }
    stream->discard = AVDISCARD_ALL;
    if (stream == &origin_->replaced()) RETURN_IF_ERROR(add_audio());
    if (IsWanted(*stream, *origin_)) warnings_.push_back(LeftOut(*stream));
  }
  audio_->disposition = origin_->replaced().disposition;
  SetTags(origin_->FileTags(), context_->metadata);
  SetTags(origin_->TrackTags(), audio_->metadata);
  start_time_ =
      has_timed_copy ? origin_->start_time() : origin_->audio_start_time();
  audio_delay_ = origin_->audio_start_time() - start_time_;
  if (origin_->options().keeps_timeline) AddChapters();
  return absl::OkStatus();
}

bool Muxer::CanCopy(const AVStream& stream, Room room) const {
  const AVCodecParameters& codec = *stream.codecpar;
  const absl::string_view muxer = context_->oformat->name;
  if ((stream.disposition & AV_DISPOSITION_ATTACHED_PIC) != 0) {
    return (room == Room::kPictures || muxer == "mp4") &&
           (codec.codec_id == AV_CODEC_ID_PNG ||
            codec.codec_id == AV_CODEC_ID_MJPEG);
  }
  if (room != Room::kTracks || !origin_->options().keeps_timeline) return false;
  if (codec.codec_type == AVMEDIA_TYPE_ATTACHMENT) return muxer == "matroska";
  if (muxer == "mpegts") {  // Which has no table of codecs to ask.
    return origin_->input().context().iformat->name == muxer ||
           codec.codec_id == AV_CODEC_ID_H264 ||
           codec.codec_id == AV_CODEC_ID_HEVC ||
           codec.codec_id == AV_CODEC_ID_MPEG2VIDEO ||
           codec.codec_id == AV_CODEC_ID_MPEG4 ||
           codec.codec_id == AV_CODEC_ID_AAC ||
           codec.codec_id == AV_CODEC_ID_AC3 ||
           codec.codec_id == AV_CODEC_ID_EAC3 ||
           codec.codec_id == AV_CODEC_ID_MP2;
  }
  return codec.codec_type != AVMEDIA_TYPE_DATA &&
         Av().avformat_query_codec(context_->oformat, codec.codec_id,
                                   FF_COMPLIANCE_NORMAL) == 1;
}

absl::StatusOr<AVStream*> Muxer::AddStream(
    const AVCodecParameters& parameters) {
  AVStream* stream = Allocated(Av().avformat_new_stream(context_, nullptr));
  RETURN_IF_ERROR(
      ToStatus(Av().avcodec_parameters_copy(stream->codecpar, &parameters),
               "adding a track"));
  // A tag such as 'hvc1' matters to players, but only where it means the same.
  const auto* tags = context_->oformat->codec_tag;
  if (tags == nullptr ||
      Av().av_codec_get_id(tags, parameters.codec_tag) != parameters.codec_id) {
    stream->codecpar->codec_tag = 0;
  }
  return stream;
}

absl::Status Muxer::AddCopy(const AVStream& from) {
  ASSIGN_OR_RETURN(AVStream * to, AddStream(*from.codecpar));
  copies_.back() = to;
  to->time_base = from.time_base;
  to->avg_frame_rate = from.avg_frame_rate;
  to->sample_aspect_ratio = from.sample_aspect_ratio;
  to->disposition = from.disposition;
  Av().av_dict_copy(&to->metadata, from.metadata, 0);
  for (const AVPacketSideData& side :
       std::span(from.side_data, from.nb_side_data)) {
    std::copy_n(
        side.data, side.size,
        Allocated(Av().av_stream_new_side_data(to, side.type, side.size)));
  }
  return absl::OkStatus();
}

void Muxer::AddChapters() {
  const AVFormatContext& from = origin_->input().context();
  if (from.nb_chapters == 0) return;
  // NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers.
  const size_t bytes = from.nb_chapters * sizeof(AVChapter*);
  context_->chapters =
      static_cast<AVChapter**>(Allocated(Av().av_mallocz(bytes)));
  for (const AVChapter* chapter : std::span(from.chapters, from.nb_chapters)) {
    auto* copy =
        static_cast<AVChapter*>(Allocated(Av().av_mallocz(sizeof(AVChapter))));
    *copy = {chapter->id, chapter->time_base, chapter->start, chapter->end,
             nullptr};
    Av().av_dict_copy(&copy->metadata, chapter->metadata, 0);
    context_->chapters[context_->nb_chapters++] = copy;
  }
}

absl::Status Muxer::Write(AVPacket& packet) {
  const AVRational frames = {1, audio_->codecpar->sample_rate};
  if (packet.dts != AV_NOPTS_VALUE) {
    RETURN_IF_ERROR(CopyUntil(
        Av().av_rescale_q(packet.dts, frames, kMicroseconds) + audio_delay_));
  }
  return Put(packet, frames, audio_delay_, *audio_);
}

absl::Status Muxer::Finish() {
  RETURN_IF_ERROR(CopyUntil(std::numeric_limits<int64_t>::max()));
  ClearLog();
  return io_.Check(Av().av_write_trailer(context_), "finishing the file");
}

absl::Status Muxer::CopyUntil(int64_t time) {
  while (is_copying_) {
    if (!has_next_) {
      ASSIGN_OR_RETURN(is_copying_, origin_->input().Read(*next_));
      // Streams that appear on the way cannot be added any more.
      has_next_ = is_copying_ && next_->stream_index < std::ssize(copies_) &&
                  copies_[next_->stream_index] != nullptr;
      continue;
    }
    const AVRational time_base =
        origin_->input().streams()[next_->stream_index]->time_base;
    if (next_->dts != AV_NOPTS_VALUE &&
        Av().av_rescale_q(next_->dts, time_base, kMicroseconds) - start_time_ >
            time) {
      break;
    }
    has_next_ = false;
    RETURN_IF_ERROR(
        Put(*next_, time_base, -start_time_, *copies_[next_->stream_index]));
  }
  return absl::OkStatus();
}

absl::Status Muxer::Put(AVPacket& packet, AVRational time_base, int64_t shift,
                        const AVStream& to) {
  for (int64_t* time : {&packet.pts, &packet.dts}) {
    if (*time != AV_NOPTS_VALUE)
      *time += Av().av_rescale_q(shift, kMicroseconds, time_base);
  }
  Av().av_packet_rescale_ts(&packet, time_base, to.time_base);
  packet.stream_index = to.index;
  packet.pos = -1;
  ClearLog();
  const int code = Av().av_interleaved_write_frame(context_, &packet);
  return io_.Check(code, absl::StrCat("writing track ", to.index + 1));
}

}  // namespace loudmill::libav
