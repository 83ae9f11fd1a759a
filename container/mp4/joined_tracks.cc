#include "container/mp4/joined_tracks.h"

#include <algorithm>
#include <optional>
#include <span>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "codec/mpeg4/audio_specific_config.h"

namespace loudmill::mp4 {
namespace {

using mpeg4::ObjectType;

// Eight layers of nine classes, with room for their extensions.
constexpr size_t kMaxStreams = 128;

// Tracks of other types, such as SLS or MPEG Surround over AAC-LC, leave the
// one below them whole without them.
bool MayBeOneOfSeveral(const Track& track) {
  if (!track.status.ok() || track.configs.empty()) return false;
  const absl::StatusOr<CodecConfig>& config = track.configs.front();
  if (!config.ok() || config->family != CodecFamily::kMpeg4) return false;
  const auto audio = mpeg4::ParseAudioSpecificConfig(config->bytes);
  if (!audio.ok()) return false;
  const ObjectType type = audio->object_type;
  return (type >= ObjectType::kAacScalable && type <= ObjectType::kHvxc) ||
         (type >= ObjectType::kErAacLc && type <= ObjectType::kErParametric) ||
         type == ObjectType::kErAacEld;
}

// It does not seek, since the tracks' sync samples need not agree.
class JoinedReader final : public TrackReader {
 public:
  JoinedReader(std::vector<std::unique_ptr<TrackReader>> readers,
               std::vector<std::vector<uint8_t>> further_streams)
      : readers_(std::move(readers)),
        further_streams_(std::move(further_streams)) {}

  absl::StatusOr<std::optional<Packet>> Next() override {
    ASSIGN_OR_RETURN(std::optional<Packet> packet, readers_.front()->Next());
    if (!packet) return packet;
    bytes_.assign(packet->bytes.begin(), packet->bytes.end());
    part_starts_.clear();
    for (const auto& reader : std::span(readers_).subspan(1)) {
      part_starts_.push_back(bytes_.size());
      ASSIGN_OR_RETURN(const std::optional<Packet> part, reader->Next());
      packet->damaged |= !part || part->damaged;
      if (!part) continue;
      if (part->new_config != nullptr) {
        return absl::UnimplementedError(
            "a change of configuration in a dependent track is not "
            "implemented");
      }
      RETURN_IF_ERROR(
          CheckLimit(Limit::kPacketBytes, bytes_.size() + part->bytes.size()));
      bytes_.insert(bytes_.end(), part->bytes.begin(), part->bytes.end());
    }
    if (packet->new_config != nullptr) {
      config_ = *packet->new_config;
      config_.further_streams = further_streams_;
      packet->new_config = &config_;
    }
    packet->bytes = bytes_;
    packet->part_starts = part_starts_;
    return packet;
  }

 private:
  std::vector<std::unique_ptr<TrackReader>> readers_;
  std::vector<std::vector<uint8_t>> further_streams_;
  CodecConfig config_;
  std::vector<uint8_t> bytes_;
  std::vector<size_t> part_starts_;
};

}  // namespace

std::vector<std::vector<size_t>> GroupTracks(const Movie& movie) {
  const std::vector<Track>& tracks = movie.audio_tracks;
  std::vector<std::vector<size_t>> groups;
  for (size_t i = 0; i < tracks.size(); ++i) {
    const auto below =
        std::ranges::find_if(groups, [&](const std::vector<size_t>& group) {
          return std::ranges::any_of(group, [&](size_t member) {
            return tracks[member].id == tracks[i].depends_on_id;
          });
        });
    if (tracks[i].depends_on_id != 0 && below != groups.end() &&
        below->size() < kMaxStreams && MayBeOneOfSeveral(tracks[i]) &&
        MayBeOneOfSeveral(tracks[below->front()])) {
      below->push_back(i);
    } else {
      groups.push_back({i});
    }
  }
  return groups;
}

std::unique_ptr<TrackReader> JoinReaders(
    std::vector<std::unique_ptr<TrackReader>> readers,
    std::vector<std::vector<uint8_t>> further_streams) {
  if (readers.size() == 1) return std::move(readers.front());
  return std::make_unique<JoinedReader>(std::move(readers),
                                        std::move(further_streams));
}

}  // namespace loudmill::mp4
