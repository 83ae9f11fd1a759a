#include "container/ogg/chain.h"

#include <algorithm>
#include <array>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "audio/status.h"

namespace loudmill::ogg {
namespace {

// The bytes from `start` up to the next link, which reading them finds.
class LinkSource final : public ByteSource {
 public:
  LinkSource(ByteSource& file, uint64_t start) : file_(file), start_(start) {}

  absl::StatusOr<size_t> ReadAt(uint64_t offset,
                                std::span<uint8_t> buffer) override {
    RETURN_IF_ERROR(SearchTo(offset + buffer.size()));
    const uint64_t left = std::max(offset, searched_) - offset;
    return file_.ReadAt(start_ + offset,
                        buffer.first(std::min<uint64_t>(left, buffer.size())));
  }
  std::optional<uint64_t> size() const override {
    return has_ended_ ? std::optional(searched_) : std::nullopt;
  }
  absl::StatusOr<uint64_t> AwaitSize() override {
    RETURN_IF_ERROR(SearchTo(UINT64_MAX));
    return searched_;
  }
  void ReleaseBefore(uint64_t offset) override {
    file_.ReleaseBefore(start_ + offset);
  }

  uint64_t start() const { return start_; }
  // As far as it has been read. Pages of headers have a granule position of 0.
  bool has_audio() const { return has_audio_; }
  absl::StatusOr<std::optional<uint64_t>> NextStart() {
    RETURN_IF_ERROR(SearchTo(UINT64_MAX));
    return is_followed_ ? std::optional(start_ + searched_) : std::nullopt;
  }

 private:
  // Of a page's header, up to the end of its sequence number.
  static constexpr size_t kMarkBytes = 22;
  static constexpr size_t kSearchBytes = 4 << 10;

  // Pages are found by their marks, so that damage hides no link. The first
  // pages of all of a link's streams come before any other.
  absl::Status SearchTo(uint64_t end) {
    constexpr absl::string_view kCapture("OggS\0", 5);  // And the version.
    constexpr absl::string_view kZeros("\0\0\0\0\0\0\0\0", 8);
    constexpr uint8_t kFirstPage = 2;
    std::array<uint8_t, kSearchBytes + kMarkBytes> bytes;
    while (!has_ended_ && searched_ < end) {
      ASSIGN_OR_RETURN(const size_t count,
                       file_.ReadAt(start_ + searched_, bytes));
      const absl::string_view text(reinterpret_cast<char*>(bytes.data()),
                                   count);
      has_ended_ = count < bytes.size();
      size_t length = has_ended_ ? count : kSearchBytes;
      for (size_t at = text.find(kCapture);
           at < length && at + kMarkBytes <= count;
           at = text.find(kCapture, at + 1)) {
        if ((bytes[at + 5] & kFirstPage) == 0) {
          is_past_first_pages_ = true;
          has_audio_ |= text.substr(at + 6, 8) != kZeros;
        } else if (is_past_first_pages_ &&
                   absl::StartsWith(kZeros, text.substr(at + 18, 4))) {
          length = at;
          has_ended_ = is_followed_ = true;
        }
      }
      searched_ += length;
    }
    return absl::OkStatus();
  }

  ByteSource& file_;
  uint64_t start_;
  uint64_t searched_ = 0;  // So many bytes are known to be the link's.
  bool is_past_first_pages_ = false;
  bool has_audio_ = false;
  bool has_ended_ = false;
  bool is_followed_ = false;
};

struct Link {
  Link(ByteSource& file, uint64_t start) : source(file, start) {}

  LinkSource source;
  std::unique_ptr<Demuxer> demuxer;
};

class ChainReader final : public TrackReader {
 public:
  // `warning` is set at the first fault that is survived in a later link.
  ChainReader(ByteSource& file, const OpenLink& open_link, size_t track,
              std::shared_ptr<Link> link, std::unique_ptr<TrackReader> reader,
              std::string& warning)
      : file_(file),
        open_link_(open_link),
        track_(track),
        link_(std::move(link)),
        reader_(std::move(reader)),
        warning_(warning) {}

  absl::StatusOr<std::optional<Packet>> Next() override {
    while (true) {
      if (reader_ != nullptr) {
        ASSIGN_OR_RETURN(const auto packet, InLink(reader_->Next()));
        if (packet) return Placed(*packet);
        const StreamNotes notes = link_->demuxer->notes(track_);
        if (!notes.warnings.empty()) Warn(notes.warnings.back());
      }
      ASSIGN_OR_RETURN(const auto start, link_->source.NextStart());
      if (!start) return std::nullopt;
      const absl::Status opened = Enter(*start);
      if (absl::IsInvalidArgument(opened) || absl::IsDataLoss(opened)) {
        Warn(opened.message());
        return Packet{.offset_bytes = *start, .damaged = true};
      }
      RETURN_IF_ERROR(At(Place(), opened));
    }
  }

 private:
  absl::Status Enter(uint64_t start) {
    reader_.reset();
    is_in_first_link_ = false;
    link_ = std::make_shared<Link>(file_, start);
    ASSIGN_OR_RETURN(link_->demuxer, open_link_(link_->source));
    if (track_ >= link_->demuxer->tracks().size())
      return absl::DataLossError("it lacks this track");
    ASSIGN_OR_RETURN(reader_, link_->demuxer->OpenTrack(track_));
    is_at_link_start_ = true;
    return absl::OkStatus();
  }

  // Each link has its own configuration, clock and pre-skip.
  Packet Placed(Packet packet) {
    packet.offset_bytes += link_->source.start();
    if (!std::exchange(is_at_link_start_, false)) return packet;
    const AudioTrack& track = link_->demuxer->tracks()[track_];
    packet.new_config = &*track.config;
    packet.discontinuity = true;
    if (!track.edits.empty()) {
      packet.trim_start_frames =
          static_cast<uint32_t>(track.edits.front().start.ticks);
    }
    return packet;
  }

  std::string Place() const {
    return absl::StrCat("the link that starts at byte ", link_->source.start());
  }
  absl::StatusOr<std::optional<Packet>> InLink(
      absl::StatusOr<std::optional<Packet>> packet) const {
    if (packet.ok() || is_in_first_link_) return packet;
    return At(Place(), packet.status());
  }
  void Warn(absl::string_view text) {
    if (warning_.empty() && !is_in_first_link_)
      warning_ = absl::StrCat(Place(), ": ", text);
  }

  ByteSource& file_;
  const OpenLink& open_link_;
  size_t track_;
  std::shared_ptr<Link> link_;
  std::unique_ptr<TrackReader> reader_;  // Null in a link that is broken.
  std::string& warning_;
  bool is_in_first_link_ = true;
  bool is_at_link_start_ = false;
};

class Chain final : public Demuxer {
 public:
  Chain(ByteSource& file, OpenLink open_link, std::shared_ptr<Link> first)
      : file_(file),
        open_link_(std::move(open_link)),
        first_(std::move(first)),
        warnings_(first_->demuxer->tracks().size()) {}

  std::string container_name() const override { return "ogg"; }
  const std::vector<AudioTrack>& tracks() const override {
    return first_->demuxer->tracks();
  }

  absl::StatusOr<std::unique_ptr<TrackReader>> OpenTrack(
      size_t index) override {
    ASSIGN_OR_RETURN(auto reader, first_->demuxer->OpenTrack(index));
    return std::make_unique<ChainReader>(file_, open_link_, index, first_,
                                         std::move(reader), warnings_[index]);
  }

  StreamNotes notes(size_t index) const override {
    StreamNotes notes = first_->demuxer->notes(index);
    if (!warnings_[index].empty()) notes.warnings.push_back(warnings_[index]);
    return notes;
  }

 private:
  ByteSource& file_;
  OpenLink open_link_;
  std::shared_ptr<Link> first_;
  std::vector<std::string> warnings_;  // Of each track.
};

}  // namespace

absl::StatusOr<std::unique_ptr<Demuxer>> OpenChain(ByteSource& source,
                                                   OpenLink open_link) {
  for (uint64_t start = 0;;) {
    auto link = std::make_shared<Link>(source, start);
    absl::StatusOr<std::unique_ptr<Demuxer>> demuxer = open_link(link->source);
    if (demuxer.ok()) {
      link->demuxer = *std::move(demuxer);
      return std::make_unique<Chain>(source, std::move(open_link),
                                     std::move(link));
    }
    // Some recorders write the headers twice.
    if (link->source.has_audio()) return demuxer;
    ASSIGN_OR_RETURN(const auto next, link->source.NextStart());
    if (!next || link->source.has_audio()) return demuxer;
    start = *next;
  }
}

}  // namespace loudmill::ogg
