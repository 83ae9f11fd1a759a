#include "container/libav/stream_reader.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "audio/status.h"
#include "codec/libav/log.h"
#include "container/libav/file_facts.h"

namespace loudmill::libav {
namespace {

// MXF states lengths in whole pictures.
constexpr double kLengthToleranceSeconds = 0.05;

}  // namespace

StreamReader::StreamReader(SharedFile& file, std::unique_ptr<Input> input,
                           size_t stream_index, std::string& warning)
    : file_(file),
      input_(std::move(input)),
      stream_(*input_->streams()[stream_index]),
      warning_(warning),
      stated_ticks_(stream_.duration) {
  for (AVStream* stream : input_->streams()) {
    if (stream != &stream_) stream->discard = AVDISCARD_ALL;
  }
  file_.open_inputs.push_back(input_.get());
}

StreamReader::~StreamReader() { std::erase(file_.open_inputs, input_.get()); }

absl::StatusOr<std::optional<Packet>> StreamReader::Next() {
  while (true) {
    Release();
    ASSIGN_OR_RETURN(const bool has_packet, input_->Read(*packet_));
    if (!has_packet) {
      RETURN_IF_ERROR(CheckEnd());
      return std::nullopt;
    }
    if (packet_->pos >= 0) offset_ = packet_->pos;
    if (!Log().empty()) Warn(LastError());
    if (packet_->stream_index == stream_.index) return Take();
    // It has only just appeared, or was read ahead.
    input_->streams()[packet_->stream_index]->discard = AVDISCARD_ALL;
  }
}

Packet StreamReader::Take() {
  Packet packet = {std::span(packet_->data, packet_->size), offset_};
  read_ticks_ += static_cast<double>(packet_->duration);
  // The flag is also set for a short last read, as at the end of any capture.
  if (file_.format.name == "mpeg-ts" &&
      input_->context().pb->eof_reached == 0 &&
      (packet_->flags & AV_PKT_FLAG_CORRUPT) != 0) {
    packet.damaged = true;
    Warn("packets are missing or broken");
  }
  size_t size = 0;
  const uint8_t* skip = Av().av_packet_get_side_data(
      packet_.get(), AV_PKT_DATA_SKIP_SAMPLES, &size);
  if (skip != nullptr && size >= 8) {
    std::memcpy(&packet.trim_start_frames, skip, 4);
    std::memcpy(&packet.trim_end_frames, skip + 4, 4);
  }
  if (file_.format.name == "ogg") FollowOggChain(packet);
  // The track's edit has that already.
  if (std::exchange(is_first_, false) &&
      stream_.codecpar->initial_padding > 0) {
    packet.trim_start_frames = 0;
  }
  return packet;
}

// libavformat reads the headers of a further link into the stream, and tells
// nobody. Equal headers show only by a new pre-skip.
void StreamReader::FollowOggChain(Packet& packet) {
  const AVCodecParameters& codec = *stream_.codecpar;
  const std::span<const uint8_t> header(codec.extradata, codec.extradata_size);
  if (packet.trim_start_frames == 0 &&
      std::equal(header.begin(), header.end(), link_.bytes.begin(),
                 link_.bytes.end())) {
    return;
  }
  link_ = {.family = CodecFamily::kLibav,
           .bytes = {header.begin(), header.end()}};
  if (!is_first_) packet.new_config = &link_;
}

// libavformat ends a file that was cut like any other.
absl::Status StreamReader::CheckEnd() {
  if (file_.stated_bytes != 0) {
    ASSIGN_OR_RETURN(const uint64_t size, file_.source.AwaitSize());
    if (size < file_.stated_bytes) {
      return absl::DataLossError(
          absl::StrCat("cut short: the input ends at byte ", size,
                       ", but should reach byte ", file_.stated_bytes));
    }
  }
  if (file_.format.name == "ogg") {
    // A recording of a live stream has no end either.
    ASSIGN_OR_RETURN(const bool has_end, HasOggEnd(file_.source));
    if (!has_end) Warn("the stream has no last page, so it may be cut short");
  }
  const double tick_seconds = av_q2d(stream_.time_base);
  const double read_seconds = read_ticks_ * tick_seconds;
  const double stated_seconds =
      static_cast<double>(stated_ticks_) * tick_seconds;
  if (read_seconds + kLengthToleranceSeconds >= stated_seconds ||
      (read_ticks_ == 0 && !is_first_)) {
    return absl::OkStatus();
  }
  const std::string message =
      absl::StrFormat("cut short: the audio ends at %.3f s of a stated %.3f s",
                      read_seconds, stated_seconds);
  if (file_.format.Has(Format::kStatesLength)) {
    return absl::DataLossError(absl::StrCat("byte ", offset_, ": ", message));
  }
  // Editors that cut MP3 files seldom correct the Xing header.
  if (file_.format.name == "mpeg-audio") Warn(message);
  return absl::OkStatus();
}

void StreamReader::Release() {
  uint64_t needed = UINT64_MAX;
  for (const Input* input : file_.open_inputs) {
    needed = std::min(needed, input->needed_offset());
  }
  // CheckEnd() looks back that far.
  if (needed > kMaxOggPageBytes)
    file_.source.ReleaseBefore(needed - kMaxOggPageBytes);
}

void StreamReader::Warn(absl::string_view text) {
  if (!warning_.empty() || text.empty()) return;
  warning_ =
      absl::StrCat(file_.format.name, " near byte ", offset_, ": ", text);
}

}  // namespace loudmill::libav
