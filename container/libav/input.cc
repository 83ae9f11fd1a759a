#include "container/libav/input.h"

#include <algorithm>
#include <cerrno>
#include <climits>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "codec/libav/handles.h"
#include "codec/libav/log.h"

namespace loudmill::libav {

absl::StatusOr<std::unique_ptr<Input>> Input::Open(ByteSource& source,
                                                   const Format& format,
                                                   EditLists edit_lists) {
  RETURN_IF_ERROR(LoadFormats());
  std::unique_ptr<Input> input;
  if (!format.Has(Format::kSeeks)) {
    input.reset(new Input(source, format, Io::Access::kSequential));
    if (input->ReadHeader(edit_lists).ok() &&
        (!input->streams().empty() || format.Has(Format::kNeedsScan))) {
      return input;
    }
    // Some files of a sequential format have their header last.
  }
  input.reset(new Input(source, format, Io::Access::kRandom));
  RETURN_IF_ERROR(input->ReadHeader(edit_lists));
  return input;
}

Input::Input(ByteSource& source, const Format& format, Io::Access access)
    : format_(format),
      is_sequential_(access == Io::Access::kSequential),
      io_(source, access) {}

Input::~Input() { Av().avformat_close_input(&context_); }

absl::Status Input::ReadHeader(EditLists edit_lists) {
  context_ = Allocated(Av().avformat_alloc_context());
  io_.AttachTo(*context_);
  context_->max_streams =
      static_cast<int>(std::min<uint64_t>(LimitValue(Limit::kTracks), INT_MAX));
  // The scan would decode pictures, only to learn their size.
  Av().av_opt_set(context_, "codec_whitelist", "none", 0);
  // Its tables already list the streams, and it may be live.
  if (format_.name == "mpeg-ts")
    context_->max_analyze_duration = AV_TIME_BASE / 2;
  AVDictionary* options = nullptr;
  if (edit_lists == EditLists::kIgnored) {
    Av().av_dict_set(&options, "ignore_editlist", "1", 0);
  }
  ClearLog();
  // On failure this frees the context, but not our Io, and sets it to null.
  const int code = Av().avformat_open_input(
      &context_, "", Av().av_find_input_format(format_.demuxer), &options);
  Av().av_dict_free(&options);
  RETURN_IF_ERROR(io_.Check(
      code, absl::StrCat(format_.name, " header, before byte ", io_.offset())));
  return format_.Has(Format::kNeedsScan) ? Scan(nullptr) : absl::OkStatus();
}

absl::Status Input::ScanWithDecoders() {
  constexpr uint64_t kBytesPerPixel = 8;
  Av().av_opt_set(context_, "codec_whitelist", nullptr, 0);
  // A decoder allocates whatever size of picture its header claims.
  const auto pixels = static_cast<int64_t>(std::min<uint64_t>(
      LimitValue(Limit::kDecoderBytes) / kBytesPerPixel, INT_MAX));
  std::vector<AVDictionary*> options(streams().size());
  for (AVDictionary*& each : options)
    Av().av_dict_set_int(&each, "max_pixels", pixels, 0);
  absl::Status status = Scan(options.data());
  for (AVDictionary*& each : options) Av().av_dict_free(&each);
  return status;
}

absl::Status Input::Scan(AVDictionary** stream_options) {
  if (format_.Has(Format::kRaw)) io_.ExpectFrame();
  ClearLog();
  // The packets that it reads are kept for Read().
  const int code = Av().avformat_find_stream_info(context_, stream_options);
  return io_.Check(
      code, absl::StrCat(format_.name, " streams, before byte ", io_.offset()));
}

absl::StatusOr<bool> Input::Read(AVPacket& packet) {
  Av().av_packet_unref(&packet);
  ClearLog();
  if (format_.Has(Format::kRaw)) io_.ExpectFrame();
  int code = 0;
  // MPEG-TS says EAGAIN after each 64 KiB in which it finds no packet. Another
  // call is only of use after progress.
  for (int64_t before = -1; before != position();) {
    before = position();
    code = Av().av_read_frame(context_, &packet);
    if (code != AVERROR(EAGAIN)) break;
  }
  RETURN_IF_ERROR(io_.Check(0, ""));
  if (code >= 0) return true;
  // Matroska's demuxer says so only in the log.
  if (code == AVERROR_EOF && !absl::StrContains(Log(), "ended prematurely")) {
    return false;
  }
  const std::string place = absl::StrCat(format_.name, " at byte ", position());
  // Ogg's demuxer looks no further than 64 KiB for the page after damage.
  if (code == AVERROR_INVALIDDATA && format_.name == "ogg") {
    return absl::DataLossError(ToStatus(code, place).message());
  }
  return ToStatus(code, place);
}

int64_t Input::position() const {
  const AVIOContext& io = *context_->pb;
  return io.pos - (io.buf_end - io.buf_ptr);
}

}  // namespace loudmill::libav
