#include "storage/uploads.h"

#include <algorithm>
#include <cstring>

#include "absl/strings/str_cat.h"
#include "audio/limits.h"
#include "audio/status.h"

namespace loudmill {
namespace {

constexpr uint64_t kNoEnd = std::numeric_limits<uint64_t>::max();

// Smaller chunks are joined, so that the bookkeeping stays small beside them.
constexpr size_t kSmallPieceBytes = 64 << 10;

}  // namespace

class Uploads::Source final : public ByteSource {
 public:
  Source(Uploads& uploads, uint32_t index) : uploads_(uploads), index_(index) {}

  absl::StatusOr<size_t> ReadAt(uint64_t offset,
                                std::span<uint8_t> buffer) override {
    const std::lock_guard lock(uploads_.mutex_);
    return uploads_.ReadAt(index_, offset, buffer);
  }

  std::optional<uint64_t> size() const override {
    const std::lock_guard lock(uploads_.mutex_);
    return uploads_.KnownSize(index_);
  }

  absl::StatusOr<uint64_t> AwaitSize() override {
    const std::lock_guard lock(uploads_.mutex_);
    if (const auto size = uploads_.KnownSize(index_)) return *size;
    RETURN_IF_ERROR(uploads_.ReceiveUpTo(index_, kNoEnd));
    return uploads_.files_[index_].received_bytes;
  }

  void ReleaseBefore(uint64_t offset) override {
    const std::lock_guard lock(uploads_.mutex_);
    File& file = uploads_.files_[index_];
    file.released_bytes = std::max(file.released_bytes, offset);
    uploads_.DropReleased(file);
  }

 private:
  Uploads& uploads_;
  uint32_t index_;
};

absl::StatusOr<std::unique_ptr<ByteSource>> Uploads::Open(
    uint32_t file_index, std::optional<uint64_t> stated_size) {
  const std::lock_guard lock(mutex_);
  RETURN_IF_ERROR(MakeRoomFor(file_index));
  RETURN_IF_ERROR(CheckSize(stated_size.value_or(0)));
  files_[file_index].stated_size = stated_size;
  return std::make_unique<Source>(*this, file_index);
}

absl::StatusOr<size_t> Uploads::ReadAt(uint32_t index, uint64_t offset,
                                       std::span<uint8_t> buffer) {
  const File& file = files_[index];
  if (buffer.empty() || offset >= file.stated_size.value_or(kNoEnd)) return 0;
  if (offset < file.released_bytes) {
    return absl::FailedPreconditionError(absl::StrCat(
        "byte ", offset, " of the upload is needed again after its release"));
  }
  uint64_t end = offset + std::min(buffer.size(), kNoEnd - offset);
  // A read of the stated last byte also makes sure that it is the last.
  RETURN_IF_ERROR(ReceiveUpTo(
      index, end >= file.stated_size.value_or(kNoEnd) ? kNoEnd : end));
  end = std::min(end, file.received_bytes);

  auto piece = std::partition_point(
      file.pieces.begin(), file.pieces.end(),
      [&](const Piece& it) { return it.offset + it.size <= offset; });
  size_t done = 0;
  for (; offset + done < end; ++piece) {
    const size_t skip = offset + done - piece->offset;
    const std::span<uint8_t> part =
        buffer.subspan(done, std::min(piece->size - skip, end - offset - done));
    if (piece->data.empty()) {
      RETURN_IF_ERROR(
          spool_file_.ReadAt(piece->spool_offset + skip, part).status());
    } else {
      std::memcpy(part.data(), &piece->data[skip], part.size());
    }
    done += part.size();
  }
  return done;
}

std::optional<uint64_t> Uploads::KnownSize(uint32_t index) const {
  const File& file = files_[index];
  if (file.stated_size || !HasEnded(index)) return file.stated_size;
  return file.received_bytes;
}

absl::Status Uploads::ReceiveUpTo(uint32_t index, uint64_t end) {
  const File& file = files_[index];
  const uint64_t stated = file.stated_size.value_or(kNoEnd);
  while (!HasEnded(index) && file.received_bytes < end &&
         file.received_bytes <= stated) {
    if (failure_.ok()) failure_ = ReceiveChunk();
    RETURN_IF_ERROR(failure_);
  }
  if (file.received_bytes > stated) {
    return absl::InvalidArgumentError(absl::StrCat(
        "the upload is longer than the ", stated, " bytes of size_bytes"));
  }
  if (file.stated_size && HasEnded(index) && file.received_bytes < stated) {
    return absl::DataLossError(absl::StrCat("the upload ends at byte ",
                                            file.received_bytes,
                                            ", but size_bytes is ", stated));
  }
  return absl::OkStatus();
}

absl::Status Uploads::ReceiveChunk() {
  ASSIGN_OR_RETURN(std::optional<UploadChunk> chunk, receive_());
  if (!chunk) {
    ended_ = true;
    return absl::OkStatus();
  }
  if (chunk->data.empty()) return absl::OkStatus();
  if (chunk->file_index < arriving_) {
    return absl::InvalidArgumentError(
        absl::StrCat("a chunk of upload ", chunk->file_index,
                     " came after one of upload ", arriving_));
  }
  RETURN_IF_ERROR(MakeRoomFor(chunk->file_index));
  total_bytes_ += chunk->data.size();
  RETURN_IF_ERROR(CheckSize(total_bytes_));
  arriving_ = chunk->file_index;
  RETURN_IF_ERROR(
      CheckLimit(Limit::kInputBytes,
                 files_[arriving_].received_bytes + chunk->data.size()));
  Keep(files_[arriving_], std::move(chunk->data));
  while (bytes_in_memory_ > limits_.memory_bytes) {
    RETURN_IF_ERROR(SpoolOldest());
  }
  return absl::OkStatus();
}

absl::Status Uploads::MakeRoomFor(uint32_t index) {
  if (index >= limits_.max_files) {
    return absl::OutOfRangeError(
        absl::StrCat("upload ", index, " is past the limit of ",
                     limits_.max_files, " files in a call"));
  }
  if (index >= files_.size()) files_.resize(index + 1);
  return absl::OkStatus();
}

absl::Status Uploads::CheckSize(uint64_t bytes) const {
  if (bytes <= limits_.max_bytes) return absl::OkStatus();
  return absl::OutOfRangeError(absl::StrCat("the upload is past the limit of ",
                                            limits_.max_bytes,
                                            " bytes (--max-upload)"));
}

void Uploads::Keep(File& file, std::string data) {
  const size_t size = data.size();
  if (file.pieces.size() > file.spooled_pieces &&
      file.pieces.back().size < kSmallPieceBytes) {
    file.pieces.back().data += data;
    file.pieces.back().size += size;
  } else {
    file.pieces.push_back({file.received_bytes, size, std::move(data)});
  }
  file.received_bytes += size;
  bytes_in_memory_ += size;
  DropReleased(file);
}

void Uploads::DropReleased(File& file) {
  for (; !file.pieces.empty(); file.pieces.pop_front()) {
    const Piece& piece = file.pieces.front();
    if (piece.offset + piece.size > file.released_bytes) return;
    if (file.spooled_pieces > 0) {
      --file.spooled_pieces;
      spool_file_.Discard(piece.spool_offset, piece.size);
    } else {
      bytes_in_memory_ -= piece.size;
    }
  }
}

absl::Status Uploads::SpoolOldest() {
  File& file = *std::find_if(files_.begin(), files_.end(), [](const File& it) {
    return it.pieces.size() > it.spooled_pieces;
  });
  Piece& piece = file.pieces[file.spooled_pieces];
  piece.spool_offset = spool_file_.size();
  RETURN_IF_ERROR(spool_file_.Append(AsBytes(piece.data)));
  std::string().swap(piece.data);
  ++file.spooled_pieces;
  bytes_in_memory_ -= piece.size;
  return absl::OkStatus();
}

}  // namespace loudmill
