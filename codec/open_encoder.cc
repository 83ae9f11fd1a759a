#include "codec/open_encoder.h"

#include "codec/als/encoder/encoder.h"
#include "codec/libav/write/aac_surround.h"
#include "codec/libav/write/encoder.h"
#include "codec/pcm/encoder.h"
#include "codec/usac/encoder/encoder.h"

namespace loudmill {

absl::StatusOr<std::unique_ptr<Encoder>> OpenEncoder(
    const EncoderOptions& options, BlockSource& blocks) {
  if (options.codec == "pcm") return pcm::OpenEncoder(options, blocks);
  if (options.codec == "als") return als::OpenEncoder(options, blocks);
  if (options.codec == "aac" && libav::HasRearChannels(options.format.layout))
    return libav::OpenAacWithRears(options, blocks);
  if (options.codec == "usac") return usac::OpenEncoder(options, blocks);
  return libav::OpenEncoder(options, blocks);
}

}  // namespace loudmill
