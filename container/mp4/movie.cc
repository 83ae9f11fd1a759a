#include "container/mp4/movie.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/string_view.h"
#include "audio/bit_reader.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "codec/assumed_layout.h"
#include "container/mp4/box.h"
#include "container/mp4/draft_boxes.h"
#include "container/mp4/loudness_box.h"
#include "container/mp4/sample_entry.h"

namespace loudmill::mp4 {
namespace {

// What follows `field_bytes` in the child of that type; empty if there is none.
absl::string_view TextOf(const BoxList& item, FourCc type, size_t field_bytes) {
  const Box* box = item.Find(type);
  if (box == nullptr || box->payload().size() < field_bytes) return {};
  const auto text = box->payload().subspan(field_bytes);
  return {reinterpret_cast<const char*>(text.data()), text.size()};
}

// Hexadecimal words: zero, the priming, the padding, the length, and more.
std::optional<GaplessTag> ParseGaplessWords(absl::string_view text) {
  const std::vector<absl::string_view> words =
      absl::StrSplit(text, ' ', absl::SkipEmpty());
  GaplessTag tag;
  if (words.size() < 4 || !absl::SimpleHexAtoi(words[1], &tag.priming_ticks) ||
      !absl::SimpleHexAtoi(words[3], &tag.length_ticks)) {
    return std::nullopt;
  }
  return tag;
}

std::optional<GaplessTag> FindGaplessTag(const BoxList& moov) {
  constexpr size_t kTypeAndLocaleBytes = 8;
  const BoxList udta = moov.Enter({"udta"}).value_or(BoxList());
  const Box* meta = udta.Find("meta");
  if (meta == nullptr) return std::nullopt;
  const BoxList tags = BoxList::In(*meta, kFullBoxBytes).value_or(BoxList());
  for (const Box& box : tags.Enter({"ilst"}).value_or(BoxList())) {
    if (box.type != "----") continue;
    const BoxList item = BoxList::In(box).value_or(BoxList());
    if (TextOf(item, "name", kFullBoxBytes) == "iTunSMPB") {
      return ParseGaplessWords(TextOf(item, "data", kTypeAndLocaleBytes));
    }
  }
  return std::nullopt;
}

// Empty for "und", and for QuickTime's numbers, which spell no letters.
std::string LanguageFromCode(uint16_t code) {
  std::string language;
  for (int shift = 10; shift >= 0; shift -= 5) {
    const int letter = code >> shift & 0x1F;
    if (letter < 1 || letter > 26) return "";
    language += static_cast<char>('a' + letter - 1);
  }
  return language == "und" ? "" : language;
}

absl::StatusOr<CodecConfig> ReadConfig(const Box& box,
                                       const std::vector<bool>& external) {
  const absl::StatusOr<SoundEntry> entry = ParseSoundEntry(box);
  if (!entry.ok()) {
    // Other codecs' entries need not be made of boxes.
    if (box.type == "mp4a") return entry.status();
    return CodecConfigOf({.box = box});
  }
  const size_t reference = entry->data_reference_number;
  if (reference >= 1 && reference <= external.size() &&
      external[reference - 1]) {
    return absl::UnimplementedError(
        "the audio is in another file, and references are not followed");
  }
  return CodecConfigOf(*entry);
}

// 'mehd'
uint64_t FragmentedTicks(const BoxList& moov) {
  const auto mvex = moov.Enter({"mvex"});
  const Box* mehd = mvex.ok() ? mvex->Find("mehd") : nullptr;
  if (mehd == nullptr) return 0;
  BitReader bits(mehd->payload());
  const uint64_t high = bits.Read(32) >> 24 == 1 ? bits.Read(32) : 0;
  const uint32_t low = bits.Read(32);
  return low == UINT32_MAX ? 0 : high << 32 | low;
}

absl::Status ReadSampleEntries(const BoxList& minf, const BoxList& stbl,
                               Track& track) {
  ASSIGN_OR_RETURN(const Box stsd, stbl.Require("stsd"));
  ASSIGN_OR_RETURN(const BoxList entries,
                   BoxList::In(stsd, EntryCount::kFieldBytes));
  const std::vector<bool> external = ExternalReferences(minf);
  for (const Box& entry : entries) {
    track.configs.push_back(ReadConfig(entry, external));
  }
  if (!entries.empty()) {
    track.notes.properties.push_back(
        {"sample_entry", entries.begin()->type.ToString()});
  }
  if (const auto first = FirstSoundEntry(stbl); first.ok()) {
    track.entry_channel_count = first->channel_count;
    if (auto& config = track.configs[0];
        config.ok() && config->family == CodecFamily::kPcm) {
      if (config->layout.size() > 2 && !StatesLayout(*first)) {
        track.notes.warnings.push_back(AssumedLayoutWarning(config->layout));
      }
      // The entry has room for no more than 65535 Hz.
      if (track.ticks_per_second > UINT16_MAX &&
          first->children.Find("srat") == nullptr &&
          (config->sample_rate_hz == 0 ||
           track.ticks_per_second % 0x10000 == config->sample_rate_hz)) {
        config->sample_rate_hz = track.ticks_per_second;
      }
    }
    for (const Box& box : first->children) {
      if (box.type == "chnl" || box.type.IsOneOf(kDrcTypes)) {
        track.boxes.emplace_back(box);
      }
    }
  }
  return absl::OkStatus();
}

absl::Status ReadMedia(const BoxList& trak, Track& track) {
  ASSIGN_OR_RETURN(const BoxList mdia, trak.Enter({"mdia"}));
  ASSIGN_OR_RETURN(const auto header, ParseChild<MediaHeader>(mdia, "mdhd"));
  if (header.ticks_per_second == 0) {
    return absl::InvalidArgumentError("its 'mdhd' box has a timescale of 0");
  }
  track.ticks_per_second = header.ticks_per_second;
  track.language = LanguageFromCode(header.language_code);
  if (const auto tref = trak.Enter({"tref"}); tref.ok()) {
    if (const Box* dpnd = tref->Find("dpnd"))
      track.depends_on_id = BitReader(dpnd->payload()).Read(32);
  }
  if (trak.Find("edts") != nullptr) {
    ASSIGN_OR_RETURN(const BoxList edts, trak.Enter({"edts"}));
    if (const Box* elst = edts.Find("elst")) {
      ASSIGN_OR_RETURN(track.edit_list, ParseBox<EditList>(*elst));
    }
  }
  ASSIGN_OR_RETURN(const BoxList minf, mdia.Enter({"minf"}));
  ASSIGN_OR_RETURN(const BoxList stbl, minf.Enter({"stbl"}));
  RETURN_IF_ERROR(ReadSampleEntries(minf, stbl, track));
  ASSIGN_OR_RETURN(track.table, ParseSampleTable(stbl));
  return absl::OkStatus();
}

// The draft's box counts only where there is no published one.
absl::Status ReadUserData(const BoxList& trak, Track& track) {
  if (trak.Find("udta") == nullptr) return absl::OkStatus();
  ASSIGN_OR_RETURN(const BoxList udta, trak.Enter({"udta"}));
  for (const Box& box : udta) {
    if (box.type.IsOneOf(kUserDataTypes)) track.boxes.emplace_back(box);
  }
  std::optional<DeclaredLoudness> declared;
  if (const Box* ludt = udta.Find("ludt")) {
    ASSIGN_OR_RETURN(const LoudnessBox loudness, ParseLoudnessBox(*ludt));
    declared = DeclaredBy(loudness);
  } else if (const Box* linf = udta.Find("linf")) {
    ASSIGN_OR_RETURN(const auto draft, ParseDraftLoudnessBox(*linf));
    declared = DeclaredBy(FromDraft(draft));
    if (declared) declared->source = "linf";
  }
  if (declared) track.notes.declared_loudness.push_back(*std::move(declared));
  return absl::OkStatus();
}

// Adds the track if it is audio. An error means that its kind is unknown.
absl::Status AddTrack(const Box& box, Movie& movie) {
  ASSIGN_OR_RETURN(const BoxList trak, BoxList::In(box));
  ASSIGN_OR_RETURN(const std::optional<uint32_t> id, AudioTrackId(trak));
  if (!id) return absl::OkStatus();
  Track& track = movie.audio_tracks.emplace_back();
  track.id = *id;
  track.status = ReadMedia(trak, track);
  if (const absl::Status read = ReadUserData(trak, track); !read.ok()) {
    track.notes.warnings.push_back(
        absl::StrCat("the track's user data is ignored: ", read.message()));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<SampleTable> ParseSampleTable(const BoxList& stbl) {
  SampleTable table;
  ASSIGN_OR_RETURN(table.durations, ParseChild<TimeToSample>(stbl, "stts"));
  ASSIGN_OR_RETURN(table.chunks, ParseChild<SampleToChunk>(stbl, "stsc"));
  if (const Box* stz2 = stbl.Find("stz2")) {
    ASSIGN_OR_RETURN(table.sizes,
                     ParseBox(*stz2, SampleSizes{.compact = true}));
  } else {
    ASSIGN_OR_RETURN(table.sizes, ParseChild<SampleSizes>(stbl, "stsz"));
  }
  if (const Box* co64 = stbl.Find("co64")) {
    ASSIGN_OR_RETURN(table.chunk_offsets,
                     ParseBox(*co64, ChunkOffsets{.wide = true}));
  } else {
    ASSIGN_OR_RETURN(table.chunk_offsets,
                     ParseChild<ChunkOffsets>(stbl, "stco"));
  }
  if (const Box* stss = stbl.Find("stss")) {
    ASSIGN_OR_RETURN(table.sync_samples, ParseBox<SyncSamples>(*stss));
  }
  table.roll_groups = ReadRollGroups(stbl);
  return table;
}

uint64_t SampleTable::DurationTicks() const {
  uint64_t ticks = 0;
  uint32_t samples_left = sizes.sample_count;
  for (const SampleRun& run : durations.runs) {
    const uint32_t count = std::min(run.sample_count, samples_left);
    ticks += uint64_t{count} * run.value;
    samples_left -= count;
  }
  return ticks;
}

absl::StatusOr<const CodecConfig*> Track::Config(uint32_t entry_number) const {
  RETURN_IF_ERROR(status);
  if (entry_number == 0 || entry_number > configs.size()) {
    return absl::InvalidArgumentError(
        absl::StrCat("sample entry ", entry_number, " is used, but 'stsd' has ",
                     configs.size()));
  }
  const absl::StatusOr<CodecConfig>& config = configs[entry_number - 1];
  RETURN_IF_ERROR(config.status());
  return &*config;
}

const Track* Movie::FindAudioTrack(uint32_t id) const {
  for (const Track& track : audio_tracks) {
    if (track.id == id) return &track;
  }
  return nullptr;
}

absl::StatusOr<Movie> ReadMovie(ByteSource& source) {
  FileBoxes file(source);
  while (true) {
    ASSIGN_OR_RETURN(const std::optional<BoxHeader> header, file.Next());
    if (!header) {
      return absl::InvalidArgumentError(
          "no 'moov' box: the file is unfinished or cut short, or it is not "
          "a movie");
    }
    if (header->type == "moov") {
      ASSIGN_OR_RETURN(const Box moov, file.Load(*header));
      return ParseMovie(moov);
    }
    if (header->type == "moof") {
      return absl::InvalidArgumentError(
          absl::StrCat(header->Place(),
                       ": no 'moov' box before it; a media segment needs its "
                       "initialization segment"));
    }
  }
}

absl::StatusOr<Movie> ParseMovie(const Box& moov) {
  ASSIGN_OR_RETURN(const BoxList children, BoxList::In(moov));
  if (children.Find("cmov") != nullptr) {
    return absl::UnimplementedError(absl::StrCat(
        moov.Place(), ": compressed movie headers ('cmov') are not supported"));
  }
  ASSIGN_OR_RETURN(const auto header,
                   ParseChild<MovieHeader>(children, "mvhd"));
  Movie movie;
  movie.end_offset = moov.end();
  movie.ticks_per_second = header.ticks_per_second;
  movie.is_fragmented = children.Find("mvex") != nullptr;
  ASSIGN_OR_RETURN(movie.extends, ParseExtends(children));
  movie.fragmented_ticks = FragmentedTicks(children);
  movie.gapless_tag = FindGaplessTag(children);
  movie.timecode_track = FindTimecodeTrack(children);
  size_t track_count = 0;
  absl::Status unknown_track;
  for (const Box& box : children) {
    if (box.type != "trak") continue;
    RETURN_IF_ERROR(CheckLimit(Limit::kTracks, ++track_count));
    unknown_track.Update(AddTrack(box, movie));
  }
  if (unknown_track.ok()) return movie;
  if (movie.audio_tracks.empty()) return unknown_track;
  for (Track& track : movie.audio_tracks) {
    track.notes.warnings.push_back(absl::StrCat(
        "another track is broken and is left out: ", unknown_track.message()));
  }
  return movie;
}

absl::StatusOr<std::vector<TrackExtends>> ParseExtends(const BoxList& moov) {
  if (moov.Find("mvex") == nullptr) return std::vector<TrackExtends>();
  ASSIGN_OR_RETURN(const BoxList mvex, moov.Enter({"mvex"}));
  ASSIGN_OR_RETURN(auto extends, ParseChildren<TrackExtends>(mvex, "trex"));
  RETURN_IF_ERROR(CheckLimit(Limit::kTracks, extends.size()));
  return extends;
}

std::vector<bool> ExternalReferences(const BoxList& minf) {
  std::vector<bool> external;
  const auto dinf = minf.Enter({"dinf"});
  const Box* dref = dinf.ok() ? dinf->Find("dref") : nullptr;
  if (dref == nullptr) return external;
  for (const Box& box :
       BoxList::In(*dref, EntryCount::kFieldBytes).value_or(BoxList())) {
    const auto entry = ParseBox<DataEntry>(box);
    external.push_back(entry.ok() && !entry->in_this_file &&
                       entry->location.size() > 1);
  }
  return external;
}

absl::StatusOr<std::optional<uint32_t>> AudioTrackId(const BoxList& trak) {
  ASSIGN_OR_RETURN(const BoxList mdia, trak.Enter({"mdia"}));
  ASSIGN_OR_RETURN(const auto handler, ParseChild<Handler>(mdia, "hdlr"));
  if (handler.type != "soun") return std::nullopt;
  ASSIGN_OR_RETURN(const auto header, ParseChild<TrackHeader>(trak, "tkhd"));
  return header.track_id;
}

}  // namespace loudmill::mp4
