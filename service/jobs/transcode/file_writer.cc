#include "service/jobs/transcode/file_writer.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "audio/append.h"
#include "audio/for_each_block.h"
#include "audio/status.h"
#include "codec/als/encoder/encoder.h"
#include "codec/libav/write/packet_encoder.h"
#include "container/als/writer.h"
#include "container/libav/write/muxer.h"

namespace loudmill {
namespace {

absl::StatusOr<WrittenFile> WriteRawAls(const FileToWrite& file,
                                        BlockSource& audio, ByteSink& output) {
  ASSIGN_OR_RETURN(
      const auto encoder,
      als::Encoder::Open(file.audio, {.expected_frames = file.frames}));
  ASSIGN_OR_RETURN(als::RawWriter writer,
                   als::RawWriter::Start(output, encoder->config()));
  const auto write = [&](const std::vector<als::EncodedUnit>& units) {
    for (const als::EncodedUnit& unit : units)
      RETURN_IF_ERROR(writer.Append(unit.bytes));
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(ForEachBlock(audio, [&](const AudioBlock& block) {
    const auto units = encoder->Add(block);
    return units.ok() ? write(*units) : units.status();
  }));
  RETURN_IF_ERROR(write(encoder->Finish()));
  RETURN_IF_ERROR(writer.Finish(encoder->config()));
  WrittenFile written = {.warnings = encoder->warnings()};
  if (file.origin != nullptr) {
    Append(written.warnings, libav::LeftOutTracks(*file.origin));
    Append(written.warnings, file.origin->Losses(nullptr));
  }
  return written;
}

libav::Muxer::Options MuxerOptions(const FileToWrite& file) {
  const OutputContainer& container = *file.format.container;
  libav::Muxer::Options options = {.name = container.muxer};
  if (container.holds == OutputContainer::kPictures)
    options.room = libav::Room::kPictures;
  if (container.holds == OutputContainer::kTracks)
    options.room = libav::Room::kTracks;
  // An edit list counts in the movie's clock, which must tell samples apart.
  if (file.format.is_movie()) {
    options.settings = {
        {"movie_timescale", absl::StrCat(file.audio.sample_rate_hz)}};
  }
  if (absl::string_view(container.muxer) != "wav") return options;
  options.settings = {
      {"rf64", file.format.extension == "rf64" ? "always" : "auto"}};
  const auto tags = file.origin != nullptr ? file.origin->FileTags()
                                           : std::vector<libav::Origin::Tag>();
  if (file.format.extension == "bwf" ||
      std::any_of(tags.begin(), tags.end(), [](const auto& tag) {
        return tag.key == "time_reference";
      })) {
    options.settings.push_back({"write_bext", "1"});
  }
  return options;
}

// What the container really kept is learnt by reading it.
std::vector<std::string> LostTags(const libav::Origin& origin,
                                  ScratchFile& output) {
  if (origin.Losses(nullptr).empty()) return {};
  const std::unique_ptr<ByteSource> bytes = output.ReadBack();
  const auto format = libav::ProbeFormat(*bytes, 0);
  if (!format.ok()) return origin.Losses(nullptr);
  const libav::Format seeking = {(*format)->demuxer, (*format)->name,
                                 (*format)->traits | libav::Format::kSeeks};
  const auto written = libav::Input::Open(*bytes, seeking);
  return origin.Losses(written.ok() ? written->get() : nullptr);
}

}  // namespace

absl::StatusOr<WrittenFile> WriteFile(const FileToWrite& file,
                                      BlockSource& audio, ScratchFile& output) {
  const OutputFormat& format = file.format;
  if (format.container->muxer == nullptr)
    return WriteRawAls(file, audio, output);
  ASSIGN_OR_RETURN(
      const auto encoder,
      format.codec->name == "als"
          ? libav::OpenAlsEncoder(file.audio, file.frames)
          : libav::OpenEncoder(file.audio, {format.EncoderName(file.audio),
                                            format.BitsPerSecond(file.audio),
                                            file.dialnorm_db}));
  ASSIGN_OR_RETURN(const auto muxer,
                   libav::Muxer::Open(output, MuxerOptions(file),
                                      encoder->parameters(), file.origin));
  const auto write = [&](AVPacket& packet) { return muxer->Write(packet); };
  RETURN_IF_ERROR(ForEachBlock(audio, [&](const AudioBlock& block) {
    return encoder->Add(block, write);
  }));
  RETURN_IF_ERROR(encoder->Finish(write));
  RETURN_IF_ERROR(muxer->Finish());

  WrittenFile written = {muxer->audio_index(), encoder->warnings()};
  Append(written.warnings, muxer->warnings());
  if (file.origin != nullptr)
    Append(written.warnings, LostTags(*file.origin, output));
  return written;
}

}  // namespace loudmill
