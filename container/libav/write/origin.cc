#include "container/libav/write/origin.h"

#include <algorithm>
#include <array>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "audio/status.h"

namespace loudmill::libav {
namespace {

// These describe the old encoding or wrapping, by the start of their keys.
constexpr std::array kEncodingTags = {
    "encoder",      "major_brand", "minor_version", "compatible_brands",
    "handler_name", "vendor_id",   "iTunSMPB",      "DURATION",
    "BPS",          "NUMBER_OF_",  "_STATISTICS_",  "WAVEFORMATEXTENSIBLE"};
constexpr std::array kLevelTags = {"replaygain_", "R128_", "iTunNORM"};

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
  ForEachTag(file.context().metadata, compare);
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
  size_t audio_index = 0;
  for (const AVStream* stream : streams) {
    if (stream->codecpar->codec_type == AVMEDIA_TYPE_AUDIO &&
        audio_index++ == options.audio_index) {
      origin->replaced_ = stream;
      if (streams.size() > 1 && options.keeps_timeline)
        RETURN_IF_ERROR(origin->SurveyAudio(source));
      return origin;
    }
  }
  return nullptr;
}

absl::Status Origin::SurveyAudio(ByteSource& source) {
  ASSIGN_OR_RETURN(const auto input,
                   Input::Open(source, format_, Input::EditLists::kApplied));
  // So that it numbers its streams alike, and knows how long their frames are.
  RETURN_IF_ERROR(input->ScanWithDecoders());
  return clock_.Survey(*input, replaced_->index,
                       format_.name == "mpeg-ts" || format_.name == "mpeg-ps");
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

std::vector<Origin::Tag> Origin::FileTags() const {
  // Ogg keeps a file's tags in its stream.
  return TagsOf(format_.name == "ogg" ? replaced_->metadata
                                      : input_->context().metadata);
}

std::vector<Origin::Tag> Origin::TrackTags() const {
  std::vector<Tag> tags = TagsOf(replaced_->metadata);
  std::erase_if(tags, [&](const Tag& tag) {
    return format_.name == "ogg" &&
           !absl::EqualsIgnoreCase(tag.key, "language");
  });
  return tags;
}

std::vector<Origin::Tag> Origin::TagsOf(const AVDictionary* dictionary) const {
  std::vector<Tag> tags;
  ForEachTag(dictionary, [&](const AVDictionaryEntry& entry) {
    const absl::string_view value = entry.value;
    if (StartsWithAny(entry.key, kEncodingTags) || value.empty() ||
        value == "und" ||
        (!options_.keeps_level && StartsWithAny(entry.key, kLevelTags))) {
      return;
    }
    tags.push_back({entry.key, entry.value});
  });
  return tags;
}

std::vector<std::string> Origin::Losses(Input* output) const {
  std::vector<std::string> keys;
  for (const auto& tags : {FileTags(), TrackTags()}) {
    for (const Tag& tag : tags) {
      if ((output == nullptr || !HasTag(*output, tag)) &&
          std::count(keys.begin(), keys.end(), tag.key) == 0) {
        keys.push_back(tag.key);
      }
    }
  }
  std::vector<std::string> losses;
  if (!keys.empty()) {
    losses.push_back(absl::StrCat("the output cannot hold these tags: ",
                                  absl::StrJoin(keys, ", ")));
  }
  if (input_->context().nb_chapters > 0 &&
      (output == nullptr || output->context().nb_chapters == 0)) {
    losses.emplace_back("the chapters are left out");
  }
  return losses;
}

}  // namespace loudmill::libav
