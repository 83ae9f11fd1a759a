#include "container/libav/write/recipe.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

namespace loudmill::libav {
namespace {

Recipe WaveRecipe(Container container, const Origin* origin) {
  Recipe recipe = {
      .name = "wav",
      .settings = {
          {"rf64", container == Container::kRf64 ? "always" : "auto"}}};
  const auto tags =
      origin != nullptr ? origin->FileTags() : std::vector<Origin::Tag>();
  if (container == Container::kBwf ||
      std::any_of(tags.begin(), tags.end(), [](const auto& tag) {
        return tag.key == "time_reference";
      })) {
    recipe.settings.push_back({"write_bext", "1"});
  }
  return recipe;
}

}  // namespace

absl::StatusOr<Recipe> RecipeFor(Container container, const CodedStream& stream,
                                 const Origin* origin) {
  // An edit list counts in the movie's clock, which must tell samples apart.
  const Origin::Tag movie_clock = {"movie_timescale",
                                   absl::StrCat(stream.config.sample_rate_hz)};
  switch (container) {
    case Container::kWav:
    case Container::kBwf:
    case Container::kRf64:
      return WaveRecipe(container, origin);
    case Container::kFlac:
      return Recipe{"flac", Room::kPictures};
    case Container::kMp4:
      return Recipe{"mp4", Room::kTracks, {movie_clock}};
    case Container::kMov:
      return Recipe{"mov", Room::kTracks, {movie_clock}};
    case Container::kMatroska:
      return Recipe{"matroska", Room::kTracks};
    case Container::kWebm:
      return Recipe{"webm", Room::kTracks};
    case Container::kMpegTs:
      return Recipe{"mpegts", Room::kTracks};
    case Container::kAdts:
      return Recipe{"adts"};
    case Container::kLoas:
      return Recipe{"latm"};
    case Container::kAc3:
      return Recipe{"ac3"};
    case Container::kEac3:
      return Recipe{"eac3"};
    case Container::kOgg:
      return Recipe{"ogg"};
    case Container::kMp3:
      return Recipe{"mp3", Room::kPictures};
    default:
      return absl::UnimplementedError("FFmpeg cannot write this container");
  }
}

}  // namespace loudmill::libav
