#ifndef CODEC_DECODER_H_
#define CODEC_DECODER_H_

#include <cstdint>
#include <string>

#include "audio/block.h"
#include "audio/idle_threads.h"
#include "audio/notes.h"

namespace loudmill {

// Defined in codec/drc.
struct DrcRequest;
struct DrcMetadata;

struct DecoderOptions {
  // What the listener asks of MPEG-D DRC. Null leaves the signal plain.
  const DrcRequest* drc = nullptr;
  IdleThreads* idle_threads = nullptr;  // May be null.
  // Where the first packet lies in the track, after a seek.
  uint64_t first_frame = 0;
};

// Pulls packets from the PacketSource that it was made with, and yields blocks
// in the codec's own channel order. It applies no edit list.
class Decoder : public BlockSource {
 public:
  // As JSON has it: "usac", "als", "pcm".
  virtual std::string codec_name() const = 0;

  // The format of the latest block; before the first, what the configuration
  // promises.
  virtual const AudioFormat& format() const = 0;

  // What is known so far. The list of tools grows as frames are decoded.
  virtual StreamNotes notes() const = 0;

  // Whether the latest block may come from an earlier packet than the latest
  // one pulled, whose time is then not the block's.
  virtual bool is_behind() const { return false; }

  // The stream's MPEG-D DRC and loudness metadata; null if it has none.
  virtual const DrcMetadata* drc_metadata() const { return nullptr; }
};

}  // namespace loudmill

#endif  // CODEC_DECODER_H_
