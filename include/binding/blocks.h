// Blocks across the C boundary, in both directions. No sample is copied.

#ifndef INCLUDE_BINDING_BLOCKS_H_
#define INCLUDE_BINDING_BLOCKS_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/block.h"
#include "audio/metadata.h"
#include "include/loudmill/loudmill.h"

namespace loudmill::binding {

class BlockExporter {
 public:
  // Null for an empty block. Valid until the next call.
  const loudmill_block* Export(const AudioBlock& block);

 private:
  loudmill_block block_ = {};
  loudmill_metadata metadata_ = {};
  std::vector<const float*> planes_;
  std::vector<const int32_t*> integer_planes_;
};

class BlockImporter {
 public:
  // Valid until the next call.
  absl::StatusOr<AudioBlock> Import(const loudmill_block& given);

 private:
  absl::Status ReadFormat(const loudmill_block& block);
  absl::Status ReadMetadata(const loudmill_metadata& given);

  AudioFormat format_;
  StreamMetadata metadata_;
};

}  // namespace loudmill::binding

#endif  // INCLUDE_BINDING_BLOCKS_H_
