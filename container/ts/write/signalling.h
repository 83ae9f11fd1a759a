// How a transport stream announces and frames each codec that we write.

#ifndef CONTAINER_TS_WRITE_SIGNALLING_H_
#define CONTAINER_TS_WRITE_SIGNALLING_H_

#include <cstdint>
#include <vector>

#include "codec/coded_stream.h"
#include "container/ts/section.h"

namespace loudmill::ts {

class Signalling {
 public:
  // Unless `keeps_channels`, the old description is of no use in any case.
  Signalling(const CodedStream& stream, Bytes first_packet,
             bool keeps_channels);

  // A PES packet of one access unit: ISO/IEC 13818-1, 2.4.3.6.
  std::vector<uint8_t> MakePes(Bytes unit, int64_t pts_ticks) const;

  // `section` with the new codec on `pid`, if it is a sound program map that
  // lists it. All that is not about the old codec stays.
  std::vector<uint8_t> RewriteProgramMap(Bytes section, uint32_t pid) const;

 private:
  enum class Codec : uint8_t { kAac, kAc3, kEac3, kMpegAudio };

  bool Describes(uint8_t stream_type, Bytes descriptors) const;
  // Gives the new stream_type and descriptors.
  void Describe(uint8_t& stream_type, std::vector<uint8_t>& descriptors) const;
  std::vector<uint8_t> AdtsFrame(Bytes unit) const;

  CodecConfig config_;
  Codec codec_ = Codec::kMpegAudio;
  uint8_t ac3_rate_code_ = 0;
  bool keeps_channels_;
};

}  // namespace loudmill::ts

#endif  // CONTAINER_TS_WRITE_SIGNALLING_H_
