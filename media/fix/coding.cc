#include "media/fix/coding.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/for_each_block.h"
#include "codec/ac3/syncframe.h"
#include "codec/mpeg4/audio_specific_config.h"
#include "codec/mpeg_audio_frame.h"
#include "media/encode/usac_stream.h"
#include "media/fix/stored_audio.h"

namespace loudmill {
namespace {

absl::Status CheckAac(const std::vector<uint8_t>& bytes, uint32_t rate_hz) {
  ASSIGN_OR_RETURN(const auto config, mpeg4::ParseAudioSpecificConfig(bytes));
  if (mpeg4::IsExplicit(config.sbr) || config.sample_rate_hz != rate_hz)
    return CannotCode("HE-AAC");
  if (config.object_type != mpeg4::ObjectType::kAacLc)
    return CannotCode("AAC other than AAC-LC");
  return absl::OkStatus();
}

absl::Status CheckAc3(std::span<const uint8_t> packet,
                      std::vector<std::string>& warnings) {
  const std::optional<ac3::Syncframe> frame = ac3::ParseSyncframe(packet);
  if (!frame || !frame->is_main() || frame->bytes != packet.size() ||
      frame->frames != ac3::Syncframe().frames) {
    return CannotCode("E-AC-3 with substreams or short frames");
  }
  if (frame->has_objects) return CannotCode("Dolby Atmos");
  if (frame->acmod == 0) return CannotCode("AC-3 in 1+1 mode");
  constexpr absl::string_view kLoss =
      "the frames that are coded again have no dynamic range control words";
  if (std::count(warnings.begin(), warnings.end(), kLoss) == 0)
    warnings.emplace_back(kLoss);
  return absl::OkStatus();
}

// The nearest that the codec has. One of varying rate gets no less than its
// mean.
int64_t BitRate(const PlannedTrack& track, double mean) {
  if (track.codec != "mp2" && track.codec != "mp3") {
    return std::llround(track.is_ac3() ? std::round(mean / 1000) * 1000 : mean);
  }
  const MpegAudioBitRates& rates = MpegAudioKilobits(
      track.codec == "mp2" ? 2 : 3, track.format.sample_rate_hz);
  return int64_t{1000} *
         *std::find_if(rates.begin(), rates.end() - 1,
                       [&](int kilobits) { return kilobits * 1010 >= mean; });
}

}  // namespace

absl::StatusOr<Coding> FindCoding(const PlannedTrack& track, Draft& draft) {
  ASSIGN_OR_RETURN(const MediaFile file, OpenMediaFile(draft.input(), draft));
  ASSIGN_OR_RETURN(const auto reader, file.demuxer->OpenTrack(track.index));
  WholeFrames frames(*reader, track.codec);
  Coding coding = {{.codec = track.codec, .format = track.format},
                   file.demuxer->tracks()[track.index].config->bytes};
  EncoderOptions& options = coding.options;
  uint64_t bytes = 0;
  while (true) {
    ASSIGN_OR_RETURN(const std::optional<Packet> packet, frames.Next());
    if (!packet) break;
    if (packet->new_config != nullptr)
      coding.aac_config = packet->new_config->bytes;
    if (track.is_ac3())
      RETURN_IF_ERROR(CheckAc3(packet->bytes, draft.warnings()));
    if (coding.packet_count++ == 0 && track.is_ac3()) {
      options.earlier_packet.assign(packet->bytes.begin(), packet->bytes.end());
      options.dialnorm_lufs = ac3::ReadMetadata(packet->bytes)
                                  .value_or(StreamMetadata())
                                  .dialnorm_lufs;
    }
    bytes += packet->bytes.size();
  }
  if (coding.packet_count == 0)
    return CannotCode(absl::StrCat("this ", track.codec));
  const uint32_t rate_hz = track.format.sample_rate_hz;
  if (track.codec == "aac")
    RETURN_IF_ERROR(CheckAac(coding.aac_config, rate_hz));
  const int bits = track.format.integer_bits;
  if (track.codec == "alac" && bits != 16 && bits != 24) {
    return CannotCode(absl::StrCat(bits, "-bit Apple Lossless"));
  }
  if (track.is_lossless) return coding;

  ASSIGN_OR_RETURN(const auto audio, StoredTrack::Open(*file.demuxer, track));
  coding.has_drc_sets = audio->has_drc_sets();
  double seconds = 0;
  RETURN_IF_ERROR(ForEachBlock(*audio, [&](const AudioBlock& block) {
    seconds += block.duration_seconds();
    return absl::OkStatus();
  }));
  options.bits_per_second =
      BitRate(track, 8 * static_cast<double>(bytes) / std::max(seconds, 1e-3));
  return coding;
}

absl::Status CannotCode(absl::string_view what) {
  return absl::UnimplementedError(absl::StrCat(
      "the audio needs gain, and coding ", what, " again is not implemented"));
}

absl::Status Recoder::Open(const Coding& coding, BlockSource& audio,
                           JobContext& context) {
  const EncoderOptions& options = coding.options;
  const int bits = options.format.integer_bits;
  BlockSource& input = bits != 0 ? quantizer_.emplace(audio, bits) : audio;
  auto encoder =
      OpenMeasuredEncoder(options, coding.has_drc_sets, input, context);
  if (absl::IsFailedPrecondition(encoder.status()) ||
      absl::IsUnimplemented(encoder.status())) {
    return CannotCode(absl::StrCat("this ", options.codec, " (",
                                   encoder.status().message(), ")"));
  }
  ASSIGN_OR_RETURN(encoder_, std::move(encoder));
  return absl::OkStatus();
}

}  // namespace loudmill
