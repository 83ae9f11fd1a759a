#include "service/jobs/tag/tag.h"

#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "media/read/input_bytes.h"
#include "media/read/media_file.h"
#include "service/jobs/media_protos.h"
#include "service/jobs/tag/file_tagger.h"

namespace loudmill {
namespace {

using File = v1::TagRequest::File;
using Outcome = absl::StatusOr<v1::TaggedFile>;

absl::Status CheckRequest(const v1::TagRequest& request) {
  if (request.files().empty()) {
    return absl::InvalidArgumentError("the request names no file");
  }
  if (request.all_tracks() && (request.album() || request.track() != 0)) {
    return absl::InvalidArgumentError("all_tracks excludes track and album");
  }
  if (!std::isfinite(request.mixing_level_db_spl()) ||
      !v1::TagRequest::RoomType_IsValid(request.room_type()) ||
      !v1::TagRequest::EntryBoxes_IsValid(request.entry_boxes())) {
    return absl::InvalidArgumentError(
        "mixing_level_db_spl, room_type or entry_boxes has no valid value");
  }
  return absl::OkStatus();
}

std::string OutputName(const File& file) {
  const v1::Destination& destination = file.destination();
  if (!destination.name().empty()) return destination.name();
  if (destination.in_place()) return FromProto(file.media()).display_name();
  return destination.path().empty() ? "download" : destination.path();
}

absl::StatusOr<std::unique_ptr<JobOutput>> CreateOutput(const File& file,
                                                        JobContext& context) {
  auto output = context.CreateOutput(FromProto(file.destination()),
                                     FromProto(file.media()));
  RETURN_IF_ERROR(At(OutputName(file), output.status()));
  return output;
}

Outcome Write(const File& file, FileTagger& tagger,
              const std::optional<LoudnessFigures>& album, JobOutput& output) {
  ASSIGN_OR_RETURN(
      v1::TaggedFile tagged,
      NamingInput(FromProto(file.media()), tagger.Write(album, output)));
  RETURN_IF_ERROR(At(OutputName(file), output.Commit()));
  tagged.set_input(FromProto(file.media()).display_name());
  tagged.set_output(OutputName(file));
  return tagged;
}

Outcome TagAlone(const v1::TagRequest& request, const File& file,
                 JobContext& context) {
  ASSIGN_OR_RETURN(const auto output, CreateOutput(file, context));
  FileTagger tagger(request, file.media(), context);
  Measurement unused;
  RETURN_IF_ERROR(
      At(FromProto(file.media()).display_name(), tagger.Measure(unused)));
  return Write(file, tagger, std::nullopt, *output);
}

std::vector<Outcome> TagAlbum(const v1::TagRequest& request,
                              JobContext& context) {
  std::vector<FileTagger> taggers;
  std::vector<Outcome> outcomes;
  Measurement album;
  std::optional<std::string> missing;
  for (const File& file : request.files()) {
    const absl::Status status =
        taggers.emplace_back(request, file.media(), context).Measure(album);
    outcomes.push_back(
        status.ok() ? Outcome(v1::TaggedFile())
                    : At(FromProto(file.media()).display_name(), status));
    const bool is_other =
        file.may_be_other() &&
        absl::StrContains(status.message(), "not a media file");
    if (!status.ok() && !is_other && !missing)
      missing = FromProto(file.media()).display_name();
  }
  const auto figures = missing ? std::nullopt : std::optional(album.Figures());
  for (int i = 0; i < request.files_size(); ++i) {
    if (!outcomes[i].ok()) continue;
    const File& file = request.files(i);
    const auto output = CreateOutput(file, context);
    outcomes[i] = output.ok() ? Write(file, taggers[i], figures, **output)
                              : output.status();
    if (missing && outcomes[i].ok()) {
      outcomes[i]->add_warnings(absl::StrCat(
          "the album's loudness is not written, as ", *missing, " failed"));
    }
  }
  return outcomes;
}

}  // namespace

absl::StatusOr<v1::TagResponse> RunTag(const v1::TagRequest& request,
                                       JobContext& context) {
  RETURN_IF_ERROR(CheckRequest(request));
  RereadingContext rereading(context);
  std::vector<Outcome> outcomes;
  if (request.album()) {
    outcomes = TagAlbum(request, rereading);
  } else {
    for (const File& file : request.files()) {
      outcomes.push_back(TagAlone(request, file, rereading));
    }
  }
  v1::TagResponse response;
  for (int i = 0; i < request.files_size(); ++i) {
    v1::TaggedFile& listed = *response.mutable_result()->add_files();
    if (outcomes[i].ok()) {
      listed = *std::move(outcomes[i]);
      continue;
    }
    const absl::Status& error = outcomes[i].status();
    if (request.files_size() == 1) return error;
    RETURN_IF_ERROR(context.CheckWanted());
    listed.set_input(FromProto(request.files(i).media()).display_name());
    listed.mutable_error()->set_code(absl::StatusCodeToString(error.code()));
    listed.mutable_error()->set_message(std::string(error.message()));
  }
  return response;
}

}  // namespace loudmill
