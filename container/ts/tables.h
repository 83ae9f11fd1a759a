// The tables that describe a multiplex: ISO/IEC 13818-1 (PAT, PMT), ETSI EN 300
// 468 (SDT, TDT, TOT) and ATSC A/65 (VCT, STT). Each parser takes a whole
// section, and gives nothing for another table or a wrong CRC.

#ifndef CONTAINER_TS_TABLES_H_
#define CONTAINER_TS_TABLES_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "audio/timeline.h"
#include "container/demuxer.h"
#include "container/ts/section.h"

namespace loudmill::ts {

enum class Coding {
  kUnknown,  // Private data, which may turn out to be audio.
  // Frames that we find ourselves.
  kAc3,
  kEac3,
  kMpegAudio,
  kAdts,
  kLoas,
  // One frame in each PES packet.
  kS302m,
  kBlurayPcm,
  kForeign,  // libavformat finds its frames: DTS, TrueHD, Opus.
  // Refused.
  kAc4,
  kMpegH,
  kDtsX,
  kEncrypted,
};

struct ProgrammeAssociation {
  struct Entry {
    uint16_t number;
    uint16_t map_pid;
  };

  std::vector<Entry> programmes;
  bool is_whole = true;  // No other section lists more.
};

std::optional<ProgrammeAssociation> ParsePat(Bytes section);

struct AudioStream {
  uint16_t pid = 0;
  Coding coding = Coding::kUnknown;
  std::string language = {};
};

struct ProgrammeMap {
  uint16_t number = 0;
  uint16_t clock_pid = 0;
  std::vector<AudioStream> audio = {};
  std::vector<uint16_t> cue_pids = {};
};

std::optional<ProgrammeMap> ParsePmt(Bytes section);

// From an SDT or a VCT of this multiplex, without tracks. Text is UTF-8.
std::vector<Service> ParseServiceNames(Bytes section);

// From a TDT, TOT or STT. Only a TOT has an offset.
std::optional<WallTime> ParseTime(Bytes section);

}  // namespace loudmill::ts

#endif  // CONTAINER_TS_TABLES_H_
