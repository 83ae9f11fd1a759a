#include "container/libav/write/contents.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "audio/utf8.h"
#include "container/libav/write/origin.h"

namespace loudmill::libav {
namespace {

std::string ValueOf(const AVDictionary* dictionary, const char* key) {
  const AVDictionaryEntry* entry =
      Av().av_dict_get(dictionary, key, nullptr, 0);
  return entry != nullptr ? EscapeStrayBytes(entry->value) : "";
}

void AddTags(const std::vector<Origin::Tag>& entries,
             std::vector<tags::Tag>& tags) {
  for (const Origin::Tag& entry : entries) {
    const std::string name = EscapeStrayBytes(entry.key);
    tags.push_back({.name = name,
                    .key = tags::KeyOf(name),
                    .values = {EscapeStrayBytes(entry.value)}});
  }
}

tags::Tag CoverOf(const AVStream& stream) {
  const AVPacket& packet = stream.attached_pic;
  const std::string data(packet.data, packet.data + packet.size);
  return {.name = "the cover",
          .picture =
              tags::Picture{.mime_type = tags::MimeTypeOf(data),
                            .description = ValueOf(stream.metadata, "title"),
                            .data = data,
                            .file_name = ValueOf(stream.metadata, "filename")}};
}

std::vector<tags::Chapter> ChaptersOf(Origin& origin) {
  const AVFormatContext& context = origin.input().context();
  const double start_seconds =
      static_cast<double>(origin.ChapterStartTime(origin.audio_start_time())) /
      AV_TIME_BASE;
  std::vector<tags::Chapter> chapters;
  for (const AVChapter* chapter :
       std::span(context.chapters, context.nb_chapters)) {
    const auto seconds = [&](int64_t ticks) {
      constexpr double kLatestSeconds = 4e6;  // 32 bits of milliseconds.
      return std::clamp(
          static_cast<double>(ticks) * av_q2d(chapter->time_base) -
              start_seconds,
          0.0, kLatestSeconds);
    };
    chapters.push_back({seconds(chapter->start),
                        seconds(std::max(chapter->start, chapter->end)),
                        ValueOf(chapter->metadata, "title")});
  }
  return chapters;
}

}  // namespace

absl::StatusOr<Contents> ReadContents(OriginFile origin_file) {
  Contents contents;
  origin_file.keeps_timeline =
      false;  // No track is copied, so none is surveyed.
  ASSIGN_OR_RETURN(const auto origin, Origin::Open(origin_file));
  tags::Metadata& metadata = contents.metadata;
  if (origin == nullptr) {
    if (origin_file.container_name == "mp4" ||
        origin_file.container_name == "mpeg-ts")
      metadata.changes.emplace_back(
          "FFmpeg cannot read the input, so any other tracks are left out");
    return contents;
  }
  AddTags(origin->FileTags(), metadata.tags);
  AddTags(origin->TrackTags(), contents.track_tags);
  metadata.chapters = ChaptersOf(*origin);
  int replaced_channels = 0;
  for (const AVStream* stream : origin->input().streams()) {
    if (IsCover(*stream)) metadata.tags.push_back(CoverOf(*stream));
    if (origin->IsOther(*stream))
      contents.other_tracks.push_back(LeftOut(*stream));
    if (origin->IsReplaced(*stream))
      replaced_channels += stream->codecpar->ch_layout.nb_channels;
    if (const std::string timecode = ValueOf(stream->metadata, "timecode");
        !timecode.empty() && metadata.Find("TIMECODE") == nullptr) {
      AddTags({{"timecode", timecode}}, metadata.tags);
    }
  }
  if (const int unused =
          replaced_channels - static_cast<int>(origin_file.named_channels);
      origin_file.named_channels != 0 && unused > 0) {
    metadata.changes.push_back(
        absl::StrCat(unused,
                     " of the channels in the replaced audio are not named, "
                     "and are left out"));
  }
  return contents;
}

}  // namespace loudmill::libav
