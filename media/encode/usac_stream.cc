#include "media/encode/usac_stream.h"

#include <algorithm>
#include <deque>
#include <utility>

#include "absl/strings/str_cat.h"
#include "analysis/meter.h"
#include "audio/append.h"
#include "audio/for_each_block.h"
#include "audio/status.h"
#include "codec/drc/metadata.h"
#include "codec/open_decoder.h"
#include "codec/open_encoder.h"
#include "media/tag/box_maker.h"

namespace loudmill {
namespace {

constexpr size_t kBufferBytes = 256 << 10;
constexpr size_t kMostStreams = 16;

// Lets several readers have one source. It keeps the blocks that some have read
// and others have not, so they should keep in step.
class Tee {
 public:
  class Branch final : public BlockSource {
   public:
    explicit Branch(Tee& tee) : tee_(tee) {}
    absl::StatusOr<AudioBlock> Next() override { return tee_.Next(*this); }

   private:
    friend class Tee;
    Tee& tee_;
    size_t blocks_read_ = 0;
  };

  explicit Tee(BlockSource& source) : source_(source) {}

  // Add all of them before any is read.
  BlockSource& AddBranch() { return branches_.emplace_back(*this); }

 private:
  absl::StatusOr<AudioBlock> Next(Branch& branch) {
    if (branches_.size() == 1) return source_.Next();
    // Each reader may still be using its latest block.
    while (std::ranges::all_of(branches_, [&](const Branch& other) {
      return other.blocks_read_ > dropped_ + 1;
    })) {
      kept_.pop_front();
      ++dropped_;
    }
    if (branch.blocks_read_ == dropped_ + kept_.size()) {
      if (has_ended_) return AudioBlock();
      ASSIGN_OR_RETURN(const AudioBlock block, source_.Next());
      has_ended_ = block.empty();
      if (has_ended_) return block;
      BlockBuffer& copy = kept_.emplace_back(
          AudioFormat{block.format->sample_rate_hz, block.format->layout},
          block.frames);
      for (size_t i = 0; i < block.channel_count(); ++i)
        std::ranges::copy(block.channel(i), copy.channel(i).begin());
    }
    const BlockBuffer& kept = kept_[branch.blocks_read_++ - dropped_];
    return kept.View(kept.capacity_frames());
  }

  BlockSource& source_;
  std::deque<Branch> branches_;
  std::deque<BlockBuffer> kept_;
  size_t dropped_ = 0;
  bool has_ended_ = false;
};

std::vector<uint8_t> LoudnessInfoOf(std::span<const LoudnessFigures> signals) {
  std::vector<DeclaredLoudness> values;
  for (const LoudnessFigures& figures : signals)
    values.push_back(ToDeclared(figures));
  return drc::WriteLoudnessInfoSet(values);
}

EncoderOptions CodingOf(const UsacOptions& options, size_t index) {
  EncoderOptions coding = {.codec = "usac",
                           .format = options.format,
                           .bits_per_second = options.bits_per_second[index]};
  if (options.bits_per_second.size() > 1) coding.usac.stream_id = index + 1;
  if (options.adds_drc) {
    coding.usac.drc_config = drc::WriteConfig(
        DrcSets::kEffects, static_cast<int>(options.format.channel_count()));
    coding.usac.drc_gain_bytes = DrcSets::kPayloadBytes;
  }
  // Until it is measured, figures that take as much room.
  const LoudnessFigures any = {
      .integrated_lufs = 0, .true_peak_dbtp = 0, .sample_peak_dbfs = 0};
  coding.usac.loudness_info = LoudnessInfoOf(
      std::vector(options.adds_drc ? 1 + DrcSets::kEffects.size() : 1, any));
  return coding;
}

}  // namespace

absl::StatusOr<std::vector<std::unique_ptr<UsacStream>>> UsacStream::Encode(
    const UsacOptions& options, BlockSource& audio, JobContext& context) {
  struct Running {
    std::unique_ptr<Encoder> encoder;
    UsacStream* stream;
  };
  if (options.bits_per_second.size() > kMostStreams) {
    return absl::OutOfRangeError(
        absl::StrCat("a ladder has at most ", kMostStreams, " bit rates"));
  }
  Tee tee(audio);
  std::vector<std::unique_ptr<UsacStream>> streams;
  std::vector<Running> running;
  for (size_t i = 0; i < options.bits_per_second.size(); ++i) {
    UsacStream& stream =
        *streams.emplace_back(new UsacStream(CodingOf(options, i), context));
    ASSIGN_OR_RETURN(auto encoder,
                     OpenEncoder(stream.coding_, tee.AddBranch()));
    stream.stream_ = encoder->stream();
    running.push_back({std::move(encoder), &stream});
  }
  while (!running.empty()) {
    const auto last = std::ranges::min_element(
        running, {}, [](const Running& one) { return one.stream->frames_; });
    ASSIGN_OR_RETURN(const std::optional<Packet> packet, last->encoder->Next());
    if (packet) {
      RETURN_IF_ERROR(last->stream->Store(*packet));
    } else {
      last->stream->warnings_ = last->encoder->warnings();
      running.erase(last);
    }
  }
  context.ReportProgress("measuring the stream", std::nullopt);
  for (const auto& stream : streams)
    RETURN_IF_ERROR(stream->AddMetadata(options.measures_dialogue));
  return streams;
}

UsacStream::UsacStream(EncoderOptions coding, JobContext& context)
    : coding_(std::move(coding)),
      context_(context),
      file_(context.CreateScratch()) {}

absl::Status UsacStream::Store(const Packet& packet) {
  buffer_.insert(buffer_.end(), packet.bytes.begin(), packet.bytes.end());
  sizes_.push_back(packet.bytes.size());
  if (packet.is_sync) sync_samples_.push_back(sizes_.size());
  frames_ += packet.time->duration_ticks;
  return buffer_.size() < kBufferBytes ? absl::OkStatus() : Flush();
}

absl::Status UsacStream::Flush() {
  RETURN_IF_ERROR(file_->Append(buffer_));
  buffer_.clear();
  return absl::OkStatus();
}

absl::Status UsacStream::AddMetadata(bool measures_dialogue) {
  RETURN_IF_ERROR(Flush());
  reader_ = file_->ReadBack();
  const bool adds_drc = coding_.usac.drc_gain_bytes > 0;
  const MeterOptions metering = {.dialogue = measures_dialogue};
  // The gains follow the decoded audio, whose peaks are not the input's.
  FrameLevels levels(static_cast<double>(stream_.packet_frames) /
                     coding_.format.sample_rate_hz);
  ASSIGN_OR_RETURN(measurement_,
                   Measure(drc::kNoDrcSetId,
                           adds_drc ? levels.Watching(metering) : metering));
  signals_ = {measurement_.Figures()};
  if (!adds_drc) return Rewind();
  drc_.emplace(levels);
  for (int id = 1; id <= std::ssize(DrcSets::kEffects); ++id) {
    ASSIGN_OR_RETURN(const Measurement heard, Measure(id, metering));
    signals_.push_back(heard.Figures());
  }
  Append(warnings_, DrcSets::Warnings(std::span(signals_).subspan(1)));
  return Rewind();
}

absl::Status UsacStream::Rewind() {
  coding_.usac.loudness_info = LoudnessInfoOf(signals_);
  ASSIGN_OR_RETURN(restamper_, usac::encoding::Restamper::Create(coding_));
  stream_.config.bytes = restamper_.audio_specific_config();
  next_ = 0;
  next_offset_ = 0;
  return absl::OkStatus();
}

absl::StatusOr<Measurement> UsacStream::Measure(int drc_set_id,
                                                const MeterOptions& options) {
  RETURN_IF_ERROR(Rewind());
  const DrcRequest request = {.exact_set_id = drc_set_id};
  ASSIGN_OR_RETURN(
      const auto decoder,
      OpenDecoder(
          stream_.config, *this,
          {.drc = drc_set_id != drc::kNoDrcSetId ? &request : nullptr}));
  Meter meter(options);
  uint64_t frames_left = frames_;
  RETURN_IF_ERROR(ForEachBlock(*decoder, [&](AudioBlock block) {
    if (block.damaged)
      return absl::InternalError(
          "the encoder made a frame that does not decode");
    block = block.TakeFront(frames_left);
    frames_left -= block.frames;
    return meter.Add(block);
  }));
  meter.Finish();
  return meter.measurement();
}

absl::StatusOr<std::optional<Packet>> UsacStream::Next() {
  if (next_ == sizes_.size()) return std::nullopt;
  RETURN_IF_ERROR(context_.CheckWanted());
  const auto index = static_cast<int64_t>(next_);
  buffer_.resize(sizes_[next_++]);
  RETURN_IF_ERROR(reader_->ReadExactly(next_offset_, buffer_));
  next_offset_ += buffer_.size();
  // A frame's node is at its end, and holds for the audio of the next frame:
  // ISO/IEC 23003-3 Amd.3, 4.6.
  const auto write_gains = [&](int64_t frame, BitWriter& bits) {
    if (drc_) drc_->WriteNodes(frame + 2, bits);
  };
  const int64_t start = index * stream_.packet_frames;
  const auto frames = std::min<int64_t>(stream_.packet_frames,
                                        static_cast<int64_t>(frames_) - start);
  return Packet{
      .bytes = restamper_.Restamp(index, buffer_, write_gains),
      .trim_end_frames = static_cast<uint32_t>(stream_.packet_frames - frames),
      .time = PacketTime{start, frames, coding_.format.sample_rate_hz},
      .is_sync = std::ranges::binary_search(sync_samples_, next_)};
}

absl::StatusOr<std::unique_ptr<Encoder>> OpenMeasuredEncoder(
    const EncoderOptions& options, bool adds_drc, BlockSource& audio,
    JobContext& context) {
  if (options.codec != "usac") return OpenEncoder(options, audio);
  ASSIGN_OR_RETURN(
      auto streams,
      UsacStream::Encode({options.format, {options.bits_per_second}, adds_drc},
                         audio, context));
  return std::move(streams.front());
}

}  // namespace loudmill
