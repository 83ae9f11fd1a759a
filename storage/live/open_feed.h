#ifndef STORAGE_LIVE_OPEN_FEED_H_
#define STORAGE_LIVE_OPEN_FEED_H_

#include <memory>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "audio/live_feed.h"
#include "storage/live/feed_url.h"

namespace loudmill {

// Fails only for what waiting would not mend, such as a port that is taken.
absl::StatusOr<std::unique_ptr<LiveFeed>> OpenFeed(absl::string_view url);

// Either takes RTP if that is what comes.
absl::StatusOr<std::unique_ptr<LiveFeed>> OpenUdpFeed(const FeedUrl& url);
absl::StatusOr<std::unique_ptr<LiveFeed>> OpenSrtFeed(const FeedUrl& url);

}  // namespace loudmill

#endif  // STORAGE_LIVE_OPEN_FEED_H_
