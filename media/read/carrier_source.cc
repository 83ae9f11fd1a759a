#include "media/read/carrier_source.h"

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "audio/append.h"
#include "audio/status.h"
#include "codec/libav/named_config.h"
#include "codec/open_decoder.h"
#include "codec/st337/bursts.h"
#include "codec/st337/payload.h"
#include "container/transport/unit_reader.h"
#include "media/read/clocked_source.h"
#include "media/read/gap_filler.h"
#include "media/read/gap_log.h"

namespace loudmill {
namespace {

constexpr uint32_t kLowestCarrierHz = 32000;
// More than the 6144 frames from one burst of E-AC-3 to the next.
constexpr size_t kPeekedFrames = 6400;
constexpr double kLongestLeadInSeconds = 120;
// A carrier may start and end this far from a whole burst.
constexpr double kLongestPeriodSeconds = 0.15;

class BurstPackets final : public TrackReader {
 public:
  BurstPackets(BlockSource& carrier, st337::Packing packing)
      : bursts_(carrier, packing) {}

  // Returns the codec of the first burst.
  absl::StatusOr<absl::string_view> Start() {
    ASSIGN_OR_RETURN(burst_, bursts_.Next());
    if (burst_ == nullptr) {
      return absl::UnimplementedError(
          "this is not PCM but bursts (SMPTE ST 337), and none holds audio");
    }
    is_held_ = true;
    data_type_ = burst_->data_type;
    codec_ = PayloadOf(*burst_).codec;
    if (!codec_.empty()) return codec_;
    return absl::UnimplementedError(
        absl::StrCat("this is not PCM but ", st337::DataTypeName(data_type_),
                     " in bursts (SMPTE ST 337), which is not implemented"));
  }

  absl::StatusOr<std::optional<Packet>> Next() override {
    if (!std::exchange(is_held_, false)) {
      ASSIGN_OR_RETURN(burst_, bursts_.Next());
    }
    if (burst_ == nullptr) return std::nullopt;
    const auto [codec, frames] = PayloadOf(*burst_);
    // One decoder takes AC-3 and E-AC-3. A payload of no codec is damage.
    if (!codec.empty() && codec != codec_ &&
        !(codec.substr(codec.size() - 3) == "ac3" &&
          codec_.substr(codec_.size() - 3) == "ac3")) {
      return absl::UnimplementedError(absl::StrFormat(
          "at %.2f s the bursts change from %s to %s, which is not "
          "implemented; select one stretch by its time",
          seconds(), codec_, codec));
    }
    if (codec == "dolby_e") layout_ = DolbyELayout(*burst_);
    constexpr uint32_t kMicroseconds = 1'000'000;
    return Packet{
        .bytes = frames,
        .offset_bytes = std::exchange(offset_, offset_ + frames.size()),
        .damaged = burst_->damaged,
        .time = PacketTime{std::llround(seconds() * kMicroseconds), 0,
                           kMicroseconds}};
  }

  // Of the latest burst.
  double seconds() const { return bursts_.SecondsAt(burst_->first_word); }
  const ChannelLayout& layout() const { return layout_; }
  const st337::BurstReader& bursts() const { return bursts_; }

 private:
  st337::BurstReader bursts_;
  const st337::Burst* burst_ = nullptr;
  bool is_held_ = false;
  uint32_t data_type_ = 0;
  absl::string_view codec_;
  ChannelLayout layout_;  // Where the decoder's is not to be believed.
  uint64_t offset_ = 0;   // Among the payloads.
};

// The coded audio on its carrier's clock, so that lost bursts are a gap.
class BurstDecoder final : public Decoder {
 public:
  BurstDecoder(BlockSource& carrier, st337::Packing packing,
               double start_seconds)
      : packing_(packing),
        start_seconds_(start_seconds),
        seconds_(start_seconds) {
    auto bursts = std::make_unique<BurstPackets>(carrier, packing);
    bursts_ = bursts.get();
    packets_ = std::move(bursts);
  }

  absl::Status Start() {
    ASSIGN_OR_RETURN(const absl::string_view codec, bursts_->Start());
    const double lead_seconds = bursts_->seconds();
    CodecConfig config = transport::InBandConfig();
    if (codec == "adts" || codec == "loas") {
      using enum transport::Framing;
      packets_ = MakeUnitReader(codec == "adts" ? kAdts : kLoas,
                                std::move(packets_), framing_notes_);
    } else {
      ASSIGN_OR_RETURN(config, libav::ConfigOfCodec(std::string(codec)));
    }
    ASSIGN_OR_RETURN(decoder_,
                     OpenDecoder(config, stamped_.emplace(*packets_)));
    clocked_.emplace(*decoder_, *stamped_);
    Adopt(decoder_->format());
    if (lead_seconds < kLongestPeriodSeconds) return absl::OkStatus();
    return silence_.Open(lead_seconds, format_.sample_rate_hz, lead_seconds);
  }

  absl::StatusOr<AudioBlock> Next() override {
    AudioBlock block;
    if (!silence_.is_open() && !has_ended_) {
      ASSIGN_OR_RETURN(block, clocked_->Next());
      if (block.empty()) RETURN_IF_ERROR(End());
    }
    if (silence_.is_open()) {
      block = silence_.Take({&format_});
      block.damaged = has_ended_;
    }
    if (block.empty()) return block;
    Adopt(*block.format);
    block.format = &format_;
    const double start = seconds_;
    block.set_seconds(start);
    seconds_ += block.duration_seconds();
    if (clocked_->is_in_gap()) gaps_.Add({start, seconds_});
    return block;
  }

  std::string codec_name() const override { return decoder_->codec_name(); }
  const AudioFormat& format() const override { return format_; }

  StreamNotes notes() const override {
    StreamNotes notes = decoder_->notes();
    const char* carriage = packing_ == st337::Packing::kBursts
                               ? "bursts (SMPTE ST 337)"
                               : "bare frames";
    notes.properties.push_back({"carried_as_pcm", carriage});
    notes.warnings.push_back(absl::StrCat("this is not PCM but ", codec_name(),
                                          " in ", carriage,
                                          ", and was decoded"));
    if (bursts_->bursts().has_further_stream()) {
      notes.warnings.emplace_back("the bursts' further streams are left out");
    }
    Append(notes.warnings, framing_notes_.warnings);
    Append(notes.warnings, gaps_.Warnings());
    return notes;
  }

 private:
  void Adopt(const AudioFormat& format) {
    format_ = format;
    if (bursts_->layout().size() == format.channel_count()) {
      format_.layout = bursts_->layout();
    }
  }

  // Where the bursts stop before their carrier does, a receiver goes mute.
  absl::Status End() {
    has_ended_ = true;
    const st337::BurstReader& bursts = bursts_->bursts();
    const double missing = start_seconds_ + bursts.seconds_read() - seconds_;
    if (missing < 2 * kLongestPeriodSeconds && !bursts.has_damage()) {
      return absl::OkStatus();
    }
    return silence_.Open(std::max(missing, 0.01), format_.sample_rate_hz,
                         bursts.seconds_read());
  }

  st337::Packing packing_;
  double start_seconds_;
  double seconds_;  // Of the coming block.
  BurstPackets* bursts_;
  StreamNotes framing_notes_;
  std::unique_ptr<TrackReader> packets_;  // Is or owns `bursts_`.
  std::optional<StampedPackets> stamped_;
  std::unique_ptr<Decoder> decoder_;
  std::optional<ClockedSource> clocked_;
  AudioFormat format_;
  GapFiller silence_;
  GapLog gaps_;
  bool has_ended_ = false;
};

}  // namespace

absl::StatusOr<std::unique_ptr<CarrierSource>> CarrierSource::Open(
    BlockSource& source, const AudioFormat& expected,
    const CarrierOptions& options) {
  std::unique_ptr<CarrierSource> carrier(
      new CarrierSource(source, options.watches));
  if (expected.channel_count() > 2 ||
      expected.sample_rate_hz < kLowestCarrierHz) {
    return carrier;
  }
  std::vector<st337::Word> words;
  std::optional<double> start_seconds;
  const size_t wanted = kPeekedFrames * expected.channel_count();
  while (words.size() < wanted) {
    const AudioBlock block = carrier->peeked_.Peek();
    if (block.empty()) break;
    if (!start_seconds) start_seconds = block.seconds();
    if (options.waits && words.empty() && PeekedSource::IsSilent(block) &&
        block.seconds() - *start_seconds < kLongestLeadInSeconds) {
      continue;
    }
    st337::AppendWords(block, words);
  }
  const std::optional<st337::Packing> packing = st337::FindPacking(words);
  if (!packing) return carrier;
  auto decoder = std::make_unique<BurstDecoder>(carrier->peeked_, *packing,
                                                start_seconds.value_or(0));
  RETURN_IF_ERROR(decoder->Start());
  carrier->decoder_ = std::move(decoder);
  return carrier;
}

CarrierSource::CarrierSource(BlockSource& source, bool watches)
    : peeked_(source), watches_(watches) {}

CarrierSource::~CarrierSource() = default;

const Decoder* CarrierSource::decoder() const { return decoder_.get(); }

absl::StatusOr<AudioBlock> CarrierSource::Next() {
  if (decoder_ != nullptr) return decoder_->Next();
  ASSIGN_OR_RETURN(const AudioBlock block, peeked_.Next());
  if (watches_ && !block.empty()) RETURN_IF_ERROR(watch_.Check(block));
  return block;
}

}  // namespace loudmill
