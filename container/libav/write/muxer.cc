#include "container/libav/write/muxer.h"

#include <algorithm>
#include <cstring>
#include <limits>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/append.h"
#include "audio/status.h"
#include "codec/libav/handles.h"
#include "codec/libav/log.h"
#include "codec/libav/write/parameters.h"
#include "container/libav/io.h"
#include "container/libav/write/origin.h"
#include "container/libav/write/recipe.h"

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

bool IsCover(const AVStream& stream) {
  return (stream.disposition & AV_DISPOSITION_ATTACHED_PIC) != 0;
}

std::string LeftOut(const AVStream& stream) {
  const char* kind = Av().av_get_media_type_string(stream.codecpar->codec_type);
  return absl::StrCat(
      "the ", kind != nullptr ? kind : "unknown", " track ", stream.index + 1,
      " (", Av().avcodec_get_name(stream.codecpar->codec_id), ") is left out");
}

class FormatMuxer final : public Muxer {
 public:
  // `origin` may be null.
  FormatMuxer(ByteSink& sink, Recipe recipe, std::unique_ptr<Origin> origin)
      : io_(sink), recipe_(std::move(recipe)), origin_(std::move(origin)) {}
  ~FormatMuxer() override;

  absl::Status Open(const AVCodecParameters& audio) {
    RETURN_IF_ERROR(Start());
    RETURN_IF_ERROR(AddTracks(audio));
    return WriteHeader();
  }

  absl::Status Write(const Packet& packet) override;
  absl::Status Finish(const CodedStream& stream) override;
  size_t audio_index() const override { return audio_index_; }
  std::vector<std::string> Losses(ByteSource& written) const override;

 private:
  absl::Status Start();
  absl::Status WriteHeader();
  absl::Status AddTracks(const AVCodecParameters& audio);
  absl::Status AddAudio(const AVCodecParameters& audio);
  absl::StatusOr<AVStream*> AddStream(const AVCodecParameters& parameters);
  // Null if the copy is complete without packets.
  absl::StatusOr<AVStream*> AddCopy(const AVStream& from);
  bool HasRoomFor(const AVStream& stream) const;
  bool Accepts(const AVStream& stream, const AVCodecParameters& audio) const;
  void AddChapters();
  absl::Status PutAudio();  // `packet_`, whose times count frames.
  // Copies the origin's packets up to `time`, in AV_TIME_BASE.
  absl::Status CopyUntil(int64_t time);
  // Leaves the next packet to copy in `next_`, if there is one.
  absl::Status ReadAhead();
  absl::Status Put(AVPacket& packet, AVRational time_base, int64_t shift,
                   const AVStream& to);

  Io io_;
  Recipe recipe_;
  std::unique_ptr<Origin> origin_;
  AVFormatContext* context_ = nullptr;
  AVStream* audio_ = nullptr;
  size_t audio_index_ = 0;
  int64_t start_time_ = 0;         // The origin's, in AV_TIME_BASE.
  int64_t audio_delay_ = 0;        // After that.
  std::vector<AVStream*> copies_;  // By the origin's index; null if left out.
  std::vector<int64_t> last_dts_;  // By the output's index.
  Owned<AVPacket> packet_ = NewPacket();  // Of the new track.
  int64_t end_frames_ = 0;                // Where its latest packet ends.
  Owned<AVPacket> next_ = NewPacket();
  bool has_next_ = false;
  bool is_copying_ = false;
  std::vector<std::string> warnings_;
};

// This also ends a muxer that wrote no trailer, and leaves our Io alone.
FormatMuxer::~FormatMuxer() { Av().avformat_free_context(context_); }

absl::Status FormatMuxer::Start() {
  ClearLog();
  RETURN_IF_ERROR(ToStatus(Av().avformat_alloc_output_context2(
                               &context_, nullptr, recipe_.name, nullptr),
                           recipe_.name));
  io_.AttachTo(*context_);
  context_->flags |= AVFMT_FLAG_BITEXACT;  // The same job gives the same file.
  return absl::OkStatus();
}

absl::Status FormatMuxer::WriteHeader() {
  last_dts_.assign(context_->nb_streams, AV_NOPTS_VALUE);
  AVDictionary* settings = nullptr;
  SetTags(recipe_.settings, settings);
  ClearLog();
  const int code = Av().avformat_write_header(context_, &settings);
  Av().av_dict_free(&settings);
  return io_.Check(code, "writing the header");
}

absl::Status FormatMuxer::AddAudio(const AVCodecParameters& audio) {
  ASSIGN_OR_RETURN(audio_, AddStream(audio));
  audio_->time_base = {1, audio.sample_rate};
  return absl::OkStatus();
}

absl::Status FormatMuxer::AddTracks(const AVCodecParameters& audio) {
  if (origin_ == nullptr) return AddAudio(audio);

  bool has_timed_copy = false;
  for (AVStream* stream : origin_->input().streams()) {
    copies_.push_back(nullptr);
    if (IsWanted(*stream, *origin_) && HasRoomFor(*stream) &&
        Accepts(*stream, audio)) {
      ASSIGN_OR_RETURN(copies_.back(), AddCopy(*stream));
      is_copying_ |= copies_.back() != nullptr;
      has_timed_copy |= !IsCover(*stream);
      audio_index_ += audio_ == nullptr &&
                      stream->codecpar->codec_type == AVMEDIA_TYPE_AUDIO;
      continue;
    }
    stream->discard = AVDISCARD_ALL;
    if (stream == &origin_->replaced()) RETURN_IF_ERROR(AddAudio(audio));
    if (IsWanted(*stream, *origin_)) warnings_.push_back(LeftOut(*stream));
  }
  audio_->disposition = origin_->replaced().disposition;
  SetTags(origin_->FileTags(), context_->metadata);
  SetTags(origin_->TrackTags(), audio_->metadata);
  start_time_ =
      has_timed_copy ? origin_->start_time() : origin_->audio_start_time();
  audio_delay_ = av_sat_sub64(origin_->audio_start_time(), start_time_);
  if (origin_->options().keeps_timeline) AddChapters();
  return absl::OkStatus();
}

bool FormatMuxer::HasRoomFor(const AVStream& stream) const {
  const Room room = recipe_.room;
  const AVCodecParameters& codec = *stream.codecpar;
  const absl::string_view muxer = context_->oformat->name;
  if (IsCover(stream)) {
    return (room == Room::kPictures || muxer == "mp4" || muxer == "matroska") &&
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

// avformat_query_codec() also says yes to what is experimental, or is for MP4
// but not MOV, and a stream may lack its rate or size. Only a header tells.
bool FormatMuxer::Accepts(const AVStream& stream,
                          const AVCodecParameters& audio) const {
  MemorySink sink;
  FormatMuxer trial(sink, recipe_, nullptr);
  return trial.Start().ok() && trial.AddAudio(audio).ok() &&
         trial.AddCopy(stream).ok() && trial.WriteHeader().ok();
}

absl::StatusOr<AVStream*> FormatMuxer::AddStream(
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

absl::StatusOr<AVStream*> FormatMuxer::AddCopy(const AVStream& from) {
  ASSIGN_OR_RETURN(AVStream * to, AddStream(*from.codecpar));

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
  if (!IsCover(from) || absl::string_view(recipe_.name) != "matroska")
    return to;
  // Matroska's demuxer makes a cover of an attached picture, but its muxer
  // would make a video of a cover.
  to->codecpar->codec_type = AVMEDIA_TYPE_ATTACHMENT;
  SetExtradata(std::span(from.attached_pic.data, from.attached_pic.size),
               *to->codecpar);
  Av().av_dict_set(
      &to->metadata, "filename",
      from.codecpar->codec_id == AV_CODEC_ID_PNG ? "cover.png" : "cover.jpg",
      AV_DICT_DONT_OVERWRITE);
  return nullptr;
}

void FormatMuxer::AddChapters() {
  const AVFormatContext& from = origin_->input().context();
  if (from.nb_chapters == 0) return;
  // They move with the tracks, but ID3's already count from after the priming.
  const int64_t start_time = absl::string_view(from.iformat->name) == "mp3"
                                 ? 0
                                 : std::max<int64_t>(0, start_time_);
  // The context frees the array and each chapter.
  // NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers.
  const size_t bytes = from.nb_chapters * sizeof(AVChapter*);
  context_->chapters =
      static_cast<AVChapter**>(Allocated(Av().av_mallocz(bytes)));
  for (const AVChapter* chapter : std::span(from.chapters, from.nb_chapters)) {
    auto* copy =
        static_cast<AVChapter*>(Allocated(Av().av_mallocz(sizeof(AVChapter))));
    const int64_t shift =
        Av().av_rescale_q(start_time, kMicroseconds, chapter->time_base);
    const auto moved = [&](int64_t time) {
      return std::max<int64_t>(0, av_sat_sub64(time, shift));
    };
    *copy = {chapter->id, chapter->time_base, moved(chapter->start),
             moved(chapter->end), nullptr};
    Av().av_dict_copy(&copy->metadata, chapter->metadata, 0);
    context_->chapters[context_->nb_chapters++] = copy;
  }
}

absl::Status FormatMuxer::Write(const Packet& packet) {
  RETURN_IF_ERROR(ToStatus(
      Av().av_new_packet(packet_.get(), static_cast<int>(packet.bytes.size())),
      "a packet"));
  std::copy(packet.bytes.begin(), packet.bytes.end(), packet_->data);
  const PacketTime time = packet.time.value_or(PacketTime{end_frames_});
  packet_->pts = packet_->dts = time.start_ticks;
  packet_->duration = time.duration_ticks;
  packet_->flags = packet.is_sync ? AV_PKT_FLAG_KEY : 0;
  end_frames_ = time.start_ticks + time.duration_ticks;
  if (packet.trim_start_frames != 0 || packet.trim_end_frames != 0) {
    constexpr size_t kSkipBytes = 10;  // Two counts and their reasons.
    uint8_t* skip = Allocated(Av().av_packet_new_side_data(
        packet_.get(), AV_PKT_DATA_SKIP_SAMPLES, kSkipBytes));
    std::memcpy(skip, &packet.trim_start_frames, 4);
    std::memcpy(skip + 4, &packet.trim_end_frames, 4);
  }
  return PutAudio();
}

absl::Status FormatMuxer::PutAudio() {
  const AVRational frames = {1, audio_->codecpar->sample_rate};
  RETURN_IF_ERROR(CopyUntil(av_sat_add64(
      Av().av_rescale_q(packet_->dts, frames, kMicroseconds), audio_delay_)));
  return Put(*packet_, frames, audio_delay_, *audio_);
}

absl::Status FormatMuxer::Finish(const CodedStream& stream) {
  ASSIGN_OR_RETURN(const auto codec, ToParameters(stream));
  const std::span<const uint8_t> config(codec->extradata,
                                        codec->extradata_size);
  const AVCodecParameters& first = *audio_->codecpar;
  if (!std::equal(config.begin(), config.end(), first.extradata,
                  first.extradata + first.extradata_size)) {
    // A muxer learns of a length and checksum from an empty packet.
    packet_->pts = packet_->dts = end_frames_;
    std::copy(config.begin(), config.end(),
              Allocated(Av().av_packet_new_side_data(
                  packet_.get(), AV_PKT_DATA_NEW_EXTRADATA, config.size())));
    RETURN_IF_ERROR(PutAudio());
  }
  RETURN_IF_ERROR(CopyUntil(std::numeric_limits<int64_t>::max()));
  if (origin_ != nullptr && origin_->clock().has_closed_jump()) {
    warnings_.emplace_back("the input's clock jumps; the output's runs on");
  }
  ClearLog();
  return io_.Check(Av().av_write_trailer(context_), "finishing the file");
}

// What the container really kept is learnt by reading it.
std::vector<std::string> FormatMuxer::Losses(ByteSource& written) const {
  std::vector<std::string> losses = warnings_;
  if (origin_ == nullptr || origin_->Losses(nullptr).empty()) return losses;
  std::unique_ptr<Input> output;
  Format seeking = {};
  if (const auto format = ProbeFormat(written, 0); format.ok()) {
    seeking = **format;
    seeking.traits |= Format::kSeeks;
    output = Input::Open(written, seeking).value_or(nullptr);
  }
  Append(losses, origin_->Losses(output.get()));
  return losses;
}

absl::Status FormatMuxer::ReadAhead() {
  Input& input = origin_->input();
  ASSIGN_OR_RETURN(is_copying_, input.Read(*next_));
  if (!is_copying_) return absl::OkStatus();
  // Streams that appear on the way cannot be added any more.
  for (AVStream* late : input.streams().subspan(copies_.size())) {
    copies_.push_back(nullptr);
    late->discard = AVDISCARD_ALL;
    warnings_.push_back(LeftOut(*late));
  }
  has_next_ = copies_[next_->stream_index] != nullptr;
  if (has_next_)
    origin_->clock().Mend(*input.streams()[next_->stream_index], *next_);
  return absl::OkStatus();
}

absl::Status FormatMuxer::CopyUntil(int64_t time) {
  while (is_copying_) {
    if (!has_next_) {
      RETURN_IF_ERROR(ReadAhead());
      continue;
    }
    const AVRational time_base =
        origin_->input().streams()[next_->stream_index]->time_base;
    if (next_->dts != AV_NOPTS_VALUE &&
        av_sat_sub64(Av().av_rescale_q(next_->dts, time_base, kMicroseconds),
                     start_time_) > time) {
      break;
    }
    has_next_ = false;
    RETURN_IF_ERROR(Put(*next_, time_base, av_sat_sub64(0, start_time_),
                        *copies_[next_->stream_index]));
  }
  return absl::OkStatus();
}

absl::Status FormatMuxer::Put(AVPacket& packet, AVRational time_base,
                              int64_t shift, const AVStream& to) {
  for (int64_t* time : {&packet.pts, &packet.dts}) {
    if (*time == AV_NOPTS_VALUE) continue;
    *time =
        av_sat_add64(*time, Av().av_rescale_q(shift, kMicroseconds, time_base));
  }
  // The muxer chose this time base when it wrote the header.
  Av().av_packet_rescale_ts(&packet, time_base, to.time_base);
  if (&to != audio_ && packet.dts != AV_NOPTS_VALUE) {
    // Demuxers pass on times that stand still or step back, which muxers
    // refuse.
    const bool may_repeat =
        (context_->oformat->flags & AVFMT_TS_NONSTRICT) != 0;
    int64_t& last_dts = last_dts_[to.index];
    last_dts = packet.dts =
        std::max(packet.dts, av_sat_add64(last_dts, may_repeat ? 0 : 1));
    packet.pts = std::max(packet.pts, packet.dts);
  }
  packet.stream_index = to.index;
  packet.pos = -1;
  ClearLog();
  // It takes the packet, even if it fails.
  const int code = Av().av_interleaved_write_frame(context_, &packet);
  return io_.Check(code, absl::StrCat("writing track ", to.index + 1));
}

}  // namespace

absl::StatusOr<std::unique_ptr<Muxer>> OpenMuxer(const MuxerOptions& options,
                                                 const CodedStream& stream,
                                                 ByteSink& sink) {
  RETURN_IF_ERROR(LoadFormats());
  ASSIGN_OR_RETURN(const auto audio, ToParameters(stream));
  ASSIGN_OR_RETURN(auto origin, Origin::Open(options.origin));
  ASSIGN_OR_RETURN(Recipe recipe,
                   RecipeFor(options.container, stream, origin.get()));
  auto muxer =
      std::make_unique<FormatMuxer>(sink, std::move(recipe), std::move(origin));
  RETURN_IF_ERROR(muxer->Open(*audio));
  return muxer;
}

absl::StatusOr<std::vector<std::string>> LossesOfBareAudio(
    const OriginFile& file) {
  std::vector<std::string> losses;
  ASSIGN_OR_RETURN(const auto origin, Origin::Open(file));
  if (origin == nullptr) return losses;
  for (const AVStream* stream : origin->input().streams()) {
    if (IsWanted(*stream, *origin)) losses.push_back(LeftOut(*stream));
  }
  Append(losses, origin->Losses(nullptr));
  return losses;
}

}  // namespace loudmill::libav
