#include "container/libav/write/recipe.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "codec/libav/handles.h"
#include "container/mp4/codec_traits.h"
#include "container/tags/fields.h"

namespace loudmill::libav {
namespace {

void Attach(const tags::Picture& picture, bool is_first,
            AVFormatContext& context) {
  AVStream& stream = *Allocated(Av().avformat_new_stream(&context, nullptr));
  stream.codecpar->codec_type = AVMEDIA_TYPE_ATTACHMENT;
  SetExtradata(tags::BytesOf(picture.data), *stream.codecpar);
  const std::string mime_type = tags::MimeTypeOf(picture.data);
  const std::string name =
      !picture.file_name.empty()
          ? picture.file_name
          : absl::StrCat(
                "cover", is_first ? "" : absl::StrCat(stream.index), ".",
                mime_type == "image/jpeg" ? "jpg" : mime_type.substr(6));
  Av().av_dict_set(&stream.metadata, "filename", name.c_str(), 0);
  Av().av_dict_set(&stream.metadata, "mimetype", mime_type.c_str(), 0);
  if (!picture.description.empty())
    Av().av_dict_set(&stream.metadata, "title", picture.description.c_str(), 0);
}

void GiveMatroskaTags(bool holds_pictures, tags::Metadata& metadata,
                      AVFormatContext& context) {
  metadata.JoinValues({});
  std::vector<tags::Tag> joined;
  bool is_first_picture = true;
  metadata.Take([&](const tags::Tag& tag) {
    if (tag.picture && !tag.is_echo && holds_pictures &&
        !tags::MimeTypeOf(tag.picture->data).empty()) {
      Attach(*tag.picture, std::exchange(is_first_picture, false), context);
      return true;
    }
    if (!tag.has_text()) return false;
    const absl::string_view alias =
        tags::NamesOf(&tags::Names::key, tag.key).alias;
    const std::string key =
        alias.empty() || alias == "year" ? tag.key : std::string(alias);
    Av().av_dict_set(&context.metadata, key.c_str(),
                     absl::StrJoin(tag.values, "; ").c_str(), 0);
    if (tag.values.size() > 1) joined.push_back({.name = tag.name});
    return true;
  });
  if (joined.empty()) return;
  metadata.changes.push_back(
      absl::StrCat("the values of these tags are joined by semicolons: ",
                   tags::ListNames(joined)));
}

}  // namespace

absl::StatusOr<Recipe> RecipeFor(Container container,
                                 const CodedStream& stream) {
  // An edit list counts in the movie's clock, which must tell samples apart.
  const Origin::Tag movie_clock = {"movie_timescale",
                                   absl::StrCat(stream.config.sample_rate_hz)};
  // Else it leaves out the boxes of Dolby Vision and of spherical video.
  const Origin::Tag unofficial = {"strict", "unofficial"};
  switch (container) {
    case Container::kMp4:
      // The ISO reference decoder of USAC opens no file without an 'iods'.
      return Recipe{
          "mp4",
          {movie_clock,
           unofficial,
           {"skip_iods", mp4::TraitsOf(stream.config).is_usac ? "0" : "1"}}};
    case Container::kMov:
      return Recipe{"mov", {movie_clock}};
    case Container::kMatroska:
      return Recipe{"matroska"};
    case Container::kWebm:
      return Recipe{"webm"};
    case Container::kMpegTs:
      return Recipe{"mpegts"};
    case Container::kAdts:
      return Recipe{"adts"};
    case Container::kLoas:
      return Recipe{"latm"};
    case Container::kAc3:
      return Recipe{"ac3"};
    case Container::kEac3:
      return Recipe{"eac3"};
    case Container::kMp3:
      return Recipe{"mp3", {{"id3v2_version", "0"}}};
    default:
      return absl::UnimplementedError(
          "FFmpeg does not write this container for us");
  }
}

void GiveTags(Container container, tags::Metadata& metadata,
              AVFormatContext& context) {
  if (container == Container::kMatroska || container == Container::kWebm)
    return GiveMatroskaTags(container == Container::kMatroska, metadata,
                            context);
  if (container != Container::kMp4 && container != Container::kMov) return;
  const bool has_video = std::ranges::any_of(
      std::span(context.streams, context.nb_streams),
      [](const AVStream* stream) {
        return stream->codecpar->codec_type == AVMEDIA_TYPE_VIDEO;
      });
  // These two are part of a movie's structure.
  metadata.Take([&](const tags::Tag& tag) {
    return tag.has_text() && tag.scheme == tags::Scheme::kOther &&
           (tag.Is("CREATION_TIME") || (has_video && tag.Is("TIMECODE"))) &&
           Av().av_dict_set(&context.metadata, tag.key.c_str(),
                            tag.values[0].c_str(), 0) >= 0;
  });
}

}  // namespace loudmill::libav
