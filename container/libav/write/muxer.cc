#include "container/libav/write/muxer.h"

#include <algorithm>
#include <cstring>
#include <limits>
#include <new>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/append.h"
#include "audio/status.h"
#include "codec/libav/handles.h"
#include "codec/libav/log.h"
#include "codec/libav/write/parameters.h"
#include "container/core_audio_layout.h"
#include "container/libav/io.h"
#include "container/libav/write/origin.h"
#include "container/libav/write/recipe.h"
#include "container/libav/write/tail_sink.h"
#include "container/mp4/completion.h"
#include "container/tags/fields.h"
#include "container/tags/movie.h"

namespace loudmill::libav {
namespace {

constexpr AVRational kMicroseconds = {1, AV_TIME_BASE};

void SetTags(const std::vector<Origin::Tag>& tags, AVDictionary*& dictionary) {
  for (const Origin::Tag& tag : tags) {
    Av().av_dict_set(&dictionary, tag.key.c_str(), tag.value.c_str(), 0);
  }
}

// The 'moov' is the last thing that a muxer writes. Returns where it starts.
absl::StatusOr<size_t> FindLastMovie(std::span<const uint8_t> tail) {
  const absl::string_view text = tags::TextOf(tail);
  for (size_t at = text.find("moov", 4); at != absl::string_view::npos;
       at = text.find("moov", at + 1)) {
    if (tags::Cursor(text.substr(at - 4)).Big(4) == text.size() - (at - 4))
      return at - 4;
  }
  return absl::InternalError("the movie does not end with its 'moov' box");
}

// As the one kind of data that the muxer of movies takes.
void Disguise(AVStream& stream) {
  stream.codecpar->codec_type = AVMEDIA_TYPE_DATA;
  stream.codecpar->codec_id = AV_CODEC_ID_BIN_DATA;
  stream.codecpar->codec_tag = MKTAG('g', 'p', 'm', 'd');
}

class FormatMuxer final : public Muxer {
 public:
  // `origin` may be null.
  FormatMuxer(ByteSink& sink, Container container, Recipe recipe,
              std::unique_ptr<Origin> origin)
      : sink_(sink),
        tail_(sink),
        io_(tail_),
        container_(container),
        recipe_(std::move(recipe)),
        origin_(std::move(origin)) {}
  ~FormatMuxer() override;

  absl::Status Open(const AVCodecParameters& audio, tags::Metadata& metadata) {
    RETURN_IF_ERROR(Start());
    RETURN_IF_ERROR(AddTracks(audio));
    GiveTags(container_, metadata, *context_);
    if (origin_ != nullptr && origin_->options().keeps_timeline &&
        container_ != Container::kMpegTs) {
      AddChapters();
      metadata.chapters.clear();
      // A list of cue points has become the chapters.
      for (tags::Tag& tag : metadata.tags)
        tag.is_echo |= tag.holds_chapters && context_->nb_chapters > 0;
    }
    if (is_movie()) movie_boxes_ = tags::TakeMovieBoxes(metadata);
    return WriteHeader();
  }

  absl::Status Write(const Packet& packet) override;
  absl::Status Finish(const CodedStream& stream) override;
  size_t audio_index() const override { return audio_index_; }
  std::vector<std::string> Losses(ByteSource& written) const override;

 private:
  bool is_movie() const {
    return container_ == Container::kMp4 || container_ == Container::kMov;
  }
  absl::Status CompleteMovie(const CodecConfig& config);
  void NoteServices();
  absl::Status Start();
  absl::Status WriteHeader();
  absl::Status AddTracks(const AVCodecParameters& audio);
  absl::Status AddAudio(const AVCodecParameters& audio);
  absl::StatusOr<AVStream*> AddStream(const AVCodecParameters& parameters);
  absl::StatusOr<AVStream*> AddCopy(const AVStream& from);
  bool HasRoomFor(const AVStream& stream) const;
  bool MayDisguise(const AVStream& stream) const;
  bool Accepts(const AVStream& stream, const AVCodecParameters& audio) const;
  void AddChapters();
  absl::Status PutAudio();  // `packet_`, whose times count frames.
  // Copies the origin's packets up to `time`, in AV_TIME_BASE.
  absl::Status CopyUntil(int64_t time);
  // Leaves the next packet to copy in `next_`, if there is one.
  absl::Status ReadAhead();
  absl::Status Put(AVPacket& packet, AVRational time_base, int64_t shift,
                   const AVStream& to);

  ByteSink& sink_;
  TailSink tail_;
  Io io_;
  Container container_;
  tags::MovieBoxes movie_boxes_;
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

  for (AVStream* stream : origin_->input().streams()) {
    copies_.push_back(nullptr);
    const bool is_known = origin_->IsOther(*stream) && HasRoomFor(*stream) &&
                          Accepts(*stream, audio);
    if (is_known || MayDisguise(*stream)) {
      ASSIGN_OR_RETURN(copies_.back(), AddCopy(*stream));
      if (!is_known) Disguise(*copies_.back());
      is_copying_ = true;
      audio_index_ += audio_ == nullptr &&
                      stream->codecpar->codec_type == AVMEDIA_TYPE_AUDIO;
      continue;
    }
    stream->discard = AVDISCARD_ALL;
    if (stream == &origin_->replaced()) RETURN_IF_ERROR(AddAudio(audio));
    if (origin_->IsOther(*stream)) warnings_.push_back(LeftOut(*stream));
  }
  audio_->disposition = origin_->replaced().disposition;
  if (const AVDictionaryEntry* name = Av().av_dict_get(
          origin_->replaced().metadata, "handler_name", nullptr, 0);
      name != nullptr && is_movie()) {
    SetTags({{name->key, name->value}}, audio_->metadata);
  }
  SetTags(origin_->TrackTags(), audio_->metadata);
  start_time_ =
      is_copying_ ? origin_->start_time() : origin_->audio_start_time();
  audio_delay_ = av_sat_sub64(origin_->audio_start_time(), start_time_);
  NoteServices();
  return absl::OkStatus();
}

void FormatMuxer::NoteServices() {
  const unsigned count = origin_->input().context().nb_programs;
  if (count > 1 && is_copying_) {
    warnings_.push_back(
        absl::StrCat("the tracks of ", count, " services are merged into one"));
  } else if (count > 0 && container_ == Container::kMpegTs) {
    warnings_.emplace_back("the service's name, tables and PIDs are not kept");
  }
}

bool FormatMuxer::HasRoomFor(const AVStream& stream) const {
  const AVCodecParameters& codec = *stream.codecpar;
  const absl::string_view muxer = context_->oformat->name;
  if (!origin_->options().keeps_timeline ||
      (stream.disposition & AV_DISPOSITION_ATTACHED_PIC) != 0)
    return false;
  if (codec.codec_type == AVMEDIA_TYPE_ATTACHMENT) return muxer == "matroska";
  if (muxer == "mpegts") {  // Which has no table of codecs to ask.
    // It would make private data of SCTE 35 and other tables.
    return (origin_->input().context().iformat->name == muxer &&
            codec.codec_type != AVMEDIA_TYPE_DATA) ||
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

// From one movie to another, a track of any kind can be copied as plain data,
// and get its description back afterwards. Pictures would lose their order, and
// hints point into other tracks.
bool FormatMuxer::MayDisguise(const AVStream& stream) const {
  const AVCodecParameters& codec = *stream.codecpar;
  const bool is_pcm =
      codec.codec_type == AVMEDIA_TYPE_AUDIO &&
      (codec.block_align != 0 || stream.nb_frames == stream.duration);
  return is_movie() && origin_->options().container_name == "mp4" &&
         origin_->options().keeps_timeline && origin_->IsOther(stream) &&
         !is_pcm && codec.codec_type != AVMEDIA_TYPE_VIDEO &&
         codec.codec_tag != MKTAG('r', 't', 'p', ' ');
}

// avformat_query_codec() also says yes to what is experimental, or is for MP4
// but not MOV, and a stream may lack its rate or size. Only a header tells.
bool FormatMuxer::Accepts(const AVStream& stream,
                          const AVCodecParameters& audio) const {
  MemorySink sink;
  FormatMuxer trial(sink, container_, recipe_, nullptr);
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
  // The container's word overrides the pictures', and a muxer wants the same in
  // both.
  if (from.sample_aspect_ratio.num != 0)
    to->codecpar->sample_aspect_ratio = from.sample_aspect_ratio;
  to->sample_aspect_ratio = to->codecpar->sample_aspect_ratio;
  to->disposition = from.disposition;
  Av().av_dict_copy(&to->metadata, from.metadata, 0);
  if (!CopySideData(from, *to)) throw std::bad_alloc();
  return to;
}

void FormatMuxer::AddChapters() {
  const AVFormatContext& from = origin_->input().context();
  if (from.nb_chapters == 0) return;
  const int64_t start_time = origin_->ChapterStartTime(start_time_);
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
  if (is_movie()) tail_.Hold();
  ClearLog();
  RETURN_IF_ERROR(
      io_.Check(Av().av_write_trailer(context_), "finishing the file"));
  return is_movie() ? CompleteMovie(stream.config) : absl::OkStatus();
}

absl::Status FormatMuxer::CompleteMovie(const CodecConfig& config) {
  const auto bytes = [](const std::string& text) {
    return mp4::Bytes(text.begin(), text.end());
  };
  // A track without packets is not written.
  const auto place_of = [&](const AVStream* stream) -> size_t {
    return std::ranges::count_if(
        std::span(context_->streams, stream->index),
        [](const AVStream* other) { return other->nb_frames != 0; });
  };
  mp4::Completion completion = {bytes(movie_boxes_.user_data),
                                bytes(movie_boxes_.movie), place_of(audio_)};
  // libavformat names a layout with the right loudspeakers in any order.
  if (config.family == CodecFamily::kPcm && config.layout.size() > 2) {
    completion.new_track_layout = mp4::MakeBox(
        "chan",
        {mp4::Bytes(mp4::kFullBoxBytes), MakeCoreAudioLayout(config.layout)});
  }
  if (origin_ != nullptr && origin_->options().container_name == "mp4") {
    completion.origin = origin_->options().bytes;
    completion.origin_track_ids[place_of(audio_)] = origin_->replaced().id;
    for (size_t i = 0; i < copies_.size(); ++i) {
      if (copies_[i] == nullptr || copies_[i]->nb_frames == 0) continue;
      if (copies_[i]->codecpar->codec_type == AVMEDIA_TYPE_DATA)
        completion.disguised.insert(place_of(copies_[i]));
      completion.origin_track_ids[place_of(copies_[i])] =
          origin_->input().streams()[i]->id;
    }
  }
  const std::span<const uint8_t> tail = tail_.tail();
  ASSIGN_OR_RETURN(const size_t start, FindLastMovie(tail));
  ASSIGN_OR_RETURN(
      const mp4::Bytes moov,
      mp4::CompleteMovie(tail.subspan(start), completion, warnings_));
  RETURN_IF_ERROR(sink_.Append(tail.first(start)));
  RETURN_IF_ERROR(sink_.Append(moov));
  return sink_.Append(tags::BytesOf(movie_boxes_.file));
}

std::vector<std::string> FormatMuxer::Losses(ByteSource& written) const {
  std::vector<std::string> losses = warnings_;
  if (origin_ != nullptr) Append(losses, origin_->LostTrackTags(written));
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

bool HoldsTracks(Container container) {
  using enum Container;
  return container == kMp4 || container == kMov || container == kMatroska ||
         container == kWebm || container == kMpegTs;
}

absl::StatusOr<std::unique_ptr<Muxer>> OpenMuxer(const MuxerOptions& options,
                                                 const CodedStream& stream,
                                                 tags::Metadata& metadata,
                                                 ByteSink& sink) {
  RETURN_IF_ERROR(LoadFormats());
  ASSIGN_OR_RETURN(const auto audio, ToParameters(stream));
  ASSIGN_OR_RETURN(auto origin, Origin::Open(options.origin));
  ASSIGN_OR_RETURN(Recipe recipe, RecipeFor(options.container, stream));
  auto muxer = std::make_unique<FormatMuxer>(
      sink, options.container, std::move(recipe), std::move(origin));
  RETURN_IF_ERROR(muxer->Open(*audio, metadata));
  return muxer;
}

}  // namespace loudmill::libav
