#include <algorithm>
#include <cmath>
#include <filesystem>

#include "absl/strings/ascii.h"

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "cli/commands/commands.h"
#include "cli/commands/common_flags.h"
#include "cli/commands/figures.h"
#include "cli/commands/file_jobs.h"
#include "cli/commands/find_profile.h"
#include "cli/commands/output_flag.h"
#include "proto/transcode.pb.h"

namespace loudmill::cli {
namespace {

constexpr Flag kOutput = OutputFlag(
    "OUT", "The file to write, or a folder for many; - is standard output.",
    /*required=*/true);
constexpr Flag kContainer = {
    .name = "container",
    .type = Flag::kText,
    .value = "EXTENSION",
    .help =
        "The kind of file. The default is the "
        "output's extension; in a folder, the "
        "codec's usual one, or else the input's.",
    .choices =
        "wav|rf64|flac|als|m4a|mp4|cmfa|m3u8|mpd|mov|mka|mkv|webm|"
        "ts|aac|loas|ac3|eac3|opus|ogg|mp3"};
constexpr Flag kCodec = {
    .name = "codec",
    .type = Flag::kChoice,
    .help = "The default is the container's usual one.",
    .choices = "pcm|flac|als|alac|aac|usac|ac3|eac3|opus|vorbis|mp2|mp3"};
constexpr Flag kBitRate = {
    .name = "bitrate",
    .type = Flag::kText,
    .value = "RATE",
    .help =
        "For a lossy codec, in bits a second, such as 128k. Several, as in "
        "32k,64k,128k, make a ladder."};
constexpr Flag kDrc = {
    .name = "drc",
    .help = "With usac, add DRC sets for night, noisy and limited playback."};
constexpr Flag kSampleRate = {.name = "sample-rate",
                              .type = Flag::kInteger,
                              .value = "HZ",
                              .help = "Resample to this rate.",
                              .min = 8000,
                              .max = 384000};
constexpr Flag kBits = {
    .name = "bits",
    .type = Flag::kChoice,
    .help = "For a lossless codec; dropping bits adds dither.",
    .choices = "8|16|24|32"};
constexpr Flag kNormalize = {
    .name = "normalize",
    .type = Flag::kText,
    .value = "PROFILE",
    .help = "Bring it to this profile's target with one constant gain.",
    .choices = kProfileNames};
constexpr Flag kTarget = {.name = "target",
                          .type = Flag::kNumber,
                          .value = "LUFS",
                          .help = "Bring it to this loudness.",
                          .min = -60,
                          .max = 0};
constexpr Flag kMaxTruePeak = {
    .name = "max-true-peak",
    .type = Flag::kNumber,
    .value = "DBTP",
    .help = "The true-peak limit. The default is the profile's, or -1.",
    .min = -60,
    .max = 0};
constexpr Flag kNoLimiter = {
    .name = "no-limiter", .help = "Fail if the gain would break that limit."};
constexpr Flag kLeveller = {
    .name = "leveller",
    .help =
        "Slowly turn down passages that break the profile's limits on "
        "short-term loudness or range."};
constexpr Flag kAlbum = {.name = "album",
                         .help = "Use one gain for all the files."};
constexpr Flag kOverwrite = {.name = "overwrite",
                             .help = "Replace an output that exists."};

class TranscodeText final : public View<v1::TranscodedFile> {
 public:
  explicit TranscodeText(bool in_full) : in_full_(in_full) {}

  void Add(const v1::TranscodedFile& file) override {
    if (file.output() != "-")
      return Print(in_full_ ? Details(file) : Row(file));
    for (const std::string& text : file.warnings()) PrintWarning(text);
  }

 private:
  static std::string Details(const v1::TranscodedFile& file) {
    FieldList fields;
    fields.Add("Before", DescribeAudio(file.before().audio()));
    fields.Add("", DescribeFigures(file.before().loudness()));
    fields.Add("After", DescribeAudio(file.after().audio()));
    fields.Add("", DescribeFigures(file.after().loudness()));
    if (file.has_gain_db()) fields.Add("Gain", FormatGain(file.gain_db()));
    if (file.has_levelling()) AddCuts("Levelled", file.levelling(), fields);
    if (file.has_limiting()) AddCuts("Limited", file.limiting(), fields);
    AddWarnings(file.warnings(), fields);
    return Heading(file.output()) + fields.ToString();
  }

  std::string Row(const v1::TranscodedFile& file) {
    const v1::Loudness& after = file.after().loudness();
    return table_.Row({{FormatTenths(OPTIONAL_FIELD(file.before().loudness(),
                                                    integrated_lufs))},
                       {file.has_gain_db() ? FormatGain(file.gain_db()) : "-"},
                       {FormatTenths(OPTIONAL_FIELD(after, integrated_lufs))},
                       {FormatTenths(OPTIONAL_FIELD(after, true_peak_dbtp))},
                       {file.output()}}) +
           (file.has_levelling() ? Remark(Style::kWarning, "levelled",
                                          DescribeCuts(file.levelling()))
                                 : "") +
           (file.has_limiting() ? Remark(Style::kWarning, "limited",
                                         DescribeCuts(file.limiting()))
                                : "") +
           WarningRemarks(file.warnings());
  }

  bool in_full_;
  Table table_{{{"Before", "LUFS"},
                {"Gain", "", 9},
                {"After", "LUFS"},
                {"True peak", "dBTP"},
                {"Output"}}};
};

// 0 if none is given.
absl::StatusOr<std::vector<uint32_t>> ReadBitRates(const Arguments& arguments) {
  const std::string lower = absl::AsciiStrToLower(arguments.Text(kBitRate));
  if (lower.empty()) return std::vector<uint32_t>{0};
  std::vector<uint32_t> rates;
  for (absl::string_view text : absl::StrSplit(lower, ',')) {
    const double unit = absl::ConsumeSuffix(&text, "k") ? 1000 : 1;
    double number = 0;
    if (!absl::SimpleAtod(text, &number) ||
        !(number * unit >= 1e3 && number * unit <= 1e7)) {
      return UsageError(
          "--bitrate takes bits a second, such as 128k or 128000");
    }
    rates.push_back(std::lround(number * unit));
    if (std::count(rates.begin(), rates.end(), rates.back()) > 1) {
      return UsageError("--bitrate names one rate twice");
    }
  }
  return rates;
}

// "m3u8" or "mpd" if the output is a manifest, and else empty.
std::string ManifestExtension(const Arguments& arguments) {
  const std::string output = arguments.Text(kOutput);
  const std::string extension = absl::AsciiStrToLower(
      arguments.Has(kContainer) ? arguments.Text(kContainer)
                                : output.substr(output.rfind('.') + 1));
  return extension == "m3u8" || extension == "mpd" ? extension : "";
}

// NAME.m3u8 gets NAME-64k.mp4 and NAME-64k.m3u8 for a rung of 64 kbit/s.
void AddLadder(std::span<const uint32_t> rates, bool has_playlists,
               v1::TranscodeRequest::File& file, Call& call) {
  const std::string stem =
      std::filesystem::path(call.outputs.back().path).replace_extension();
  for (const uint32_t rate : rates) {
    v1::TranscodeRequest::Rung& rung = *file.add_ladder();
    rung.set_bit_rate(rate);
    const std::string name = rate == 0
                                 ? stem + "-audio"
                                 : absl::StrCat(stem, "-", rate / 1000.0, "k");
    const auto add = [&](const char* extension, v1::Destination* destination) {
      destination->set_overwrite(file.destination().overwrite());
      call.outputs.push_back({name + extension, destination});
    };
    add(".mp4", rung.mutable_media());
    if (has_playlists) add(".m3u8", rung.mutable_playlist());
  }
}

absl::StatusOr<v1::TranscodeRequest> ReadSettings(const Arguments& arguments) {
  if (!arguments.Has(kNormalize) && !arguments.Has(kTarget) &&
      (arguments.Has(kMaxTruePeak) || arguments.Has(kNoLimiter) ||
       arguments.Has(kAlbum))) {
    return UsageError(
        "--max-true-peak, --no-limiter and --album need --normalize or "
        "--target");
  }
  if (arguments.Has(kLeveller) && !arguments.Has(kNormalize))
    return UsageError(
        "--leveller needs the limits of a profile: give --normalize");
  RETURN_IF_ERROR(CheckStandardOutput(arguments, kOutput));
  if (double lufs = 0;
      absl::SimpleAtod(arguments.Text(kNormalize), &lufs) && lufs < 0) {
    return UsageError(
        "--normalize takes a profile; for a loudness, give --target");
  }
  v1::TranscodeRequest request;
  ReadSelection(arguments, *request.mutable_selection());
  RETURN_IF_ERROR(CheckSelection(request.selection()));
  ReadListening(arguments, *request.mutable_listening());
  request.set_container(arguments.Text(kContainer));
  request.set_codec(arguments.Text(kCodec));
  request.set_drc(arguments.Has(kDrc));
  request.set_sample_rate(arguments.Integer(kSampleRate).value_or(0));
  if (uint32_t bits = 0; absl::SimpleAtoi(arguments.Text(kBits), &bits))
    request.set_bits_per_sample(bits);
  if (const auto target = arguments.Number(kTarget))
    request.set_target_lufs(*target);
  if (const auto peak = arguments.Number(kMaxTruePeak))
    request.set_max_true_peak_dbtp(*peak);
  request.set_no_limiter(arguments.Has(kNoLimiter));
  request.set_leveller(arguments.Has(kLeveller));
  return request;
}

// The input's name in the output folder, with the extension of its new kind.
std::string PathInFolder(const Arguments& arguments, const Input& input) {
  std::string path = PathIn(arguments.Text(kOutput), input);
  const std::string codec = arguments.Text(kCodec);
  const std::string extension =
      arguments.Has(kContainer) ? arguments.Text(kContainer)
      : codec == "pcm"          ? "wav"
      : codec == "vorbis"       ? "ogg"
      : codec == "mp2"          ? "ts"
      : codec == "alac" || codec == "aac" || codec == "usac" ? "m4a"
                                                             : codec;
  if (extension.empty()) return path;
  if (const size_t dot = path.rfind('.');
      dot != std::string::npos && dot > path.rfind('/'))
    path.resize(dot);
  return absl::StrCat(path, ".", extension);
}

absl::StatusOr<ExitCode> Run(const Arguments& arguments) {
  ASSIGN_OR_RETURN(v1::TranscodeRequest settings, ReadSettings(arguments));
  ASSIGN_OR_RETURN(const std::vector<uint32_t> rates, ReadBitRates(arguments));
  const std::string manifest = ManifestExtension(arguments);
  if (manifest.empty() ? rates.size() > 1 : arguments.Text(kOutput) == "-") {
    return UsageError(
        "several bit rates make a ladder, whose output is a .m3u8 or .mpd "
        "file");
  }
  if (manifest.empty()) settings.set_bit_rate(rates[0]);
  ASSIGN_OR_RETURN(const Session session, Session::Open(arguments));
  if (arguments.Has(kNormalize)) {
    ASSIGN_OR_RETURN(const FoundProfile profile,
                     FindProfile(session.client(), arguments.Text(kNormalize)));
    profile.CopyTo(settings);
  }
  ASSIGN_OR_RETURN(
      const bool is_to_folder,
      PrepareFolder(arguments.Text(kOutput),
                    session.has_one_file() || arguments.Has(kChannelsFlag)));
  v1::Destination destination;
  destination.set_overwrite(arguments.Has(kOverwrite));
  const auto output_path = [&](const Input& input) {
    return is_to_folder ? PathInFolder(arguments, input)
                        : arguments.Text(kOutput);
  };
  FileJob<v1::TranscodeRequest, v1::TranscodeResponse, v1::TranscodedFile> job =
      {"Loudmill/Transcode", settings, destination, output_path};
  Subfolders ladder_folder;
  if (!manifest.empty()) {
    if (!is_to_folder) ladder_folder.MakeFor(arguments.Text(kOutput));
    job.add_outputs = [&](v1::TranscodeRequest::File& file, Call& call) {
      AddLadder(rates, manifest == "m3u8", file, call);
    };
  }
  return job.Run(session, arguments.Has(kAlbum),
                 session.TextOrJson<v1::TranscodedFile>(
                     std::make_unique<TranscodeText>(!is_to_folder)));
}

}  // namespace

Command TranscodeCommand() {
  return {
      .name = "transcode",
      .summary = "Convert and normalise",
      .description =
          "Writes each file in another codec, at another loudness, or "
          "both. Rate, layout, length and sync are kept unless asked "
          "otherwise, and other tracks, chapters and tags are copied.\n"
          "Normalising applies one constant gain, and a limiter only if a "
          "peak needs it. The output is decoded and measured before it "
          "appears: it is within 0.1 LU of the target and under the "
          "true-peak limit, or the job fails.",
      .operand = "FILE",
      .min_operands = 1,
      .max_operands = Command::kAny,
      .flags = JoinFlags({{kOutput, kOverwrite, kContainer, kCodec, kBitRate,
                           kDrc, kSampleRate, kBits, kNormalize, kTarget,
                           kMaxTruePeak, kNoLimiter, kLeveller, kAlbum},
                          SelectionFlags(),
                          ListeningFlags(),
                          SessionFlags()}),
      .examples = {{"Make a copy of an advert that meets the CALM Act.",
                    "loudmill transcode spot.mp4 -o levelled.mp4 --normalize "
                    "atsc-a85-short"},
                   {"Level an album as a whole.",
                    "loudmill transcode album/ -o out/ --codec flac "
                    "--target -16 --album"}},
      .run = Run};
}

}  // namespace loudmill::cli
