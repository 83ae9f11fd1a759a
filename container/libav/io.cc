#include "container/libav/io.h"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <span>
#include <vector>

#include "audio/limits.h"
#include "codec/libav/handles.h"
#include "codec/libav/log.h"

namespace loudmill::libav {
namespace {

constexpr int kStreamReadBytes = 4 << 10;
// FLAC's parser reads ten frames ahead, and each can have 2 MiB.
constexpr uint64_t kReadAheadBytes = 32 << 20;

// Each seek fills the buffer, mostly with video.
int BufferBytes(ByteSource* source) {
  return source != nullptr ? 16 << 10 : 64 << 10;
}

int RefuseToOpen(AVFormatContext* /*format*/, AVIOContext** /*io*/,
                 const char* /*url*/, int /*flags*/,
                 AVDictionary** /*options*/) {
  return AVERROR(EPERM);
}

}  // namespace

Io::Io(ByteSource& source, Access access) : Io(&source, nullptr, access) {}

Io::Io(ByteSink& sink) : Io(nullptr, &sink, Access::kRandom) {}

Io::Io(ByteSource* source, ByteSink* sink, Access access)
    : source_(source),
      sink_(sink),
      access_(access),
      context_(Allocated(Av().avio_alloc_context(
          static_cast<uint8_t*>(Allocated(Av().av_malloc(BufferBytes(source)))),
          BufferBytes(source), sink != nullptr ? 1 : 0, this,
          source != nullptr ? Read : nullptr, sink != nullptr ? Write : nullptr,
          Seek))) {
  if (access == Access::kSequential) context_->seekable = 0;
}

Io::~Io() {
  Av().av_free(context_->buffer);  // libavformat may have replaced it.
  Av().avio_context_free(&context_);
}

void Io::AttachTo(AVFormatContext& format) {
  format.pb = context_;
  format.flags |= AVFMT_FLAG_CUSTOM_IO;
  format.io_open = RefuseToOpen;
  // For the demuxers that open protocols without asking io_open.
  Av().av_opt_set(&format, "protocol_whitelist", "none", 0);
}

absl::Status Io::Check(int code, absl::string_view what) const {
  return status_.ok() ? ToStatus(code, what) : status_;
}

int Io::Read(void* opaque, uint8_t* bytes, int count) {
  Io& io = *static_cast<Io*>(opaque);
  if (io.frame_offset_ && io.offset_ > *io.frame_offset_ + kReadAheadBytes) {
    const absl::Status status =
        CheckLimit(Limit::kPacketBytes, io.offset_ - *io.frame_offset_);
    if (!status.ok()) return io.Fail(status);
  }
  // A read waits until it is full, which must not hold up a live stream.
  if (!io.source_->size()) count = std::min(count, kStreamReadBytes);
  const absl::StatusOr<size_t> read =
      io.source_->ReadAt(io.offset_, std::span(bytes, count));
  if (!read.ok()) return io.Fail(read.status());
  io.offset_ += *read;
  // libavformat takes 0 for no end, and would ask again for ever.
  return *read == 0 ? AVERROR_EOF : static_cast<int>(*read);
}

int Io::Write(void* opaque, BytesToWrite bytes, int count) {
  Io& io = *static_cast<Io*>(opaque);
  absl::Status status;
  if (io.offset_ > io.sink_->size()) {  // A sink has no holes.
    status =
        io.sink_->Append(std::vector<uint8_t>(io.offset_ - io.sink_->size()));
  }
  if (status.ok())
    status = io.sink_->WriteAt(io.offset_, std::span(bytes, count));
  if (!status.ok()) return io.Fail(status);
  io.offset_ += count;
  return count;
}

int64_t Io::Seek(void* opaque, int64_t offset, int whence) {
  Io& io = *static_cast<Io*>(opaque);
  if (whence == AVSEEK_SIZE) {
    const std::optional<uint64_t> size = io.Size();
    return size ? static_cast<int64_t>(*size) : AVERROR_EXIT;
  }
  // avio_seek() strips AVSEEK_FORCE, and turns SEEK_CUR into SEEK_SET. Only
  // avio_size() asks for SEEK_END, after AVSEEK_SIZE has failed.
  if (whence != SEEK_SET || offset < 0 || io.access_ == Access::kSequential) {
    return AVERROR(ESPIPE);
  }
  io.offset_ = offset;
  return offset;
}

std::optional<uint64_t> Io::Size() {
  if (sink_ != nullptr) return sink_->size();
  // Even if it is known, so that a file and a pipe are read alike. FFmpeg's own
  // pipes answer 0, and the MP3 demuxer takes an error for a huge size.
  if (access_ == Access::kSequential) return 0;
  const absl::StatusOr<uint64_t> size = source_->AwaitSize();
  if (size.ok()) return *size;
  Fail(size.status());
  return std::nullopt;
}

int Io::Fail(const absl::Status& status) {
  status_.Update(status);
  return AVERROR_EXIT;
}

}  // namespace loudmill::libav
