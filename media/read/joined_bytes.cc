#include "media/read/joined_bytes.h"

#include <algorithm>
#include <array>

#include "absl/strings/str_cat.h"
#include "audio/reason.h"
#include "audio/status.h"
#include "container/open_demuxer.h"
#include "media/read/input_bytes.h"

namespace loudmill {
namespace {

// Timestamps of MPEG streams are at most 0.7 s apart.
constexpr double kLongestStampSeconds = 1;
// A shorter step that is marked as a splice was signalled as one.
constexpr double kLongestSignalledSeconds = 10;

}  // namespace

std::string PassedOverWarning(const MediaInput& input) {
  return absl::StrCat(input.display_name(), " is not media, and was left out");
}

bool JoinedBytes::Suits(absl::string_view container) {
  constexpr auto kStreams = std::to_array<absl::string_view>(
      {"mpeg-ts", "mpeg-ps", "ac3", "eac3", "dts", "adts", "loas"});
  return std::count(kStreams.begin(), kStreams.end(), container) != 0;
}

absl::StatusOr<std::unique_ptr<JoinedBytes>> JoinedBytes::Open(
    const std::vector<MediaInput>& inputs, std::string container,
    JobContext& context) {
  std::unique_ptr<JoinedBytes> bytes(
      new JoinedBytes(inputs, std::move(container), context));
  bytes->size_ = 0;
  // A file that is missing should fail before the long work.
  for (size_t index = 0; index < inputs.size(); ++index) {
    RETURN_IF_ERROR(bytes->Enter(index));
    const std::optional<uint64_t> size = bytes->source_->size();
    bytes->size_ = bytes->size_ && size ? std::optional(*bytes->size_ + *size)
                                        : std::nullopt;
  }
  return bytes;
}

absl::Status JoinedBytes::Enter(size_t index) {
  if (source_ != nullptr && source_index_ == index) return absl::OkStatus();
  auto source = context_.OpenInput(inputs_[index]);
  RETURN_IF_ERROR(At(inputs_[index].display_name(), source.status()));
  source_ = *std::move(source);
  source_index_ = index;
  return absl::OkStatus();
}

absl::Status JoinedBytes::EndFile(uint64_t end) {
  for (ends_.push_back(end); ends_.size() < inputs_.size();
       ends_.push_back(end)) {
    const MediaInput& input = inputs_[ends_.size()];
    ASSIGN_OR_RETURN(auto source, context_.OpenInput(input));
    InputBytes bytes(std::move(source), context_);
    const auto demuxer = OpenDemuxer(bytes);
    if (ReasonOf(demuxer.status()) == Reason::kNotMedia) {
      warnings_.push_back(PassedOverWarning(input));
      continue;
    }
    // A piece may be too short to open by itself.
    if (!demuxer.ok()) return absl::OkStatus();
    const std::string container = (*demuxer)->container_name();
    if (container == container_) return absl::OkStatus();
    return absl::InvalidArgumentError(
        absl::StrCat(input.display_name(), " is ", container,
                     ", and cannot be joined to ", container_));
  }
  size_ = end;
  return absl::OkStatus();
}

size_t JoinedBytes::FileAt(uint64_t offset) const {
  return std::upper_bound(ends_.begin(), ends_.end(), offset) - ends_.begin();
}

absl::StatusOr<size_t> JoinedBytes::ReadAt(uint64_t offset,
                                           std::span<uint8_t> buffer) {
  size_t done = 0;
  while (done < buffer.size()) {
    const size_t index = FileAt(offset + done);
    if (index == inputs_.size()) break;
    RETURN_IF_ERROR(Enter(index));
    const uint64_t start = index == 0 ? 0 : ends_[index - 1];
    const absl::StatusOr<size_t> count =
        source_->ReadAt(offset + done - start, buffer.subspan(done));
    RETURN_IF_ERROR(At(inputs_[index].display_name(), count.status()));
    done += *count;
    if (done < buffer.size() && index == ends_.size()) {
      ASSIGN_OR_RETURN(const uint64_t size, source_->AwaitSize());
      RETURN_IF_ERROR(EndFile(start + size));
    } else if (*count == 0) {
      return absl::DataLossError(absl::StrCat(
          inputs_[index].display_name(), " changed while it was being read"));
    }
  }
  return done;
}

absl::StatusOr<uint64_t> JoinedBytes::AwaitSize() {
  while (ends_.size() < inputs_.size()) {
    RETURN_IF_ERROR(Enter(ends_.size()));
    ASSIGN_OR_RETURN(const uint64_t size, source_->AwaitSize());
    RETURN_IF_ERROR(EndFile((ends_.empty() ? 0 : ends_.back()) + size));
  }
  return ends_.back();
}

void JoinedBytes::ReleaseBefore(uint64_t offset) {
  const size_t index = FileAt(offset);
  for (; released_files_ < index; ++released_files_) {
    if (const auto passed = context_.OpenInput(inputs_[released_files_]);
        passed.ok()) {
      (*passed)->ReleaseBefore((*passed)->size().value_or(0));
    }
  }
  if (source_index_ == index) {
    source_->ReleaseBefore(offset - (index == 0 ? 0 : ends_[index - 1]));
  }
}

absl::StatusOr<std::optional<Packet>> SeamReader::Next() {
  const CodecConfig* new_config = nullptr;
  while (true) {
    ASSIGN_OR_RETURN(std::optional<Packet> packet, packets_->Next());
    if (!packet) return packet;
    if (packet->new_config == nullptr) packet->new_config = new_config;
    if (packet->time) Time(*packet);
    const double middle_seconds =
        stamp_seconds_ +
        (static_cast<double>(packet_count_++) + 0.5) * packet_seconds_;
    if (!repeated_until_seconds_ || middle_seconds > *repeated_until_seconds_ ||
        middle_seconds < file_start_seconds_) {
      repeated_until_seconds_.reset();
      return packet;
    }
    overlap_seconds_ += packet_seconds_;
    new_config = packet->new_config;
  }
}

void SeamReader::Time(Packet& packet) {
  const double seconds = packet.time->start_seconds();
  const auto count = static_cast<double>(packet_count_);
  const double step = seconds - (stamp_seconds_ + count * packet_seconds_);
  const size_t file = bytes_.FileAt(packet.offset_bytes);
  if (file != file_) {
    if (file_ && step > kLongestSignalledSeconds) packet.discontinuity = false;
    if (file_ && -step > packet_seconds_ / 2 &&
        IsOverlap(-step, seconds - step - file_start_seconds_)) {
      repeated_until_seconds_ = seconds - step;
    }
    file_ = file;
    file_start_seconds_ = seconds;
  } else if (const double since = seconds - stamp_seconds_;
             since > 0 && since < kLongestStampSeconds && !packet.damaged) {
    packet_seconds_ = since / count;
  }
  stamp_seconds_ = seconds;
  packet_count_ = 0;
}

}  // namespace loudmill
