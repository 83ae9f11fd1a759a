#include "media/transcode/carry_over.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "audio/status.h"
#include "codec/ac3/dynamic_range.h"
#include "codec/ac3/syncframe.h"
#include "codec/drc/metadata.h"
#include "container/playlist/demuxer.h"
#include "media/read/channel_labels.h"

namespace loudmill {

OriginFile DescribeOrigin(Programme& programme,
                          const TranscodeOptions& options) {
  const Selection& selection = options.selection;
  const Demuxer& demuxer = *programme.file().demuxer;
  const size_t index = programme.track_index();
  OriginFile origin = {
      .container_name = demuxer.container_name(),
      .audio_index = index,
      .track_id = demuxer.tracks()[index].id,
      .sample_rate_hz = programme.first_format().sample_rate_hz,
      .start_seconds = selection.start_seconds,
      .keeps_timeline = !selection.is_excerpt(),
      .keeps_level = options.listening == Listening()};
  for (const uint32_t number : programme.DescribeStart().tracks) {
    if (number != index + 1) origin.merged_audio.push_back(number - 1);
  }
  if (programme.is_one_track() && selection.channels.empty() &&
      !programme.is_carried() &&
      options.listening.downmix == Listening::Downmix::kNone) {
    origin.channel_order = WaveOrder(programme.decoder().format().layout);
  }
  // The programme itself warns of channels that the names do not reach.
  if (!selection.channels.empty() && selection.more_inputs.empty()) {
    const ChannelLabels labels =
        ParseChannelLabels(selection.channels[0]).value_or(ChannelLabels());
    const auto skipped = static_cast<size_t>(
        std::ranges::count(labels, std::optional<Channel>()));
    if (skipped != 0) origin.named_channels = labels.size() - skipped;
  }
  return origin;
}

absl::StatusOr<std::vector<uint8_t>> FirstSyncframe(Programme& programme) {
  std::vector<uint8_t> frame;
  const std::string codec = programme.decoder().codec_name();
  if ((codec != "ac3" && codec != "eac3") || programme.is_carried())
    return frame;
  ASSIGN_OR_RETURN(const auto reader, programme.file().demuxer->OpenTrack(
                                          programme.track_index()));
  // A capture may start in the middle of a frame.
  constexpr int kMostTries = 8;
  for (int i = 0; i < kMostTries && frame.empty(); ++i) {
    const std::optional<Packet> packet = reader->Next().value_or(std::nullopt);
    if (!packet) break;
    if (ac3::ReadMetadata(packet->bytes))
      frame.assign(packet->bytes.begin(), packet->bytes.end());
  }
  return frame;
}

std::vector<std::string> CodingLosses(Programme& programme,
                                      std::span<const uint8_t> first_syncframe,
                                      const OutputFormat& format) {
  std::vector<std::string> losses;
  const Decoder& decoder = programme.decoder();
  const std::string codec = decoder.codec_name();
  const bool is_lossless =
      decoder.format().integer_bits != 0 || codec == "pcm" || codec == "als";
  if (is_lossless && !format.codec->is_lossless() && format.is_default_codec) {
    losses.push_back(absl::StrCat("lossless ", codec, " becomes lossy ",
                                  format.codec->name,
                                  ", the usual codec of a .", format.extension,
                                  " file; --codec chooses"));
  }
  if (programme.is_carried()) {
    losses.push_back(
        absl::StrCat("the output has the decoded audio, without the ", codec,
                     " bitstream and its metadata"));
  }
  if (const DrcMetadata* drc = decoder.drc_metadata();
      drc != nullptr && !drc->config.sets.empty()) {
    losses.emplace_back("the input's MPEG-D DRC sets are left out");
  }
  if (const std::string container = programme.file().demuxer->container_name();
      container == "hls" || container == "dash") {
    losses.emplace_back("all other renditions, such as video, are left out");
  }
  const StreamNotes notes = programme.notes();
  std::vector<std::string> id3_frames;
  for (const Property& property : notes.properties) {
    if (property.name == playlist::kId3FrameProperty)
      id3_frames.push_back(property.value);
  }
  if (!id3_frames.empty()) {
    losses.push_back("the ID3 tags of the segments are left out: " +
                     absl::StrJoin(id3_frames, ", "));
  }
  if (!programme.is_carried() &&
      std::ranges::count(notes.tools, ac3::kDynamicRangeTool) != 0)
    losses.emplace_back("the stream's dynamic range control is left out");
  const std::optional<ac3::Syncframe> frame =
      ac3::ParseSyncframe(first_syncframe);
  if (!frame) return losses;
  if (frame->has_objects)
    losses.emplace_back("the Dolby Atmos objects are left out");
  if (format.codec->name == "ac3" || format.codec->name == "eac3")
    return losses;
  if (frame->bsmod != 0)
    losses.push_back(absl::StrCat("the service type \"", frame->service_name(),
                                  "\" is left out"));
  if (frame->metadata.mix_levels)
    losses.emplace_back("the mix levels for a downmix are left out");
  return losses;
}

}  // namespace loudmill
