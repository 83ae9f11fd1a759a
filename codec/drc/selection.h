// ISO/IEC 23003-4, 6.3: which DRC sets, downmix and gain meet a request.

#ifndef CODEC_DRC_SELECTION_H_
#define CODEC_DRC_SELECTION_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/channel_layout.h"
#include "codec/drc/metadata.h"

namespace loudmill::drc {

// Points into the metadata that it was made from.
struct Selection {
  std::vector<const DrcSet*> sets;  // In the order of their application.
  const Downmix* downmix = nullptr;
  double normalisation_db = 0;
  std::vector<std::string> warnings;
};

// Whether `set` has bands that only a QMF bank can tell apart.
bool NeedsSubbands(const Config& config, const DrcSet& set);

// What `set`, or the one that it depends on, needs and we lack; else empty.
std::string MissingFeature(const DrcMetadata& metadata, const DrcSet& set);

// "it declares no loudness and has no DRC sets", and the like.
std::string DescribeOffer(const DrcMetadata& metadata);

// FAILED_PRECONDITION, with the offer, if the stream cannot meet `request`.
absl::StatusOr<Selection> Select(const DrcMetadata& metadata,
                                 const DrcRequest& request,
                                 const ChannelLayout& layout);

}  // namespace loudmill::drc

#endif  // CODEC_DRC_SELECTION_H_
