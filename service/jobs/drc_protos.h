#ifndef SERVICE_JOBS_DRC_PROTOS_H_
#define SERVICE_JOBS_DRC_PROTOS_H_

#include "audio/channel_layout.h"
#include "codec/drc/metadata.h"
#include "proto/drc.pb.h"

namespace loudmill {

// `layout` is in the codec's own order.
v1::DrcMetadata ToProto(const DrcMetadata& metadata,
                        const ChannelLayout& layout);

}  // namespace loudmill

#endif  // SERVICE_JOBS_DRC_PROTOS_H_
