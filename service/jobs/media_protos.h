// The options and results of media/ that several RPCs share, as the API has
// them.

#ifndef SERVICE_JOBS_MEDIA_PROTOS_H_
#define SERVICE_JOBS_MEDIA_PROTOS_H_

#include <optional>

#include "absl/status/statusor.h"
#include "codec/pcm/sample_format.h"
#include "media/job_context.h"
#include "media/read/audio_tally.h"
#include "media/read/listener.h"
#include "media/read/selection.h"
#include "proto/audio.pb.h"
#include "proto/decode.pb.h"
#include "proto/listening.pb.h"
#include "proto/media.pb.h"
#include "proto/selection.pb.h"

namespace loudmill {

double ToMicrosecond(double seconds);

MediaInput FromProto(const v1::Media& media);
Destination FromProto(const v1::Destination& destination);
Selection FromProto(const v1::Selection& selection);
Listening FromProto(const v1::Listening& listening);
// Absent if it is unspecified.
absl::StatusOr<std::optional<pcm::SampleFormat>> FromProto(
    v1::SampleFormat format);

v1::SampleFormat ToProto(pcm::SampleFormat format);
v1::Audio ToProto(const AudioDescription& audio);
v1::Error ToProto(const absl::Status& error);

}  // namespace loudmill

#endif  // SERVICE_JOBS_MEDIA_PROTOS_H_
