#include <algorithm>
#include <array>
#include <atomic>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "cli/client/connect.h"
#include "cli/commands/commands.h"
#include "cli/commands/common_flags.h"
#include "cli/commands/output_flag.h"
#include "cli/commands/overwrite.h"
#include "cli/commands/session.h"
#include "cli/output/json.h"
#include "cli/output/output_target.h"
#include "cli/output/progress.h"
#include "cli/output/terminal.h"
#include "proto/decode.pb.h"

namespace loudmill::cli {
namespace {

constexpr Flag kOutput = OutputFlag(
    "OUT.wav", "The file to write; - is standard output.", /*required=*/true);
constexpr Flag kFormat = {
    .name = "format",
    .type = Flag::kChoice,
    .help =
        "The sample format. The default is the source's own for lossless "
        "input, and f32 otherwise.",
    .choices = "s16|s24|s32|f32"};
constexpr Flag kOriginal = {.name = "original",
                            .help =
                                "Restore the very file that an ALS stream was "
                                "made from, with its own header."};

absl::StatusOr<v1::DecodeResult> Download(const Client& client,
                                          const Call& call,
                                          OutputTarget& output) {
  std::atomic<uint64_t> bytes = 0;
  const Progress progress([&]() -> Progress::Line {
    return {absl::StrCat(bytes / 1'000'000, " MB decoded"), call.files[0].path};
  });
  v1::DecodeResponse response;
  v1::DecodeResult result;
  RETURN_IF_ERROR(client.Stream(call, response, [&] {
    if (response.has_start()) return output.Append(response.start().header());
    if (response.has_result()) result = response.result();
    bytes += response.pcm().size();
    return output.Append(response.pcm());
  }));
  RETURN_IF_ERROR(output.Append(result.trailer()));
  RETURN_IF_ERROR(output.RewriteStart(result.header()));
  RETURN_IF_ERROR(output.Commit());
  result.clear_header();
  result.clear_trailer();
  return result;
}

bool NamesAnotherFormat(const std::string& path) {
  constexpr std::array kExtensions = {
      ".flac", ".als", ".m4a",  ".mp4", ".aac",  ".ac3",  ".mp3", ".ogg",
      ".opus", ".mka", ".aiff", ".aif", ".caf",  ".eac3", ".ec3", ".mp2",
      ".mov",  ".mkv", ".mxf",  ".ts",  ".webm", ".wma",  ".w64", ".m3u8",
      ".mpd",  ".pdf", ".html", ".csv", ".json"};
  return std::any_of(kExtensions.begin(), kExtensions.end(),
                     [&](const char* extension) {
                       return absl::EndsWithIgnoreCase(path, extension);
                     });
}

absl::StatusOr<v1::DecodeResult> Decode(const Arguments& arguments) {
  const std::string& path = arguments.operands()[0];
  const std::string output_path = arguments.Text(kOutput);
  const Input input = {
      .path = path,
      .stems = {arguments.operands().begin() + 1, arguments.operands().end()}};
  if (!input.stems.empty() && !arguments.Has(kChannelsFlag)) {
    return UsageError(
        "several files need --channels, which makes them one programme");
  }
  for (const std::string& operand : arguments.operands()) {
    if (IsSameFile(operand, output_path))
      return UsageError("the output would replace the input");
  }
  RETURN_IF_ERROR(CheckStandardOutput(arguments, kOutput));
  v1::DecodeRequest request;
  ReadSelection(arguments, *request.mutable_selection());
  RETURN_IF_ERROR(CheckSelection(request.selection()));
  ReadListening(arguments, *request.mutable_listening());
  request.set_original(arguments.Has(kOriginal));
  for (const Flag& flag :
       JoinFlags({{kFormat, kChannelsFlag, kStartFlag, kDurationFlag},
                  ListeningFlags()})) {
    RETURN_IF_ERROR(Exclude(arguments, kOriginal, flag));
  }
  if (v1::SampleFormat format; v1::SampleFormat_Parse(
          absl::AsciiStrToUpper(arguments.Text(kFormat)), &format)) {
    request.set_sample_format(format);
  }
  if (!request.original() && NamesAnotherFormat(output_path))
    return UsageError("decode writes only WAV; transcode writes other formats");
  ASSIGN_OR_RETURN(const Client client, Connect(arguments));
  RETURN_IF_ERROR(
      CheckMayReplace(client, arguments, kOutput, output_path,
                      [&](const auto&) { return IsDecodedWav(output_path); }));
  ASSIGN_OR_RETURN(OutputTarget output, OutputTarget::Open(output_path));
  if (output.is_terminal()) return UsageError("the output is a terminal");
  return Download(client, {"Loudmill/Decode", request, FilesOf(input, request)},
                  output);
}

absl::StatusOr<ExitCode> Run(const Arguments& arguments) {
  const absl::StatusOr<v1::DecodeResult> result = Decode(arguments);
  if (arguments.Has(kJsonFlag) && !IsUsageError(result.status())) {
    Print(result.ok()
              ? JsonLine(*result)
              : JsonErrorLine(arguments.operands()[0], result.status()));
    return result.ok() ? ExitCode::kFine : ExitCode::kNotProcessed;
  }
  RETURN_IF_ERROR(result.status());
  for (const std::string& warning : result->warnings()) {
    PrintWarning(absl::StrCat(result->input(), ": ", warning));
  }
  return ExitCode::kFine;
}

}  // namespace

Command DecodeCommand() {
  return {
      .name = "decode",
      .summary = "Decode one file to WAV",
      .description =
          "Writes what a player would present: the edit list is applied and "
          "pre-roll is left out. Channels are in WAVE order, and past 4 GiB "
          "the file becomes RF64. The output appears only once it is whole.",
      .operand = "FILE",
      .min_operands = 1,
      .max_operands = Command::kAny,
      .flags = JoinFlags({{kOutput, kOverwriteMediaFlag, kFormat, kOriginal},
                          SelectionFlags(),
                          ListeningFlags(),
                          {kJsonFlag},
                          ServerFlags()}),
      .examples = {{"Decode to 24 bits.",
                    "loudmill decode spot.m4a -o spot.wav --format s24"},
                   {"Listen to a file.",
                    "loudmill decode spot.m4a -o - | ffplay -"}},
      .run = Run};
}

}  // namespace loudmill::cli
