#include "codec/parametric/decoder.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "audio/bit_reader.h"
#include "audio/status.h"
#include "codec/mpeg4/audio_specific_config.h"
#include "codec/mpeg4/describe.h"
#include "codec/mpeg4/parametric_config.h"
#include "codec/parametric/hiln_synthesizer.h"
#include "codec/parametric/hvxc_synthesizer.h"
#include "codec/spectral/output_level.h"

namespace loudmill::parametric {
namespace {

using Mode = mpeg4::ParametricConfig::Mode;
using Rate = HvxcCoding::Rate;

constexpr size_t kCategoryCount = 5;
constexpr size_t kMaxLayers = 8;
constexpr uint32_t kHvxcRateHz = 8000;

struct Setup {
  mpeg4::AudioSpecificConfig audio;
  Mode mode = Mode::kHvxc;
  HvxcCoding hvxc;
  HilnCoding hiln;
  size_t base_streams = 0;
  size_t further_streams = 0;

  bool has_both() const {
    return mode == Mode::kSwitched || mode == Mode::kMixed;
  }
  size_t frame_length() const {
    return mode == Mode::kHvxc ? kHvxcFrameLength : hiln.base.frame_length;
  }
};

absl::Status CheckHvxc(const Setup& setup) {
  const HvxcCoding& coding = setup.hvxc;
  if (setup.audio.sample_rate_hz != kHvxcRateHz)
    return absl::InvalidArgumentError(absl::StrCat(
        "HVXC is not defined at ", setup.audio.sample_rate_hz, " Hz"));
  if (coding.base.rate == Rate::kReserved ||
      (coding.has_second_layer && coding.base.rate != Rate::k2000)) {
    return absl::InvalidArgumentError(
        "the layers of HVXC come to none of its bit rates");
  }
  return absl::OkStatus();
}

absl::Status CheckHiln(const Setup& setup) {
  const mpeg4::HilnConfig& config = setup.hiln.base;
  if (mpeg4::SampleRateFromIndex(config.sample_rate_index) !=
      setup.audio.sample_rate_hz) {
    return absl::UnimplementedError(
        "HILN played at another rate than it was coded at is not implemented");
  }
  if (setup.audio.sample_rate_hz == 0 || config.frame_length < 16 ||
      (setup.has_both() && config.frame_length != 2 * kHvxcFrameLength)) {
    return absl::InvalidArgumentError(
        absl::StrCat("HILN cannot have frames of ", config.frame_length,
                     " samples at ", setup.audio.sample_rate_hz, " Hz here"));
  }
  if (setup.further_streams > kMaxLayers)
    return absl::InvalidArgumentError(
        "HILN has more than eight further layers");
  return absl::OkStatus();
}

absl::Status AddStream(std::span<const uint8_t> bytes, Setup& setup) {
  ASSIGN_OR_RETURN(const auto audio, mpeg4::ParseAudioSpecificConfig(bytes));
  if (!mpeg4::IsParametric(audio.object_type)) {
    return absl::UnimplementedError(
        absl::StrCat(mpeg4::DescribeObjectType(audio.object_type),
                     " on a parametric core is not implemented"));
  }
  BitReader bits(bytes);
  bits.Seek(audio.specific_config_bit);
  const mpeg4::ParametricConfig config =
      mpeg4::ReadParametricConfig(bits, audio.object_type);
  if (setup.base_streams == 0) {
    if (!config.is_base_layer)
      return absl::InvalidArgumentError("the stream lacks its base layer");
    setup = {audio, config.mode, {config.hvxc}, {config.hiln, std::nullopt}, 1};
  } else if (config.is_base_layer && audio.ep_config == 1 &&
             setup.further_streams == 0) {
    ++setup.base_streams;
  } else if (setup.further_streams++ == 0 && config.enhancement_mode) {
    setup.hiln.enhancement_mode = config.enhancement_mode;
  } else {
    ++setup.hiln.extension_count;
  }
  return absl::OkStatus();
}

absl::StatusOr<Setup> ParseSetup(const CodecConfig& config) {
  Setup setup;
  RETURN_IF_ERROR(AddStream(config.bytes, setup));
  for (const std::vector<uint8_t>& bytes : config.further_streams)
    RETURN_IF_ERROR(AddStream(bytes, setup));
  if (setup.audio.channel_configuration != 1)
    return absl::InvalidArgumentError("HVXC and HILN have one channel only");
  setup.hvxc.has_second_layer =
      setup.mode == Mode::kHvxc && setup.further_streams > 0;
  if (setup.mode != Mode::kHiln) RETURN_IF_ERROR(CheckHvxc(setup));
  if (setup.mode != Mode::kHvxc) RETURN_IF_ERROR(CheckHiln(setup));
  // HVXC has four categories at 2 kbit/s.
  const size_t needed =
      setup.has_both() ? 3 * kCategoryCount
      : setup.mode == Mode::kHvxc && setup.hvxc.base.rate == Rate::k2000
          ? 4
          : kCategoryCount;
  if (setup.audio.ep_config == 1 && setup.base_streams < needed) {
    return absl::InvalidArgumentError(
        absl::StrCat("only ", setup.base_streams, " of ", needed,
                     " sensitivity categories have a stream"));
  }
  return setup;
}

// What a packet holds. Beside HILN, HVXC has two frames to each of HILN's.
struct Frames {
  HilnFrame hiln;  // Silent if there is none.
  std::array<HvxcCoding, 2> codings;
  std::array<std::optional<HvxcFrame>, 2> hvxc;
};

class ParametricDecoder final : public Decoder {
 public:
  ParametricDecoder(PacketSource& packets, const Setup& setup)
      : packets_(packets),
        setup_(setup),
        hiln_(setup.audio.sample_rate_hz, setup.frame_length()),
        output_({setup.audio.sample_rate_hz, AssumedLayout(1)},
                setup.frame_length()) {}

  absl::StatusOr<AudioBlock> Next() override {
    ASSIGN_OR_RETURN(const std::optional<Packet> packet, packets_.Next());
    if (!packet) {
      // Silence is no answer for a stream of which nothing could be read.
      if (!any_decoded_) RETURN_IF_ERROR(first_damage_);
      return output_.View(0);
    }
    Frames stand_in = {{}, {setup_.hvxc, setup_.hvxc}, {}};
    const absl::StatusOr<Frames> frames = Parse(*packet, stand_in);
    absl::Status status = frames.status();
    status.Update(Synthesize(frames.ok() ? *frames : stand_in));
    any_decoded_ |= status.ok();
    if (!status.ok())
      first_damage_.Update(
          At(absl::StrCat("the frame at byte ", packet->offset_bytes), status));
    AudioBlock block = output_.View(setup_.frame_length());
    block.damaged = !status.ok() || packet->damaged;
    return block;
  }

  std::string codec_name() const override {
    if (setup_.has_both()) return "parametric";
    return setup_.mode == Mode::kHvxc ? "hvxc" : "hiln";
  }
  const AudioFormat& format() const override { return output_.format(); }

  StreamNotes notes() const override {
    StreamNotes notes = mpeg4::Describe(setup_.audio, {});
    notes.properties.push_back(
        {"frame_length", absl::StrCat(setup_.frame_length())});
    for (const auto& [used, name] :
         {std::pair(setup_.mode != Mode::kHiln, "HVXC"),
          std::pair(setup_.mode != Mode::kHvxc, "HILN"),
          std::pair(setup_.hvxc.base.is_variable, "variable rate"),
          std::pair(setup_.further_streams > 0, "layers")}) {
      if (used) notes.tools.emplace_back(name);
    }
    if (!first_damage_.ok())
      notes.warnings.push_back(
          absl::StrCat("the first damage is in ", first_damage_.message()));
    return notes;
  }

 private:
  // `stand_in` comes silent, and is to be used if this fails.
  absl::StatusOr<Frames> Parse(const Packet& packet, Frames& stand_in) const {
    std::vector<BitReader> streams;
    for (size_t i = 0; i < setup_.base_streams + setup_.further_streams; ++i)
      streams.emplace_back(packet.part(i));
    const std::span<BitReader> base =
        std::span(streams).first(setup_.base_streams);
    const std::span<BitReader> layers =
        std::span(streams).last(setup_.further_streams);

    Frames frames = stand_in;
    bool has_hiln = setup_.mode != Mode::kHvxc;
    bool has_hvxc = setup_.mode != Mode::kHiln;
    if (setup_.has_both()) {
      // Only the second frame is ever shortened to 3.7 kbit/s.
      if (setup_.hvxc.base.rate == Rate::k3700)
        frames.codings[0].base.rate = Rate::k4000;
      // HVXC, HILN with HVXC at 2 or at 4 kbit/s, or HILN.
      const uint32_t mix =
          setup_.mode == Mode::kMixed ? base[0].Read(2) : 3 * base[0].Read(1);
      has_hiln = mix != 0;
      has_hvxc = mix != 3;
      for (HvxcCoding& coding : frames.codings) {
        if (has_hiln) coding.base.rate = mix == 1 ? Rate::k2000 : Rate::k4000;
      }
    }
    if (has_hiln) {
      stand_in.hiln = SilentHilnFrame(setup_.hiln, base[0], layers);
      ASSIGN_OR_RETURN(frames.hiln, ReadHilnFrame(setup_.hiln, previous_,
                                                  Categories(base), layers));
    }
    for (size_t i = 0; has_hvxc && i < hvxc_frame_count(); ++i) {
      const size_t first =
          setup_.has_both() && base.size() > 1 ? (i + 1) * kCategoryCount : 0;
      frames.hvxc[i] =
          ReadHvxcFrame(frames.codings[i], Categories(base.subspan(first)),
                        Categories(layers));
    }
    if (std::ranges::any_of(streams, &BitReader::overrun))
      return absl::InvalidArgumentError("the frame is cut short");
    return frames;
  }

  size_t hvxc_frame_count() const {
    return setup_.mode == Mode::kHiln
               ? 0
               : setup_.frame_length() / kHvxcFrameLength;
  }

  void AddHiln(const HilnFrame& frame, std::span<float> out) {
    hiln_.Add(MakeSound(setup_.hiln, frame, hiln_.previous()), random_, out);
    previous_ = frame;
  }

  absl::Status Synthesize(const Frames& frames) {
    const std::span<float> out =
        output_.channel(0).first(setup_.frame_length());
    std::ranges::fill(out, 0.0F);
    // The order only decides who gets which random numbers.
    if (setup_.mode == Mode::kHiln || setup_.mode == Mode::kMixed)
      AddHiln(frames.hiln, out);
    for (size_t i = 0; i < hvxc_frame_count(); ++i) {
      HvxcSamples speech =
          hvxc_.Next(frames.codings[i], frames.hvxc[i], random_);
      // Each coder lags by half of its own frame, so HVXC has to wait.
      if (setup_.has_both()) {
        std::rotate(speech.begin(), speech.end() - waiting_.size(),
                    speech.end());
        std::ranges::swap_ranges(speech, waiting_);
      }
      for (size_t k = 0; k < kHvxcFrameLength; ++k)
        out[i * kHvxcFrameLength + k] += speech[k];
    }
    if (setup_.mode == Mode::kSwitched) AddHiln(frames.hiln, out);

    for (float& sample : out) sample /= 32768;
    if (std::ranges::all_of(out, [](float x) {
          return std::abs(x) <= spectral::kMaxPlausibleSample;
        }))
      return absl::OkStatus();
    std::ranges::fill(out, 0.0F);
    hvxc_ = {};
    waiting_ = {};
    return absl::InvalidArgumentError(
        "the frame decodes to more than 60 dB above full scale");
  }

  PacketSource& packets_;
  const Setup setup_;
  Random random_;
  HvxcSynthesizer hvxc_;
  std::array<float, kHvxcFrameLength / 2> waiting_ = {};
  HilnFrame previous_;
  HilnSynthesizer hiln_;
  BlockBuffer output_;
  bool any_decoded_ = false;
  absl::Status first_damage_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Decoder>> OpenDecoder(const CodecConfig& config,
                                                     PacketSource& packets) {
  ASSIGN_OR_RETURN(const Setup setup, ParseSetup(config));
  return std::make_unique<ParametricDecoder>(packets, setup);
}

}  // namespace loudmill::parametric
