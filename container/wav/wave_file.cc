#include "container/wav/wave_file.h"

#include <algorithm>
#include <array>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "audio/append.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "codec/assumed_layout.h"
#include "container/wav/adm.h"
#include "container/wav/bext.h"
#include "container/wav/riff.h"

namespace loudmill::wav {
namespace {

constexpr size_t kTimeReferenceAt = 338;  // In 'bext': EBU Tech 3285.
constexpr uint64_t kIxmlParsedBytes = 64 << 10;

std::optional<FrameRate> IxmlFrameRate(absl::string_view xml) {
  const auto text_after = [&](absl::string_view tag) {
    const size_t at = xml.find(tag);
    if (at == absl::string_view::npos) return absl::string_view();
    const absl::string_view rest = xml.substr(at + tag.size());
    return rest.substr(0, rest.find('<'));
  };
  const auto rate = ParseFrameRate(text_after("<TIMECODE_RATE>"));
  if (!rate.ok()) return std::nullopt;
  return FrameRateOf(rate->fps(), text_after("<TIMECODE_FLAG>") == "DF");
}

// Larger than any file, and safe to add to an offset.
constexpr uint64_t kEndlessBytes = uint64_t{1} << 62;

// Some writers round a file up to a disk block with zeros.
constexpr size_t kMaxPaddingBytes = 4096;

bool IsChunkId(absl::string_view id) {
  return !id.empty() && id[0] != ' ' &&
         std::all_of(id.begin(), id.end(), [](char c) {
           return absl::ascii_isalnum(c) || c == ' ' || c == '_' || c == '-';
         });
}

// What taggers append without correcting the RIFF size.
bool StartsAppendedTag(std::span<const uint8_t> bytes) {
  const absl::string_view id = IdAt(bytes, 0);
  return id == "LIST" || id == "id3 " || id == "APET" ||
         absl::StartsWith(id, "ID3") || absl::StartsWith(id, "TAG");
}

constexpr size_t kPlainFormatBytes = 16;
constexpr size_t kExtensibleFormatBytes = 40;
constexpr size_t kSubFormatAt = 24;
constexpr int kMostSampleBits = 64;

absl::StatusOr<uint16_t> SubFormatTag(std::span<const uint8_t> body) {
  if (body.size() < kExtensibleFormatBytes) {
    return absl::InvalidArgumentError(absl::StrCat(
        body.size(), " bytes are too few for the extensible form"));
  }
  if (!std::equal(kSubFormatTail.begin(), kSubFormatTail.end(),
                  body.begin() + kSubFormatAt + 2)) {
    return absl::UnimplementedError("this SubFormat is not implemented");
  }
  return NumberAt<uint16_t>(body, kSubFormatAt);
}

// From RIFX's byte order. Writers differ on how much of a GUID they swap.
void SwapFormatFields(std::vector<uint8_t>& body) {
  std::vector<size_t> widths = {2, 2, 4, 4, 2, 2, 2, 2, 4};
  const bool swaps_guid = NumberAt<uint16_t>(body, kSubFormatAt) == 0;
  Append(widths,
         swaps_guid ? std::vector<size_t>{4, 2, 2} : std::vector<size_t>{2});
  std::span<uint8_t> rest = body;
  for (const size_t width : widths) {
    if (rest.size() < width) return;
    std::ranges::reverse(rest.first(width));
    rest = rest.subspan(width);
  }
}

// UNIMPLEMENTED for anything but integer and float PCM.
absl::StatusOr<FormatChunk> ParseFormatChunk(std::span<const uint8_t> body) {
  if (body.size() < kPlainFormatBytes) {
    return absl::InvalidArgumentError(
        absl::StrCat(body.size(), " bytes are too few"));
  }
  auto tag = NumberAt<uint16_t>(body, 0);
  const size_t channels = NumberAt<uint16_t>(body, 2);
  const auto rate_hz = NumberAt<uint32_t>(body, 4);
  const size_t block_align = NumberAt<uint16_t>(body, 12);
  const int bits = NumberAt<uint16_t>(body, 14);
  int valid_bits = bits;
  uint32_t mask = 0;
  if (tag == kExtensibleTag) {
    ASSIGN_OR_RETURN(tag, SubFormatTag(body));
    const int stated_bits = NumberAt<uint16_t>(body, 18);
    if (stated_bits > 0 && stated_bits < bits) valid_bits = stated_bits;
    mask = NumberAt<uint32_t>(body, 20);
  }
  if (tag != kIntegerTag && tag != kFloatTag) {
    return absl::UnimplementedError(
        absl::StrCat("format tag 0x", absl::Hex(tag, absl::kZeroPad4),
                     " is not implemented"));
  }
  if (channels == 0 || rate_hz == 0 || bits == 0) {
    return absl::InvalidArgumentError(absl::StrCat(channels, " channels of ",
                                                   bits, " bits at ", rate_hz,
                                                   " Hz are no audio"));
  }
  // Readers size their buffers by the frame.
  if (bits > kMostSampleBits) {
    return absl::InvalidArgumentError(
        absl::StrCat("samples of ", bits, " bits are wider than any PCM"));
  }
  RETURN_IF_ERROR(CheckLimit(Limit::kChannels, channels));
  RETURN_IF_ERROR(CheckLimit(Limit::kSampleRateHz, rate_hz));

  // nBlockAlign tells of samples in wider slots, but some writers get it wrong.
  size_t sample_bytes = (bits + 7) / 8;
  if (block_align % channels == 0 && block_align / channels <= 4) {
    sample_bytes = std::max(sample_bytes, block_align / channels);
  }
  FormatChunk format;
  format.frame_bytes = sample_bytes * channels;
  format.config.pcm = {.container_bits = static_cast<int>(8 * sample_bytes),
                       .valid_bits = valid_bits,
                       .is_float = tag == kFloatTag,
                       .is_unsigned = sample_bytes == 1};
  format.config.sample_rate_hz = rate_hz;
  format.config.layout = LayoutFromWaveMask(mask, channels);
  if (format.config.layout.front() == Channel::kUnknown) {
    format.config.layout = AssumedLayout(channels);
    format.layout_is_assumed = channels > 2;
  }
  return format;
}

}  // namespace

absl::Status WaveFile::Open() {
  RETURN_IF_ERROR(ReadUpToData());
  RETURN_IF_ERROR(FindEnd());
  return chna_ ? ApplyAdm() : absl::OkStatus();
}

uint64_t WaveFile::StatedDataEnd() {
  takes_any_codec_ = true;
  const bool is_stated =
      ReadUpToData().ok() && SizesAgree() && !SizeIsPlaceholder();
  return is_stated ? stated_end_ : 0;
}

absl::Status WaveFile::ApplyAdm() {
  has_applied_adm_ = true;
  ChannelLayout& layout = format_->config.layout;
  RETURN_IF_ERROR(CheckLimit(Limit::kHeaderBytes, chna_->body_bytes));
  ASSIGN_OR_RETURN(const auto chna,
                   source_.ReadBytes(chna_->body_start, chna_->body_bytes));
  const auto stated =
      AdmLayout(chna, layout.size(), [&] { return ReadAxml(); });
  if (absl::IsUnimplemented(stated.status())) {
    adm_refusal_ = stated.status();
    layout.assign(layout.size(), Channel::kUnknown);
  } else if (!stated.ok() || stated->empty()) {
    return stated.status();
  } else {
    layout = *stated;
  }
  format_->layout_is_assumed = false;
  return absl::OkStatus();
}

// It usually follows the samples, so a stream is received whole to reach it.
absl::StatusOr<std::vector<uint8_t>> WaveFile::ReadAxml() {
  if (!axml_ && !data_end_) {
    RETURN_IF_ERROR(source_.AwaitSize().status());
    RETURN_IF_ERROR(FindEnd());
  }
  if (!axml_) return std::vector<uint8_t>();
  RETURN_IF_ERROR(CheckLimit(Limit::kHeaderBytes, axml_->body_bytes));
  return source_.ReadBytes(axml_->body_start, axml_->body_bytes);
}

absl::Status WaveFile::FindEnd() {
  const std::optional<uint64_t> size = source_.size();
  if (size) {
    if (*size < stated_end_) return EndSamplesAt(*size);
    RETURN_IF_ERROR(LookPastStatedEnd());
    if (runs_past_stated_end_) return EndSamplesAt(*size);
  }
  return absl::OkStatus();
}

absl::StatusOr<size_t> WaveFile::ReadSamples(uint64_t offset,
                                             std::span<uint8_t> buffer) {
  ASSIGN_OR_RETURN(const size_t count, source_.ReadAt(offset, buffer));
  if (!data_end_ && !runs_past_stated_end_ && offset + count >= stated_end_ &&
      count > 0) {
    RETURN_IF_ERROR(LookPastStatedEnd());
    if (chna_ && !has_applied_adm_) {
      const ChannelLayout taken = format_->config.layout;
      RETURN_IF_ERROR(ApplyAdm());
      if (format_->config.layout != taken) {
        return absl::FailedPreconditionError(
            "the 'chna' chunk after the samples gives the channels other "
            "positions; give this input as a file");
      }
    }
  }
  if (!data_end_ && count < buffer.size()) {
    ASSIGN_OR_RETURN(const uint64_t size, source_.AwaitSize());
    RETURN_IF_ERROR(EndSamplesAt(size));
  }
  if (!data_end_) return count;
  return std::min<uint64_t>(count, *data_end_ - std::min(*data_end_, offset));
}

std::optional<uint64_t> WaveFile::frames() const {
  if (!data_end_ && SizeIsPlaceholder()) return std::nullopt;
  return (data_end_.value_or(stated_end_) - data_start_) / format_->frame_bytes;
}

Timeline WaveFile::timeline() const {
  Timeline timeline;
  if (frame_rate_) timeline.set_frame_rate(*frame_rate_);
  const uint32_t rate_hz = format_->config.sample_rate_hz;
  // Writers that know no time leave 0.
  if (time_reference_frames_ != 0 && rate_hz != 0) {
    timeline.set_timecode_origin_seconds(
        static_cast<double>(time_reference_frames_) / rate_hz);
  }
  return timeline;
}

bool WaveFile::ends_early() const {
  const uint64_t spare_bytes =
      format_->frame_bytes * format_->config.sample_rate_hz / 4;
  return data_end_ && !SizeIsPlaceholder() &&
         *data_end_ + spare_bytes <= stated_end_;
}

StreamNotes WaveFile::notes() const {
  StreamNotes notes;
  notes.properties.push_back({"form", form_});
  if (bext_loudness_) notes.declared_loudness.push_back(*bext_loudness_);
  if (format_->layout_is_assumed) {
    notes.warnings.push_back(AssumedLayoutWarning(format_->config.layout));
  }
  const uint64_t stated_bytes = stated_end_ - data_start_;
  if (data_end_ && *data_end_ != stated_end_ && stated_bytes != kEndlessBytes) {
    notes.warnings.push_back(absl::StrCat(
        "the data chunk states ", stated_bytes, " bytes, but ",
        *data_end_ - data_start_, " follow; they were all read as audio"));
  }
  return notes;
}

absl::StatusOr<std::optional<WaveFile::Chunk>> WaveFile::ChunkAt(
    uint64_t offset) {
  std::array<uint8_t, kChunkHeaderBytes> header = {};
  ASSIGN_OR_RETURN(const size_t count, source_.ReadAt(offset, header));
  if (count < header.size() || !IsChunkId(IdAt(header, 0))) return std::nullopt;
  return Chunk{std::string(IdAt(header, 0)), offset + header.size(),
               SizeAt(header)};
}

uint32_t WaveFile::SizeAt(std::span<const uint8_t> header) const {
  const auto size = NumberAt<uint32_t>(header, 4);
  return is_big_endian() ? __builtin_bswap32(size) : size;
}

// Samples that look like a chunk do not also end where the file does.
absl::StatusOr<bool> WaveFile::EndsFile(const Chunk& chunk) {
  constexpr uint64_t kMostBytes = 16 << 20;
  if (chunk.body_bytes > kMostBytes) return false;
  std::array<uint8_t, 3> last = {};
  ASSIGN_OR_RETURN(const size_t count, source_.ReadAt(chunk.end() - 1, last));
  return count == 1 || count == 2;
}

// A body of odd size should be padded, but not every writer knows.
absl::StatusOr<std::optional<WaveFile::Chunk>> WaveFile::ChunkAfter(
    uint64_t end) {
  ASSIGN_OR_RETURN(const std::optional<Chunk> unpadded, ChunkAt(end));
  if (unpadded && unpadded->end() <= riff_end_) return unpadded;
  // A pad byte may be any byte, so it can pass for a letter of the next id.
  ASSIGN_OR_RETURN(const std::optional<Chunk> padded, ChunkAt(end + 1));
  const bool padded_fits = padded && padded->end() <= riff_end_;
  return !unpadded || (padded_fits && end % 2 != 0) ? padded : unpadded;
}

absl::Status WaveFile::ReadBody(const Chunk& chunk) {
  if (chunk.id == "chna") chna_ = chunk;
  if (chunk.id == "axml") axml_ = chunk;
  if (chunk.id == "iXML") {
    std::vector<uint8_t> text(std::min(chunk.body_bytes, kIxmlParsedBytes));
    RETURN_IF_ERROR(source_.ReadAt(chunk.body_start, text).status());
    frame_rate_ = IxmlFrameRate(
        {reinterpret_cast<const char*>(text.data()), text.size()});
  }
  if (chunk.id != "fmt " && chunk.id != "ds64" && chunk.id != "bext") {
    return absl::OkStatus();
  }
  ASSIGN_OR_RETURN(std::vector<uint8_t> body,
                   source_.ReadBytes(
                       chunk.body_start,
                       std::min<uint64_t>(chunk.body_bytes, kBextParsedBytes)));
  if (chunk.id == "bext" && !is_big_endian()) {
    bext_loudness_ = ParseBextLoudness(body);
    time_reference_frames_ = NumberAt<uint64_t>(body, kTimeReferenceAt);
  } else if (chunk.id == "ds64" && form_ != "RIFF") {
    riff_end_ = kChunkHeaderBytes +
                std::min(NumberAt<uint64_t>(body, 0), kEndlessBytes);
    ds64_data_bytes_ = std::min(NumberAt<uint64_t>(body, 8), kEndlessBytes);
  } else if (chunk.id == "fmt " && takes_any_codec_) {
    format_.emplace();
  } else if (chunk.id == "fmt " && !format_) {
    if (is_big_endian()) SwapFormatFields(body);
    ASSIGN_OR_RETURN(format_, ParseFormatChunk(body));
    format_->config.pcm.is_big_endian = is_big_endian();
  }
  return absl::OkStatus();
}

absl::Status WaveFile::ReadUpToData() {
  std::array<uint8_t, kFormHeaderBytes> header = {};
  RETURN_IF_ERROR(source_.ReadExactly(0, header));
  form_ = std::string(IdAt(header, 0));
  riff_end_ = kChunkHeaderBytes + SizeAt(header);
  for (uint64_t offset = kFormHeaderBytes; !format_ || data_start_ == 0;) {
    ASSIGN_OR_RETURN(const std::optional<Chunk> chunk, ChunkAfter(offset));
    if (!chunk) {
      const std::string missing =
          absl::StrCat("no '", format_ ? "data" : "fmt ", "' chunk");
      std::array<uint8_t, kChunkHeaderBytes> bytes = {};
      RETURN_IF_ERROR(At(missing, source_.ReadExactly(offset, bytes)));
      return absl::InvalidArgumentError(
          absl::StrCat(missing, ": no chunk starts at byte ", offset));
    }
    RETURN_IF_ERROR(At(absl::StrCat("'", chunk->id, "' chunk at byte ", offset),
                       ReadBody(*chunk)));
    offset = chunk->end();
    if (chunk->id == "data") {
      data_start_ = chunk->body_start;
      if (chunk->body_bytes == kUnstatedSize) {
        offset = data_start_ + ds64_data_bytes_.value_or(kEndlessBytes);
      }
      stated_end_ = offset;
    }
  }
  return absl::OkStatus();
}

// More samples follow the stated end, unless it is a chunk, a tag or padding.
absl::Status WaveFile::LookPastStatedEnd() {
  ASSIGN_OR_RETURN(std::optional<Chunk> chunk, ChunkAfter(stated_end_));
  // One spare header allows for RIFF sizes that leave out the form's own.
  if (chunk && chunk->end() <= riff_end_ + kChunkHeaderBytes &&
      (riff_end_ < kUnstatedSize || form_ != "RIFF")) {
    data_end_ = stated_end_;
    // The audio is whole, so a broken chunk after it only ends the search.
    while (chunk && ReadBody(*chunk).ok()) {
      ASSIGN_OR_RETURN(chunk, ChunkAfter(chunk->end()));
    }
    return absl::OkStatus();
  }
  std::vector<uint8_t> rest(kMaxPaddingBytes);
  ASSIGN_OR_RETURN(
      const size_t count,
      source_.ReadAt(stated_end_ + (stated_end_ - data_start_) % 2, rest));
  const bool is_padding =
      stated_end_ > data_start_ && count < rest.size() &&
      (count < kChunkHeaderBytes ||
       std::all_of(rest.begin(), rest.end(), [](uint8_t b) { return b == 0; }));
  bool is_appended = StartsAppendedTag(rest);
  if (chunk && !is_appended) {
    ASSIGN_OR_RETURN(is_appended, EndsFile(*chunk));
  }
  if (is_padding || is_appended) {
    data_end_ = stated_end_;
  } else {
    runs_past_stated_end_ = true;
  }
  return absl::OkStatus();
}

// Two sizes that agree were written when the file was complete.
bool WaveFile::SizesAgree() const {
  return riff_end_ + kChunkHeaderBytes >= stated_end_;
}

absl::Status WaveFile::EndSamplesAt(uint64_t end) {
  if (end < stated_end_ && SizesAgree() && !SizeIsPlaceholder()) {
    return absl::DataLossError(
        absl::StrCat("'data' chunk: cut short: the input ends at byte ", end,
                     ", but the samples should reach byte ", stated_end_));
  }
  data_end_ = end;
  return absl::OkStatus();
}

// Writers to a pipe state zero, or nearly the most that 31 or 32 bits hold.
bool WaveFile::SizeIsPlaceholder() const {
  const uint64_t bytes = stated_end_ - data_start_;
  const auto is_just_under = [&](uint64_t limit) {
    return bytes <= limit && limit - bytes <= 0x10000;
  };
  return bytes == 0 || bytes == kEndlessBytes ||
         (!ds64_data_bytes_ && (is_just_under(uint64_t{1} << 31) ||
                                is_just_under(uint64_t{1} << 32)));
}

}  // namespace loudmill::wav
