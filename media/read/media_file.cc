#include "media/read/media_file.h"

#include <array>
#include <map>
#include <span>
#include <utility>

#include "audio/limits.h"
#include "audio/reason.h"
#include "audio/url.h"
#include "container/foreign_media.h"
#include "container/open_demuxer.h"
#include "container/playlist/demuxer.h"

namespace loudmill {
namespace {

// The context decides what may be read. An uploaded playlist has no place on
// this machine, so its paths lead only to what was uploaded with it.
playlist::Access AccessFor(const MediaInput& input, JobContext& context) {
  auto parts = std::make_shared<std::map<std::string, MediaInput>>();
  for (const MediaInput& part : input.parts) parts->emplace(part.name, part);
  const auto open = [parts, is_upload = input.path.empty(),
                     &context](const std::string& location)
      -> absl::StatusOr<std::unique_ptr<ByteSource>> {
    MediaInput named = {.path = location};
    if (is_upload && !IsUrl(location)) {
      const auto part = parts->find(location);
      if (part == parts->end())
        return absl::NotFoundError("it did not come with the playlist");
      named = part->second;
    }
    named.is_part = true;
    ASSIGN_OR_RETURN(auto source, context.OpenInput(named));
    return std::make_unique<InputBytes>(std::move(source), context);
  };
  return {open, [&context] { return context.CheckWanted(); }};
}

}  // namespace

absl::StatusOr<MediaFile> OpenMediaFile(const MediaInput& input,
                                        JobContext& context, Upload upload) {
  ASSIGN_OR_RETURN(auto source, context.OpenInput(input));
  MediaFile file;
  file.bytes = std::make_unique<InputBytes>(std::move(source), context);
  if (upload == Upload::kWhole)
    RETURN_IF_ERROR(file.bytes->AwaitSize().status());
  RETURN_IF_ERROR(
      CheckLimit(Limit::kInputBytes, file.bytes->size().value_or(0)));
  ASSIGN_OR_RETURN(const bool is_playlist, playlist::Recognizes(*file.bytes));
  if (is_playlist) {
    ASSIGN_OR_RETURN(
        file.demuxer,
        playlist::OpenDemuxer(*file.bytes,
                              input.path.empty() ? input.name : input.path,
                              AccessFor(input, context), input.follows_live));
    return file;
  }
  auto demuxer = OpenDemuxer(*file.bytes);
  if (ReasonOf(demuxer.status()) == Reason::kNotMedia) {
    std::array<uint8_t, kForeignHeadBytes> head = {};
    ASSIGN_OR_RETURN(const size_t count, file.bytes->ReadAt(0, head));
    if (IsBrokenDelivery(std::span(head).first(count), input.display_name())) {
      // Without the reason, so that it is not passed over.
      return absl::InvalidArgumentError(demuxer.status().message());
    }
  }
  ASSIGN_OR_RETURN(file.demuxer, std::move(demuxer));
  return file;
}

}  // namespace loudmill
