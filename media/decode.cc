#include "media/decode.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "audio/for_each_block.h"
#include "audio/status.h"
#include "codec/als/original_file.h"
#include "codec/open_decoder.h"
#include "codec/pcm/interleaver.h"
#include "container/als/stored_items.h"
#include "container/wav/header_writer.h"
#include "media/read/programme.h"
#include "media/read/steady_source.h"

namespace loudmill {
namespace {

absl::StatusOr<DecodeResult> DecodeToWav(const DecodeOptions& options,
                                         JobContext& context,
                                         DecodeSink& sink) {
  ASSIGN_OR_RETURN(const auto programme,
                   Programme::Open(options.input, options.selection, context,
                                   {.listening = options.listening}));
  ASSIGN_OR_RETURN(const AudioBlock first, programme->Next());
  const AudioFormat& format = programme->first_format();
  const wav::OutputFormat output = {
      options.sample_format.value_or(pcm::ExactFormat(format.integer_bits)),
      format.sample_rate_hz, format.layout};
  RETURN_IF_ERROR(sink.Start({programme->DescribeStart(), output.sample_format,
                              wav::MakeHeader(output, std::nullopt)}));

  pcm::Interleaver interleaver(output.sample_format);
  const std::vector<size_t> order = WaveOrder(output.layout);
  const size_t frames_at_once = std::max<size_t>(
      1, kMostDecodedBytes /
             (order.size() * pcm::SampleBytes(output.sample_format)));
  uint64_t total_bytes = 0;
  const auto write = [&](AudioBlock block) {
    while (!block.empty()) {
      const auto bytes =
          interleaver.Interleave(block.TakeFront(frames_at_once), order);
      total_bytes += bytes.size();
      RETURN_IF_ERROR(sink.Write(bytes));
    }
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(write(first));
  SteadySource steady(*programme, format);
  RETURN_IF_ERROR(ForEachBlock(steady, write));

  DecodeResult result = {programme->Describe(), programme->notes().warnings,
                         wav::MakeHeader(output, total_bytes),
                         wav::MakeTrailer(total_bytes)};
  if (!result.audio.changes.empty()) {
    result.warnings.emplace_back(
        "the output keeps the first rate and layout throughout");
  }
  if (interleaver.clipped_samples() != 0) {
    result.warnings.push_back(absl::StrCat(
        interleaver.clipped_samples(),
        " samples were clipped to full scale; the f32 format keeps them"));
  }
  return result;
}

absl::StatusOr<size_t> OriginalTrackIndex(const DecodeOptions& options,
                                          const Demuxer& demuxer) {
  if (options.selection != Selection{.track = options.selection.track} ||
      options.listening != Listening{} || options.sample_format) {
    return absl::InvalidArgumentError(
        "the original is restored whole and unchanged");
  }
  const size_t number = std::max<size_t>(options.selection.track, 1);
  if (number <= demuxer.tracks().size()) return number - 1;
  return absl::InvalidArgumentError(
      absl::StrCat("there is no audio track ", number));
}

absl::StatusOr<DecodeResult> RestoreOriginal(const DecodeOptions& options,
                                             JobContext& context,
                                             DecodeSink& sink) {
  ASSIGN_OR_RETURN(const MediaFile file, OpenMediaFile(options.input, context));
  ASSIGN_OR_RETURN(const size_t index,
                   OriginalTrackIndex(options, *file.demuxer));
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

  const AudioDescription audio = {decoder->codec_name(), decoder->format()};
  RETURN_IF_ERROR(sink.Start({audio}));
  // A header or trailer can be of any size, so they are written as samples are.
  const auto write = [&](std::span<const uint8_t> bytes) {
    for (size_t at = 0; at < bytes.size(); at += kMostDecodedBytes) {
      RETURN_IF_ERROR(sink.Write(
          bytes.subspan(at, std::min(kMostDecodedBytes, bytes.size() - at))));
    }
    return context.CheckWanted();
  };
  RETURN_IF_ERROR(
      write(original.header() ? *original.header() : stored.header));
  AudioTally tally;
  RETURN_IF_ERROR(ForEachBlock(*decoder, [&](const AudioBlock& block) {
    tally.Add(block);
    const auto bytes = original.SampleBytes(block);
    return bytes.ok() ? write(*bytes) : bytes.status();
  }));
  RETURN_IF_ERROR(
      write(original.trailer() ? *original.trailer() : stored.trailer));
  return DecodeResult{tally.Completed(audio), decoder->notes().warnings};
}

}  // namespace

absl::StatusOr<DecodeResult> Decode(const DecodeOptions& options,
                                    JobContext& context, DecodeSink& sink) {
  return NamingInput(options.input,
                     options.original ? RestoreOriginal(options, context, sink)
                                      : DecodeToWav(options, context, sink));
}

}  // namespace loudmill
