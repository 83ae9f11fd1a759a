#include "container/libav/write/origin.h"

#include <algorithm>
#include <array>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "audio/status.h"
#include "audio/utf8.h"
#include "container/tags/fields.h"

namespace loudmill::libav {
namespace {

// These describe the old encoding or wrapping, by the start of their keys.
constexpr std::array kEncodingTags = {
    "encoder",  "handler_name", "vendor_id",  "variant_bitrate",
    "DURATION", "BPS",          "NUMBER_OF_", "_STATISTICS_"};
constexpr std::array kLevelTags = {"replaygain_", "R128_"};

template <typename Prefixes>
bool StartsWithAny(absl::string_view key, const Prefixes& prefixes) {
  return std::any_of(prefixes.begin(), prefixes.end(), [&](const char* prefix) {
    return absl::StartsWithIgnoreCase(key, prefix);
  });
}

template <typename Visit>
void ForEachTag(const AVDictionary* dictionary, const Visit& visit) {
  const AVDictionaryEntry* entry = nullptr;
  while ((entry = Av().av_dict_get(dictionary, "", entry,
                                   AV_DICT_IGNORE_SUFFIX)) != nullptr) {
    visit(*entry);
  }
}

// Containers rename keys and cut values short, so either may be what is left.
bool HasTag(Input& file, const Origin::Tag& tag) {
  bool found = false;
  const auto compare = [&](const AVDictionaryEntry& entry) {
    found |=
        tag.value == entry.value || absl::EqualsIgnoreCase(tag.key, entry.key);
  };

  for (const AVStream* stream : file.streams())
    ForEachTag(stream->metadata, compare);
  return found;
}

int64_t InMicroseconds(int64_t ticks, const AVStream& stream) {
  return ticks == AV_NOPTS_VALUE
             ? 0
             : Av().av_rescale_q(ticks, stream.time_base, {1, AV_TIME_BASE});
}

// libavformat can work out the times at which pictures are shown from those at
// which they are decoded, unless they are reordered as freely as in these.
bool IsFreelyReordered(const AVStream* stream) {
  return stream->codecpar->codec_id == AV_CODEC_ID_H264 ||
         stream->codecpar->codec_id == AV_CODEC_ID_HEVC;
}

}  // namespace

bool IsCover(const AVStream& stream) {
  return (stream.disposition &
          (AV_DISPOSITION_ATTACHED_PIC | AV_DISPOSITION_TIMED_THUMBNAILS)) ==
         AV_DISPOSITION_ATTACHED_PIC;
}

std::string LeftOut(const AVStream& stream) {
  const AVCodecParameters& codec = *stream.codecpar;
  const char* kind = Av().av_get_media_type_string(codec.codec_type);
  const std::string code = tags::Little(codec.codec_tag, 4);
  const bool has_only_code = codec.codec_id == AV_CODEC_ID_NONE &&
                             std::ranges::all_of(code, absl::ascii_isprint);
  return absl::StrCat(
      "the ", kind != nullptr ? kind : "unknown", " track ", stream.index + 1,
      " (", has_only_code ? code : Av().avcodec_get_name(codec.codec_id),
      ") is left out");
}

absl::StatusOr<std::unique_ptr<Origin>> Origin::Open(
    const OriginFile& options) {
  if (options.bytes == nullptr) return nullptr;
  ByteSource& source = *options.bytes;
  const auto probed = ProbeFormat(source, 0);
  if (absl::IsInvalidArgument(probed.status())) return nullptr;
  ASSIGN_OR_RETURN(const Format* known, probed);
  std::unique_ptr<Origin> origin(
      new Origin({known->demuxer, known->name,
                  Format::kSeeks | (known->traits & Format::kRaw)},
                 options));
  auto input = Input::Open(source, origin->format_, Input::EditLists::kApplied);
  // Our own readers take files that FFmpeg does not, such as very wide WAV.
  if (absl::IsInvalidArgument(input.status())) return nullptr;
  ASSIGN_OR_RETURN(origin->input_, std::move(input));

  AVFormatContext& context = origin->input_->context();
  if (context.nb_streams > 1 || context.nb_chapters > 0 ||
      known->Has(Format::kNeedsScan)) {
    RETURN_IF_ERROR(
        At("reading the other tracks", origin->input_->ScanWithDecoders()));
  }
  const auto streams = origin->input_->streams();
  if (std::none_of(streams.begin(), streams.end(), IsFreelyReordered)) {
    context.flags |= AVFMT_FLAG_GENPTS;
  }
  origin->FindReplaced();
  if (origin->replaced_ == nullptr) return nullptr;
  if (streams.size() > 1 && options.keeps_timeline)
    RETURN_IF_ERROR(origin->SurveyAudio(source));
  return origin;
}

void Origin::FindReplaced() {
  size_t index = 0;
  for (const AVStream* stream : input_->streams()) {
    if (stream->codecpar->codec_type != AVMEDIA_TYPE_AUDIO) continue;
    // Readers of a transport stream need not list its PIDs in the same order.
    if (format_.name == "mpeg-ts" && options_.track_id != 0
            ? static_cast<uint32_t>(stream->id) == options_.track_id
            : index == options_.audio_index) {
      replaced_ = stream;
    }
    if (std::ranges::count(options_.merged_audio, index++) != 0)
      merged_.push_back(stream);
  }
}

bool Origin::IsReplaced(const AVStream& stream) const {
  return &stream == replaced_ || std::ranges::count(merged_, &stream) != 0;
}

bool Origin::IsOther(const AVStream& stream) const {
  // A muxer makes QuickTime's chapter and time-code tracks anew.
  const AVCodecParameters& codec = *stream.codecpar;
  const bool is_remade = codec.codec_type == AVMEDIA_TYPE_DATA &&
                         (codec.codec_tag == MKTAG('t', 'e', 'x', 't') ||
                          codec.codec_tag == MKTAG('t', 'm', 'c', 'd'));
  // Outside Matroska, an attachment is a binary item of an APE tag.
  const bool is_tag =
      IsCover(stream) || (codec.codec_type == AVMEDIA_TYPE_ATTACHMENT &&
                          format_.name != "matroska");
  return !IsReplaced(stream) && !is_remade && !is_tag;
}

absl::Status Origin::SurveyAudio(ByteSource& source) {
  ASSIGN_OR_RETURN(const auto input,
                   Input::Open(source, format_, Input::EditLists::kApplied));
  // So that it numbers its streams alike, and knows how long their frames are.
  RETURN_IF_ERROR(input->ScanWithDecoders());
  const Timeline unknown;
  const Timeline* timeline =
      options_.timeline != nullptr ? options_.timeline : &unknown;
  const bool may_jump = format_.name == "mpeg-ts" || format_.name == "mpeg-ps";
  return clock_.Survey(*input, replaced_->index, may_jump ? timeline : nullptr);
}

int64_t Origin::start_time() const {
  int64_t earliest = audio_start_time();
  for (const AVStream* stream : input_->streams()) {
    if (stream != replaced_ && stream->start_time != AV_NOPTS_VALUE) {
      earliest =
          std::min(earliest, InMicroseconds(stream->start_time, *stream));
    }
  }
  return earliest;
}

int64_t Origin::audio_start_time() const {
  // A stream that the scan did not reach is given the file's start_time.
  int64_t ticks = std::max(replaced_->start_time,
                           clock_.first_pts().value_or(AV_NOPTS_VALUE));
  // In Matroska alone, start_time is that of the priming.
  const AVCodecParameters& codec = *replaced_->codecpar;
  if (format_.name == "matroska" && ticks != AV_NOPTS_VALUE &&
      codec.sample_rate > 0) {
    ticks = av_sat_add64(
        ticks, Av().av_rescale_q(codec.initial_padding, {1, codec.sample_rate},
                                 replaced_->time_base));
  }
  return InMicroseconds(ticks, *replaced_);
}

int64_t Origin::ChapterStartTime(int64_t start_time) const {
  // ID3's already count from after the priming.
  return format_.name == "mpeg-audio" ? 0 : std::max<int64_t>(0, start_time);
}

std::vector<Origin::Tag> Origin::FileTags() const {
  // Ogg keeps a file's tags in its stream.
  return TagsOf(format_.name == "ogg" ? replaced_->metadata
                                      : input_->context().metadata);
}

std::vector<Origin::Tag> Origin::TrackTags() const {
  std::vector<Tag> tags = TagsOf(replaced_->metadata);
  std::erase_if(tags, [&](const Tag& tag) {
    return format_.name == "ogg" ||
           absl::EqualsIgnoreCase(tag.key, "creation_time") ||
           tag.key == "timecode" ||
           (!options_.keeps_level && StartsWithAny(tag.key, kLevelTags));
  });
  return tags;
}

std::vector<Origin::Tag> Origin::TagsOf(const AVDictionary* dictionary) const {
  std::vector<Tag> tags;
  ForEachTag(dictionary, [&](const AVDictionaryEntry& entry) {
    const absl::string_view value = entry.value;
    if (StartsWithAny(entry.key, kEncodingTags) || value.empty() ||
        value == "und") {
      return;
    }
    tags.push_back({entry.key, entry.value});
  });
  return tags;
}

// What a container really kept is learnt by reading it.
std::vector<std::string> Origin::LostTrackTags(ByteSource& output) const {
  const std::vector<Tag> tags = TrackTags();
  if (tags.empty()) return {};
  std::unique_ptr<Input> written;
  Format seeking = {};
  if (const auto format = ProbeFormat(output, 0); format.ok()) {
    seeking = **format;
    seeking.traits |= Format::kSeeks;
    written = Input::Open(output, seeking).value_or(nullptr);
  }
  std::vector<std::string> keys;
  for (const Tag& tag : tags) {
    if (written == nullptr || !HasTag(*written, tag))
      keys.push_back(EscapeStrayBytes(tag.key));
  }
  if (keys.empty()) return {};
  return {absl::StrCat("the output cannot hold these tags of the track: ",
                       absl::StrJoin(keys, ", "))};
}

}  // namespace loudmill::libav
