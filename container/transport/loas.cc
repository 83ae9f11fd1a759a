#include "container/transport/loas.h"

#include <algorithm>
#include <bit>
#include <deque>
#include <optional>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "audio/bit_reader.h"
#include "audio/bit_writer.h"
#include "audio/status.h"
#include "codec/ep/cyclic_codes.h"
#include "codec/ep/frame.h"
#include "codec/mpeg4/protection_config.h"
#include "container/transport/mux_config.h"

namespace loudmill::transport {
namespace {

constexpr uint32_t kSyncWord = 0x2b7;
constexpr size_t kHeaderBytes = 3;
constexpr uint32_t kProtectedSyncWord = 0x4de1;
constexpr size_t kProtectedHeaderBytes = 7;

// How far one layer may run ahead of another. The bit reservoir allows less.
constexpr size_t kMaxWaitingUnits = 256;
constexpr size_t kMaxUnitBytes = size_t{1} << 16;

// A stretch of one stream's payload.
struct Chunk {
  size_t stream;
  size_t bit_count;
  bool ends_unit;
};

// PayloadLengthInfo().
absl::Status ReadChunks(BitReader& bits, const MuxConfig& config,
                        std::vector<Chunk>& chunks) {
  chunks.resize(config.has_same_framing ? config.streams.size()
                                        : bits.Read(4) + 1);
  for (size_t i = 0; i < chunks.size(); ++i) {
    Chunk& chunk =
        chunks[i] = {config.has_same_framing ? i : bits.Read(4), 0, true};
    if (chunk.stream >= config.streams.size())
      return absl::InvalidArgumentError("streamIndx names no stream");
    const std::vector<size_t>& lengths =
        config.streams[chunk.stream].payload_bits;
    if (!lengths.empty()) {
      chunk.bit_count = lengths[lengths.size() > 1 ? bits.Read(2) : 0];
      continue;
    }
    for (size_t step = 255; step == 255; chunk.bit_count += 8 * step)
      step = bits.Read(8);
    chunk.ends_unit = config.has_same_framing || bits.ReadFlag();
  }
  return absl::OkStatus();
}

// Payloads are not aligned in a frame. One of HVXC is padded to a byte.
void AppendPayload(BitReader& bits, size_t bit_count,
                   std::vector<uint8_t>& unit) {
  const size_t count = bit_count / 8;
  unit.resize(unit.size() + count);
  uint8_t* const to = unit.data() + unit.size() - count;
  const uint8_t* const from = bits.bytes().data() + bits.position() / 8;
  const size_t shift = bits.position() % 8;
  if (shift == 0) {
    std::copy_n(from, count, to);
  } else {
    for (size_t i = 0; i < count; ++i)
      to[i] =
          static_cast<uint8_t>(from[i] << shift | from[i + 1] >> (8 - shift));
  }
  bits.Skip(8 * count);
  if (const int rest = static_cast<int>(bit_count % 8))
    unit.push_back(static_cast<uint8_t>(bits.Read(rest) << (8 - rest)));
}

// The access units of one stream that wait for those of the other layers.
struct Waiting {
  std::deque<std::vector<uint8_t>> whole;
  std::vector<uint8_t> open;
};

class LoasSyntax : public FrameSyntax {
 public:
  explicit LoasSyntax(size_t programme) : programme_(programme) {}

  absl::Status Parse(std::span<const uint8_t> frame,
                     FrameContents& contents) override {
    return ParseElement(frame.subspan(kHeaderBytes), contents);
  }

  bool Continues(std::span<const uint8_t> /*frame*/,
                 std::span<const uint8_t> /*following*/) const override {
    return true;
  }
  void Forget() override { waiting_.clear(); }
  size_t programme_count() const override { return config_.programme_count(); }

  std::vector<Property> properties() const override {
    return {{"transport", "LATM/LOAS"},
            {"audio_mux_version", absl::StrCat(config_.version)}};
  }

 protected:
  // AudioMuxElement().
  absl::Status ParseElement(std::span<const uint8_t> bytes,
                            FrameContents& contents) {
    BitReader bits(bytes);
    std::optional<MuxConfig> repeated;
    if (!bits.ReadFlag()) {  // useSameStreamMux
      ASSIGN_OR_RETURN(repeated, ReadMuxConfig(bits, config_));
    } else if (contents.config.empty()) {
      return absl::OkStatus();
    }
    const MuxConfig& config = repeated ? *repeated : config_;
    const auto first =
        std::ranges::find(config.streams, programme_, &MuxStream::programme);
    const std::span<const MuxStream> own(
        first,
        std::ranges::count(config.streams, programme_, &MuxStream::programme));
    if (own.empty())
      return absl::InvalidArgumentError(
          absl::StrCat("the multiplex has no programme ", programme_ + 1));
    if (waiting_.size() != own.size()) waiting_.assign(own.size(), {});
    for (uint32_t i = 0; i < config.subframe_count; ++i) {
      RETURN_IF_ERROR(
          ReadSubframe(bits, config, first - config.streams.begin(), contents));
    }
    if (!repeated) return absl::OkStatus();
    contents.config = own.front().audio.bytes;
    contents.further_streams.clear();
    for (const MuxStream& stream : own.subspan(1))
      contents.further_streams.push_back(stream.audio.bytes);
    config_ = *std::move(repeated);
    return absl::OkStatus();
  }

 private:
  absl::Status ReadSubframe(BitReader& bits, const MuxConfig& config,
                            size_t first_stream, FrameContents& contents) {
    RETURN_IF_ERROR(ReadChunks(bits, config, chunks_));
    for (const Chunk& chunk : chunks_) {
      if (bits.overrun() || chunk.bit_count > bits.bits_left()) {
        return absl::InvalidArgumentError("an access unit overruns its frame");
      }
      if (config.streams[chunk.stream].programme != programme_) {
        bits.Skip(chunk.bit_count);
        continue;
      }
      Waiting& waiting = waiting_[chunk.stream - first_stream];
      AppendPayload(bits, chunk.bit_count, waiting.open);
      if (waiting.open.size() > kMaxUnitBytes ||
          waiting.whole.size() == kMaxWaitingUnits) {
        return absl::InvalidArgumentError(
            "the chunks of an access unit do not come to an end");
      }
      if (chunk.ends_unit)
        waiting.whole.push_back(std::exchange(waiting.open, {}));
      if (std::ranges::none_of(waiting_, [](const Waiting& layer) {
            return layer.whole.empty();
          }))
        Deliver(contents);
    }
    return absl::OkStatus();
  }

  void Deliver(FrameContents& contents) {
    for (Waiting& layer : waiting_) {
      contents.payload.insert(contents.payload.end(),
                              layer.whole.front().begin(),
                              layer.whole.front().end());
      contents.unit_ends.push_back(contents.payload.size());
      layer.whole.pop_front();
    }
  }

  size_t programme_;
  MuxConfig config_;
  std::vector<Chunk> chunks_;
  std::vector<Waiting> waiting_;  // For each stream of the programme.
};

// The EP tool covers the whole multiplex, and its classes, end to end, are an
// AudioMuxElement().
class ProtectedLoasSyntax final : public LoasSyntax {
 public:
  using LoasSyntax::LoasSyntax;

  // EPMuxElement().
  absl::Status Parse(std::span<const uint8_t> frame,
                     FrameContents& contents) override {
    BitReader bits(frame.subspan(kProtectedHeaderBytes));
    const bool repeats_config =
        std::popcount(bits.Read(3)) < 2;  // By a majority.
    if (repeats_config) {
      ASSIGN_OR_RETURN(protection_, ReadProtection(bits));
    }
    if (!protection_) return absl::OkStatus();
    bits.AlignToByte();
    ASSIGN_OR_RETURN(
        const std::vector<ep::Classes> elements,
        ep::DecodeFrame(*protection_, bits.bytes().last(bits.bits_left() / 8),
                        corrected_bits_));
    for (const ep::Classes& classes : elements) {
      BitWriter element;
      for (const ep::Bits& part : classes) ep::WriteBits(part, element);
      RETURN_IF_ERROR(ParseElement(element.Finish(), contents));
    }
    return absl::OkStatus();
  }

  std::vector<Property> properties() const override {
    std::vector<Property> properties = LoasSyntax::properties();
    properties.front().value = "LATM/LOAS with error protection (unverified)";
    properties.push_back(
        {"corrected_transport_bits", absl::StrCat(corrected_bits_)});
    return properties;
  }

 private:
  absl::StatusOr<mpeg4::ProtectionConfig> ReadProtection(BitReader& bits) {
    const ep::HeaderCode length_code = {10};
    const std::optional<ep::Bits> length = length_code.Decode(
        ep::ReadBits(bits, length_code.coded_bits()), corrected_bits_);
    const ep::HeaderCode code = {length ? ep::ValueOf(*length) : 0};
    // The configuration comes as it is, and then the rest of its codeword, in
    // which every second bit is parity.
    ep::Bits coded = ep::ReadBits(bits, code.coded_bits());
    const ep::Bits sent = coded;
    for (size_t i = 0; i < code.data_bits && 2 * code.data_bits <= coded.size();
         ++i) {
      coded[2 * i] = sent[i];
      coded[2 * i + 1] = sent[code.data_bits + i];
    }
    const std::optional<ep::Bits> config = code.Decode(coded, corrected_bits_);
    if (!length || !config || bits.overrun())
      return absl::DataLossError("its configuration has too many errors");
    BitWriter writer;
    ep::WriteBits(*config, writer);
    const std::vector<uint8_t> bytes = writer.Finish();
    BitReader reader(bytes);
    return mpeg4::ParseProtectionConfig(reader);
  }

  std::optional<mpeg4::ProtectionConfig> protection_;
  uint64_t corrected_bits_ = 0;
};

}  // namespace

size_t LoasFrameLength(std::span<const uint8_t> head) {
  BitReader bits(head);
  if (bits.Read(11) != kSyncWord) return 0;
  const size_t body_bytes = bits.Read(13);
  return bits.overrun() || body_bytes == 0 ? 0 : kHeaderBytes + body_bytes;
}

size_t ProtectedLoasFrameLength(std::span<const uint8_t> head) {
  // BCH(63,45), shortened to cover audioMuxLengthBytes and frameCounter.
  constexpr ep::CyclicCode kHeaderCode = {01701317, 18, 3};
  BitReader bits(head);
  if (head.size() < kProtectedHeaderBytes ||
      bits.Read(16) != kProtectedSyncWord)
    return 0;
  bits.Skip(4);  // futureUse
  uint64_t corrected_bits = 0;
  const size_t body_bytes =
      ep::Correct(kHeaderCode, bits.Window() >> (64 - 36), corrected_bits)
          .value_or(0) >>
      5;
  return body_bytes == 0 ? 0 : kProtectedHeaderBytes + body_bytes;
}

std::unique_ptr<FrameSyntax> MakeLoasSyntax(size_t programme) {
  return std::make_unique<LoasSyntax>(programme);
}

std::unique_ptr<FrameSyntax> MakeProtectedLoasSyntax(size_t programme) {
  return std::make_unique<ProtectedLoasSyntax>(programme);
}

}  // namespace loudmill::transport
