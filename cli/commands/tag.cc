#include <algorithm>
#include <optional>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "cli/commands/commands.h"
#include "cli/commands/common_flags.h"
#include "cli/commands/copies.h"
#include "cli/commands/figures.h"
#include "cli/commands/file_jobs.h"
#include "cli/commands/metadata_text.h"
#include "cli/commands/overwrite.h"
#include "cli/commands/session.h"
#include "proto/tag.pb.h"
#include "report/units.h"

namespace loudmill::cli {
namespace {

constexpr Flag kAlbum = {
    .name = "album",
    .help = "Also measure all the files as one, and write that to each."};
constexpr Flag kChannels = {
    .name = "channels",
    .type = Flag::kText,
    .value = "LIST",
    .help =
        "Say what the channels of one programme are, such as L,R,C,LFE,Ls,Rs; "
        "- leaves a channel out.",
    .choices = kChannelsFlag.choices};
constexpr Flag kPerFragment = {
    .name = "per-fragment",
    .help = "Also write the loudness so far into each movie fragment."};
constexpr Flag kDialogue = {
    .name = "dialogue",
    .help = "Measure the speech, and write it as the anchor loudness."};
constexpr Flag kMixingLevel = {
    .name = "mixing-level",
    .type = Flag::kNumber,
    .value = "DB_SPL",
    .help = "The level at which it was mixed, 80 to 111.",
    .max = 200};
constexpr Flag kRoomType = {.name = "room-type",
                            .type = Flag::kChoice,
                            .help = "The room in which it was mixed.",
                            .choices = "large|small"};
constexpr Flag kEntryBoxes = {
    .name = "entry-boxes",
    .type = Flag::kChoice,
    .help =
        "When to write the channel, downmix and DRC boxes. The default is "
        "for a stream that has MPEG-D DRC.",
    .choices = "drc|always|never"};
constexpr Flag kBoxVersion = {
    .name = "box-version",
    .type = Flag::kChoice,
    .help = "The version of the loudness boxes. The default is 1.",
    .choices = "0|1"};
constexpr Flag kDraft = {
    .name = "draft", .help = "Also write the boxes of working draft N13955."};

constexpr Flag kDrc = {
    .name = "drc",
    .help =
        "Add DRC sets for night, noisy and limited playback, with their gains "
        "in a track of their own."};

class TagText final : public View<v1::TaggedFile> {
 public:
  explicit TagText(bool in_full) : in_full_(in_full) {}

  void Add(const v1::TaggedFile& file) override {
    if (file.output() == "-") {
      for (const std::string& text : file.warnings()) PrintWarning(text);
    } else if (file.programmes().empty()) {
      AddTrack(file, file.output());
    }
    for (int i = 0; i < file.programmes_size() && file.output() != "-"; ++i) {
      AddTrack(file.programmes(i),
               absl::StrCat(file.output(), ", track ", i + 1));
    }
    if (file.has_album_loudness()) album_ = file.album_loudness();
  }

  absl::Status Finish() override {
    if (album_ && !in_full_) Print(Row(*album_, "the album"));
    return absl::OkStatus();
  }

 private:
  void AddTrack(const v1::TaggedFile& track, const std::string& name) {
    if (!in_full_) {
      Print(Row(track.loudness(), name) + WarningRemarks(track.warnings()));
      return;
    }
    FieldList fields;
    fields.Add("Audio", DescribeAudio(track.audio()));
    if (track.has_boxes()) {
      AddBoxes(track.boxes(), "", fields);
    } else {
      AddLoudness(track.loudness(), fields);
    }
    AddWarnings(track.warnings(), fields);
    Print(Heading(name) + fields.ToString());
  }

  std::string Row(const v1::Loudness& loudness, const std::string& name) {
    return table_.Row(
        {{FormatTenths(OPTIONAL_FIELD(loudness, integrated_lufs))},
         {FormatTenths(OPTIONAL_FIELD(loudness, range_lu))},
         {FormatTenths(OPTIONAL_FIELD(loudness, true_peak_dbtp))},
         {name}});
  }

  bool in_full_;
  std::optional<v1::Loudness> album_;
  Table table_{{{"Integrated", "LUFS"},
                {"Range", "LU"},
                {"True peak", "dBTP"},
                {"Tagged"}}};
};

v1::TagRequest ReadSettings(const Arguments& arguments) {
  v1::TagRequest request;
  request.set_track(arguments.Integer(kTrackFlag).value_or(0));
  request.set_all_tracks(arguments.Has(kAllTracksFlag));
  request.set_channels(arguments.Text(kChannels));
  request.set_album(arguments.Has(kAlbum));
  request.set_per_fragment(arguments.Has(kPerFragment));
  request.set_dialogue(arguments.Has(kDialogue));
  request.set_version_0(arguments.Text(kBoxVersion) == "0");
  request.set_draft(arguments.Has(kDraft));
  request.set_drc(arguments.Has(kDrc));
  if (const auto level = arguments.Number(kMixingLevel)) {
    request.set_mixing_level_db_spl(*level);
  }
  if (v1::TagRequest::RoomType room; v1::TagRequest::RoomType_Parse(
          absl::AsciiStrToUpper(arguments.Text(kRoomType)), &room)) {
    request.set_room_type(room);
  }
  if (v1::TagRequest::EntryBoxes when; v1::TagRequest::EntryBoxes_Parse(
          absl::AsciiStrToUpper(arguments.Text(kEntryBoxes)), &when)) {
    request.set_entry_boxes(when);
  }
  return request;
}

absl::Status CheckFlags(const Arguments& arguments) {
  RETURN_IF_ERROR(CheckCopyFlags(arguments));
  RETURN_IF_ERROR(Exclude(arguments, kAllTracksFlag, kChannels));
  RETURN_IF_ERROR(Exclude(arguments, kAllTracksFlag, kTrackFlag));
  return Exclude(arguments, kAllTracksFlag, kAlbum);
}

bool IsTagged(const Input& /*input*/, const v1::InspectResponse& file) {
  return std::ranges::any_of(file.tracks(), [](const v1::Track& track) {
    return std::ranges::any_of(track.declared(),
                               [](const v1::DeclaredLoudness& declared) {
                                 return declared.source() != "dialnorm" &&
                                        declared.source() != "loudnessInfo";
                               });
  });
}

absl::StatusOr<ExitCode> Run(const Arguments& arguments) {
  RETURN_IF_ERROR(CheckFlags(arguments));
  ASSIGN_OR_RETURN(const Session session, Session::Open(arguments));
  RETURN_IF_ERROR(PrepareCopies(arguments, session, IsTagged));
  v1::Destination destination;
  destination.set_in_place(arguments.Has(kInPlaceFlag));
  destination.set_overwrite(true);
  const auto output_path = [&](const Input& input) {
    return CopyPath(arguments, input);
  };
  const FileJob<v1::TagRequest, v1::TagResponse, v1::TaggedFile> job = {
      "Loudmill/Tag", ReadSettings(arguments), destination, output_path};
  return job.Run(session, arguments.Has(kAlbum),
                 session.TextOrJson<v1::TaggedFile>(
                     std::make_unique<TagText>(session.has_one_file())));
}

}  // namespace

Command TagCommand() {
  return {
      .name = "tag",
      .summary = "Write loudness boxes into files",
      .description =
          "Measures each file and writes the figures into it: as a 'ludt' box "
          "in MP4, MOV, M4A and CMAF, and as 'bext' fields in WAV. A stream "
          "with MPEG-D DRC also gets its channel, downmix and DRC boxes, and "
          "figures for each DRC set.\n"
          "The audio and all else in the file stay as they are. Tag after the "
          "last remux, as FFmpeg drops these boxes.",
      .operand = "FILE",
      .min_operands = 1,
      .max_operands = Command::kAny,
      .flags = JoinFlags(
          {{kCopyFlag, kOverwriteMediaFlag, kInPlaceFlag, kAlbum, kPerFragment,
            kTrackFlag, kAllTracksFlag, kChannels, kDialogue, kMixingLevel,
            kRoomType, kEntryBoxes, kBoxVersion, kDraft, kDrc},
           SessionFlags()}),
      .examples = {{"Make a tagged copy.",
                    "loudmill tag spot.m4a -o tagged.m4a"},
                   {"Tag a folder as an album.",
                    "loudmill tag album/ --album --in-place"}},
      .run = Run};
}

}  // namespace loudmill::cli
