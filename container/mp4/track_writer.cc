#include "container/mp4/track_writer.h"

#include <algorithm>

#include "audio/bit_writer.h"
#include "audio/status.h"
#include "container/mp4/box_io.h"

namespace loudmill::mp4 {
namespace {

// An 'stsd' or a 'dref'.
Bytes ListOfOne(FourCc type, const Bytes& entry) {
  return MakeBox(type, {BigEndian({0, 1}), entry});
}

}  // namespace

Bytes BigEndian(std::initializer_list<uint32_t> words) {
  BitWriter bits;
  for (const uint32_t word : words) bits.Write(word, 32);
  return bits.Finish();
}

absl::StatusOr<Bytes> MakeTrack(const NewTrack& track) {
  ASSIGN_OR_RETURN(const Bytes here, WriteBox("url ", DataEntry()));
  const Bytes information = MakeBox(
      "minf",
      {track.media_header, MakeBox("dinf", {ListOfOne("dref", here)}),
       MakeBox("stbl", {ListOfOne("stsd", track.sample_entry), track.tables})});
  Bytes media;
  RETURN_IF_ERROR(AppendBox("mdhd", track.media, media));
  RETURN_IF_ERROR(AppendBox("hdlr", Handler{track.handler}, media));
  ASSIGN_OR_RETURN(const Bytes header, WriteBox("tkhd", track.header));
  return MakeBox(
      "trak",
      {header, track.edits, MakeBox("mdia", {media, information}),
       track.user_data.empty() ? Bytes() : MakeBox("udta", {track.user_data})});
}

uint16_t LanguageCode(std::string language) {
  if (language.size() != 3 || !std::ranges::all_of(language, [](char c) {
        return c >= 'a' && c <= 'z';
      })) {
    language = "und";
  }
  uint16_t code = 0;
  for (const char letter : language) code = code << 5 | (letter - 'a' + 1);
  return code;
}

}  // namespace loudmill::mp4
