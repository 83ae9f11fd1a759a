// Makes a 'trak' (ISO/IEC 14496-12, 8.3 to 8.7).

#ifndef CONTAINER_MP4_TRACK_WRITER_H_
#define CONTAINER_MP4_TRACK_WRITER_H_

#include <cstdint>
#include <initializer_list>
#include <string>

#include "absl/status/statusor.h"
#include "container/mp4/box.h"
#include "container/mp4/movie_boxes.h"

namespace loudmill::mp4 {

// The fields of a box that is too plain to be described.
Bytes BigEndian(std::initializer_list<uint32_t> words);

struct NewTrack {
  TrackHeader header = {};
  MediaHeader media = {};
  FourCc handler = {};
  // These are whole boxes.
  Bytes media_header = {};  // Such as 'smhd'.
  Bytes sample_entry = {};
  Bytes tables = {};  // Those after the 'stsd'.
  Bytes edits = {};
  Bytes user_data = {};
};

// Its samples lie in the same file.
absl::StatusOr<Bytes> MakeTrack(const NewTrack& track);

// As 'mdhd' has it. "und" for anything but three small letters.
uint16_t LanguageCode(std::string language);

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_TRACK_WRITER_H_
