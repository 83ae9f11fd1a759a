#include "service/jobs/restore_original.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "audio/for_each_block.h"
#include "codec/als/original_file.h"
#include "codec/open_decoder.h"
#include "container/als/stored_items.h"
#include "service/jobs/audio_tally.h"
#include "service/jobs/media_file.h"

namespace loudmill {
namespace {

constexpr size_t kMessageBytes = 1 << 20;

absl::StatusOr<size_t> TrackIndex(const v1::DecodeRequest& request,
                                  const Demuxer& demuxer) {
  v1::Selection rest = request.selection();
  rest.clear_track();
  if (rest.ByteSizeLong() != 0 || request.listening().ByteSizeLong() != 0 ||
      request.sample_format() != v1::SAMPLE_FORMAT_UNSPECIFIED) {
    return absl::InvalidArgumentError(
        "the original is restored whole and unchanged");
  }
  const size_t number = std::max<size_t>(request.selection().track(), 1);
  if (number <= demuxer.tracks().size()) return number - 1;
  return absl::InvalidArgumentError(
      absl::StrCat("there is no audio track ", number));
}

}  // namespace

absl::Status RestoreOriginal(
    const v1::DecodeRequest& request, JobContext& context,
    absl::FunctionRef<absl::Status(const v1::DecodeResponse&)> send) {
  ASSIGN_OR_RETURN(const MediaFile file,
                   OpenMediaFile(request.media(), context));
  ASSIGN_OR_RETURN(const size_t index, TrackIndex(request, *file.demuxer));
  ASSIGN_OR_RETURN(const CodecConfig config,
                   file.demuxer->tracks()[index].config);
  ASSIGN_OR_RETURN(als::OriginalFile original, als::OriginalFile::Open(config));
  als::StoredItems stored;
  if (!original.header() || !original.trailer()) {
    ASSIGN_OR_RETURN(stored, als::ReadStoredItems(*file.bytes));
  }
  ASSIGN_OR_RETURN(const auto packets, file.demuxer->OpenTrack(index));
  ASSIGN_OR_RETURN(
      const auto decoder,
      OpenDecoder(config, *packets, {.idle_threads = &context.idle_threads()}));

  v1::DecodeResponse message;
  DescribeFormat(decoder->codec_name(), decoder->format(),
                 *message.mutable_start()->mutable_audio());
  v1::Audio audio = message.start().audio();
  RETURN_IF_ERROR(send(message));
  // A header or trailer can be of any size, so all of the file goes as `pcm`.
  const auto send_bytes = [&](std::span<const uint8_t> bytes) {
    for (size_t at = 0; at < bytes.size(); at += kMessageBytes) {
      message.set_pcm(bytes.data() + at,
                      std::min(kMessageBytes, bytes.size() - at));
      RETURN_IF_ERROR(send(message));
    }
    return context.CheckWanted();
  };
  RETURN_IF_ERROR(
      send_bytes(original.header() ? *original.header() : stored.header));
  AudioTally tally;
  RETURN_IF_ERROR(ForEachBlock(*decoder, [&](const AudioBlock& block) {
    tally.Add(block);
    const auto bytes = original.SampleBytes(block);
    return bytes.ok() ? send_bytes(*bytes) : bytes.status();
  }));
  RETURN_IF_ERROR(
      send_bytes(original.trailer() ? *original.trailer() : stored.trailer));

  v1::DecodeResult& result = *message.mutable_result();
  result.set_input(InputName(request.media()));
  tally.Describe(audio);
  *result.mutable_audio() = audio;
  for (const std::string& warning : decoder->notes().warnings)
    result.add_warnings(warning);
  return send(message);
}

}  // namespace loudmill
