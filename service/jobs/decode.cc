#include "service/jobs/decode.h"

#include <algorithm>
#include <string>

#include "absl/strings/str_cat.h"
#include "audio/for_each_block.h"
#include "audio/status.h"
#include "codec/pcm/interleaver.h"
#include "container/wav/header_writer.h"
#include "service/jobs/programme.h"
#include "service/jobs/restore_original.h"
#include "service/jobs/steady_source.h"

namespace loudmill {
namespace {

using Send = absl::FunctionRef<absl::Status(const v1::DecodeResponse&)>;

// Large enough to hide the cost of a message, and well under gRPC's 4 MiB.
constexpr size_t kMessageBytes = 256 << 10;

constexpr std::pair<v1::SampleFormat, pcm::SampleFormat> kSampleFormats[] = {
    {v1::U8, pcm::SampleFormat::kU8},
    {v1::S16, pcm::SampleFormat::kS16},
    {v1::S24, pcm::SampleFormat::kS24},
    {v1::S32, pcm::SampleFormat::kS32},
    {v1::F32, pcm::SampleFormat::kF32}};

absl::StatusOr<std::pair<v1::SampleFormat, pcm::SampleFormat>>
ChooseSampleFormat(v1::SampleFormat asked, const AudioFormat& source) {
  for (const auto& format : kSampleFormats) {
    if (asked == v1::SAMPLE_FORMAT_UNSPECIFIED
            ? format.second == pcm::ExactFormat(source.integer_bits)
            : format.first == asked) {
      return format;
    }
  }
  return absl::InvalidArgumentError(
      absl::StrCat("there is no sample format ", asked));
}

std::string AsString(const std::vector<uint8_t>& bytes) {
  return {bytes.begin(), bytes.end()};
}

// Gathers blocks into messages of interleaved samples.
class PcmSender {
 public:
  PcmSender(const wav::OutputFormat& format, Send send)
      : interleaver_(format.sample_format),
        order_(WaveOrder(format.layout)),
        frames_per_message_(std::max<size_t>(
            1, kMessageBytes /
                   (order_.size() * pcm::SampleBytes(format.sample_format)))),
        send_(send) {}

  absl::Status Add(const AudioBlock& block) {
    for (size_t at = 0; at < block.frames; at += frames_per_message_) {
      const auto bytes = interleaver_.Interleave(
          block.Slice(at, std::min(frames_per_message_, block.frames - at)),
          order_);
      message_.mutable_pcm()->append(
          reinterpret_cast<const char*>(bytes.data()), bytes.size());
      total_bytes_ += bytes.size();
      if (message_.pcm().size() >= kMessageBytes) RETURN_IF_ERROR(Flush());
    }
    return absl::OkStatus();
  }

  absl::Status Flush() {
    if (message_.pcm().empty()) return absl::OkStatus();
    RETURN_IF_ERROR(send_(message_));
    message_.mutable_pcm()->clear();
    return absl::OkStatus();
  }

  uint64_t total_bytes() const { return total_bytes_; }
  uint64_t clipped_samples() const { return interleaver_.clipped_samples(); }

 private:
  pcm::Interleaver interleaver_;
  std::vector<size_t> order_;
  size_t frames_per_message_;
  Send send_;
  v1::DecodeResponse message_;
  uint64_t total_bytes_ = 0;
};

absl::Status Decode(const v1::DecodeRequest& request, JobContext& context,
                    Send send) {
  ASSIGN_OR_RETURN(
      const auto programme,
      Programme::Open(request.media(), request.selection(), context,
                      {.listening = &request.listening()}));
  ASSIGN_OR_RETURN(const AudioBlock first, programme->Next());
  const AudioFormat& format = programme->first_format();
  ASSIGN_OR_RETURN(const auto sample_format,
                   ChooseSampleFormat(request.sample_format(), format));
  const wav::OutputFormat output = {sample_format.second, format.sample_rate_hz,
                                    format.layout};

  v1::DecodeResponse message;
  v1::DecodeStart& start = *message.mutable_start();
  programme->DescribeStart(*start.mutable_audio());
  start.set_sample_format(sample_format.first);
  start.set_header(AsString(wav::MakeHeader(output, std::nullopt)));
  RETURN_IF_ERROR(send(message));

  PcmSender sender(output, send);
  if (!first.empty()) RETURN_IF_ERROR(sender.Add(first));
  SteadySource steady(*programme, format);
  RETURN_IF_ERROR(ForEachBlock(
      steady, [&](const AudioBlock& block) { return sender.Add(block); }));
  RETURN_IF_ERROR(sender.Flush());

  v1::DecodeResult& result = *message.mutable_result();
  result.set_input(InputName(request.media()));
  programme->Describe(*result.mutable_audio());
  for (const std::string& warning : programme->notes().warnings) {
    result.add_warnings(warning);
  }
  if (!result.audio().changes().empty()) {
    result.add_warnings(
        "the output keeps the first rate and layout throughout");
  }
  if (sender.clipped_samples() != 0) {
    result.add_warnings(absl::StrCat(
        sender.clipped_samples(),
        " samples were clipped to full scale; the f32 format keeps them"));
  }
  result.set_header(AsString(wav::MakeHeader(output, sender.total_bytes())));
  result.set_trailer(AsString(wav::MakeTrailer(sender.total_bytes())));
  return send(message);
}

}  // namespace

absl::Status RunDecode(const v1::DecodeRequest& request, JobContext& context,
                       Send send) {
  return At(InputName(request.media()),
            request.original() ? RestoreOriginal(request, context, send)
                               : Decode(request, context, send));
}

}  // namespace loudmill
