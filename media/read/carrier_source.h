#ifndef MEDIA_READ_CARRIER_SOURCE_H_
#define MEDIA_READ_CARRIER_SOURCE_H_

#include <memory>

#include "audio/block.h"
#include "audio/notes.h"
#include "codec/decoder.h"
#include "codec/st337/burst_watch.h"
#include "media/read/peeked_source.h"

namespace loudmill {

struct CarrierOptions {
  // Refuses bursts other than those at the start of one or two channels, which
  // are decoded. Without it, a later stage must.
  bool watches = true;
  // Looks past silence at the start, which a live stream cannot wait for.
  bool waits = false;
};

// PCM or lossless audio, which may be a carrier of coded audio (SMPTE ST 337,
// IEC 61937). That would measure as loud noise, and any gain would destroy it,
// so it is decoded or refused. Plain audio passes as it is.
class CarrierSource final : public BlockSource {
 public:
  // `expected` is the source's format until a block says otherwise.
  static absl::StatusOr<std::unique_ptr<CarrierSource>> Open(
      BlockSource& source, const AudioFormat& expected,
      const CarrierOptions& options);
  ~CarrierSource() override;

  absl::StatusOr<AudioBlock> Next() override;

  // Of the coded audio; null if the source is plain.
  const Decoder* decoder() const;

 private:
  CarrierSource(BlockSource& source, bool watches);

  PeekedSource peeked_;
  bool watches_;
  st337::BurstWatch watch_;
  std::unique_ptr<Decoder> decoder_;
};

}  // namespace loudmill

#endif  // MEDIA_READ_CARRIER_SOURCE_H_
