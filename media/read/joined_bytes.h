// Joins the files of a stream that a recorder may cut at any byte, as MPEG-TS.

#ifndef MEDIA_READ_JOINED_BYTES_H_
#define MEDIA_READ_JOINED_BYTES_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/string_view.h"
#include "audio/byte_source.h"
#include "container/demuxer.h"
#include "media/job_context.h"

namespace loudmill {

// A file that starts so far before the end of the last overlaps it. Further
// back, or at the start of the last, its clock has started anew.
inline bool IsOverlap(double seconds, double earlier_file_seconds) {
  constexpr double kLongestOverlapSeconds = 600;
  return seconds > 0 && seconds <= kLongestOverlapSeconds &&
         seconds < earlier_file_seconds - 0.1;
}

// What is said of a file among the joined ones that is not media.
std::string PassedOverWarning(const MediaInput& input);

class JoinedBytes final : public ByteSource {
 public:
  // Whether a container of that name is joined in this way.
  static bool Suits(absl::string_view container);

  // The first of `inputs` is of `container`. Each other is looked at when it is
  // reached, and passed over if it is not media.
  static absl::StatusOr<std::unique_ptr<JoinedBytes>> Open(
      const std::vector<MediaInput>& inputs, std::string container,
      JobContext& context);

  absl::StatusOr<size_t> ReadAt(uint64_t offset,
                                std::span<uint8_t> buffer) override;
  // It counts files that may yet be passed over.
  std::optional<uint64_t> size() const override { return size_; }
  absl::StatusOr<uint64_t> AwaitSize() override;
  void ReleaseBefore(uint64_t offset) override;

  // The index of the file that has a byte that was read.
  size_t FileAt(uint64_t offset) const;
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  JoinedBytes(std::vector<MediaInput> inputs, std::string container,
              JobContext& context)
      : inputs_(std::move(inputs)),
        container_(std::move(container)),
        context_(context) {}

  absl::Status Enter(size_t index);
  // Ends the latest file at `end`, and finds the next that is media.
  absl::Status EndFile(uint64_t end);

  std::vector<MediaInput> inputs_;
  std::string container_;
  JobContext& context_;
  std::optional<uint64_t> size_;
  std::vector<uint64_t> ends_;  // Of the files that were read to their end.
  std::unique_ptr<ByteSource> source_;
  size_t source_index_ = 0;
  size_t released_files_ = 0;
  std::vector<std::string> warnings_;
};

// A track of those bytes. Between two files a step forward is a gap however
// long, and what the later file repeats is left out.
class SeamReader final : public TrackReader {
 public:
  SeamReader(std::unique_ptr<TrackReader> packets, const JoinedBytes& bytes)
      : packets_(std::move(packets)), bytes_(bytes) {}

  absl::StatusOr<std::optional<Packet>> Next() override;
  TrackEvents TakeEvents() override { return packets_->TakeEvents(); }

  // How much was left out since the last call.
  double TakeOverlapSeconds() { return std::exchange(overlap_seconds_, 0); }

 private:
  void Time(Packet& packet);

  std::unique_ptr<TrackReader> packets_;
  const JoinedBytes& bytes_;
  std::optional<size_t> file_;
  double file_start_seconds_ = 0;
  // The latest timestamp, the packets from there on, and the length of each.
  double stamp_seconds_ = 0;
  uint64_t packet_count_ = 0;
  double packet_seconds_ = 0;
  std::optional<double> repeated_until_seconds_;
  double overlap_seconds_ = 0;
};

}  // namespace loudmill

#endif  // MEDIA_READ_JOINED_BYTES_H_
