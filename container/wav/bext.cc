#include "container/wav/bext.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <span>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "container/rewrite/copy_bytes.h"
#include "container/wav/riff.h"

namespace loudmill::wav {
namespace {

using Bytes = std::vector<uint8_t>;

// Within the body of 'bext'. The coding history follows the fixed fields.
constexpr size_t kVersionAt = 346;
constexpr size_t kLoudnessAt = 412;
constexpr size_t kFixedBytes = 602;

// Sizes this near to 2 or 4 GiB are what writers to a pipe leave behind.
constexpr uint64_t kPlaceholderMargin = 0x10000;

template <typename Number>
void Put(Number value, size_t at, Bytes& bytes) {
  for (size_t i = 0; i < sizeof value; ++i) {
    bytes[at + i] = static_cast<uint8_t>(static_cast<uint64_t>(value) >> 8 * i);
  }
}

// Where the new chunk goes, and what else must change with it.
struct Layout {
  uint64_t start = 0;  // Of the old 'bext', or of the chunk to go ahead of.
  uint64_t end = 0;    // Of the old 'bext' with its pad byte; else `start`.
  uint64_t old_body_bytes = 0;
  // The field that holds the size of the form: RIFF's, or the one in 'ds64'.
  uint64_t size_at = 4;
  bool size_is_wide = false;
};

bool IsChunkId(absl::string_view id) {
  return !id.empty() && std::all_of(id.begin(), id.end(), absl::ascii_isprint);
}

// A body of odd size should be padded, but not every writer knows.
absl::StatusOr<uint64_t> PaddedEnd(ByteSource& source, uint64_t end,
                                   uint64_t body_bytes) {
  if (body_bytes % 2 == 0) return end;
  std::array<uint8_t, 4> next = {};
  ASSIGN_OR_RETURN(const size_t count, source.ReadAt(end, next));
  const bool is_unpadded =
      count == 0 || (IsChunkId(IdAt(next, 0)) && next[0] != ' ');
  return is_unpadded ? end : end + 1;
}

absl::StatusOr<Layout> FindLayout(ByteSource& source, uint64_t file_bytes) {
  Layout layout;
  uint64_t wide_data_bytes = file_bytes;
  for (uint64_t offset = kFormHeaderBytes;;) {
    std::array<uint8_t, kChunkHeaderBytes + 16> head = {};
    ASSIGN_OR_RETURN(const size_t count, source.ReadAt(offset, head));
    const absl::string_view id = IdAt(head, 0);
    if (count < kChunkHeaderBytes || !IsChunkId(id)) break;
    const uint64_t body_start = offset + kChunkHeaderBytes;
    uint64_t body_bytes = NumberAt<uint32_t>(head, 4);
    if (id == "data" && body_bytes == kUnstatedSize) {
      body_bytes = wide_data_bytes;
    }
    if (layout.start == 0 && (id == "fmt " || id == "data")) {
      layout.start = layout.end = offset;
    }
    if (body_bytes > file_bytes - body_start) break;
    ASSIGN_OR_RETURN(const uint64_t end,
                     PaddedEnd(source, body_start + body_bytes, body_bytes));
    if (id == "ds64" && offset == kFormHeaderBytes && body_bytes >= 16) {
      layout.size_at = body_start;
      layout.size_is_wide = true;
      wide_data_bytes = NumberAt<uint64_t>(head, kChunkHeaderBytes + 8);
    } else if (id == "bext") {
      layout.start = offset;
      layout.end = end;
      layout.old_body_bytes = body_bytes;
      break;
    }
    offset = end;
  }
  if (layout.start == 0) return absl::InvalidArgumentError("no 'fmt ' chunk");
  return layout;
}

// In hundredths.
int16_t FieldValue(absl::string_view name, const std::optional<double>& value,
                   std::vector<std::string>& warnings) {
  constexpr int16_t kUnused = 0x7FFF;
  constexpr double kLargest = 9999;
  if (!value || !std::isfinite(*value)) return kUnused;
  const double nearest = std::round(*value * 100);
  const double clamped = std::clamp(nearest, -kLargest, kLargest);
  if (clamped != nearest) {
    warnings.push_back(absl::StrFormat(
        "bext: the %s of %.2f is out of its field's range and is written as "
        "%.2f",
        name, *value, clamped / 100));
  }
  return static_cast<int16_t>(clamped);
}

// The whole chunk, from the body of the old one.
Bytes MakeChunk(Bytes body, const DeclaredLoudness& loudness,
                std::vector<std::string>& warnings) {
  body.resize(std::max(body.size(), kFixedBytes));
  Put(std::max<uint16_t>(NumberAt<uint16_t>(body, kVersionAt), 2), kVersionAt,
      body);
  size_t at = kLoudnessAt;
  for (const int16_t value : {
           FieldValue("loudness", loudness.programme_lufs, warnings),
           FieldValue("loudness range", loudness.range_lu, warnings),
           FieldValue("true peak", loudness.true_peak_dbtp, warnings),
           FieldValue("maximum momentary loudness", loudness.max_momentary_lufs,
                      warnings),
           FieldValue("maximum short-term loudness",
                      loudness.max_short_term_lufs, warnings),
       }) {
    Put(value, at, body);
    at += sizeof value;
  }
  Bytes chunk = {'b', 'e', 'x', 't', 0, 0, 0, 0};
  Put(static_cast<uint32_t>(body.size()), 4, chunk);
  chunk.insert(chunk.end(), body.begin(), body.end());
  if (body.size() % 2 != 0) chunk.push_back(0);
  return chunk;
}

// The size field of the form, `growth` bytes larger unless it states no size.
absl::StatusOr<Bytes> GrownSize(ByteSource& source, const Layout& layout,
                                uint64_t file_bytes, uint64_t growth) {
  ASSIGN_OR_RETURN(Bytes field, source.ReadBytes(layout.size_at,
                                                 layout.size_is_wide ? 8 : 4));
  const auto size = NumberAt<uint64_t>(field, 0);
  if (size == 0 || size > file_bytes + kPlaceholderMargin ||
      (!layout.size_is_wide && size == kUnstatedSize)) {
    return field;
  }
  if (layout.size_is_wide) {
    Put(size + growth, 0, field);
  } else if (size + growth < kUnstatedSize) {
    Put(static_cast<uint32_t>(size + growth), 0, field);
  } else {
    return absl::OutOfRangeError(
        "a 'bext' chunk would take the file past RIFF's 4 GiB; convert it to "
        "RF64 first");
  }
  return field;
}

}  // namespace

std::optional<DeclaredLoudness> ParseBextLoudness(
    std::span<const uint8_t> body) {
  if (body.size() < kBextParsedBytes ||
      NumberAt<uint16_t>(body, kVersionAt) < 2) {
    return std::nullopt;
  }
  bool any_set = false;
  // In hundredths. 0x7fff marks an unused field, but many writers leave all
  // five at zero instead.
  const auto field = [&](size_t index) -> std::optional<double> {
    const auto value = NumberAt<int16_t>(body, kLoudnessAt + 2 * index);
    if (value < -9999 || value > 9999) return std::nullopt;
    any_set |= value != 0;
    return value / 100.0;
  };
  DeclaredLoudness loudness = {.source = "bext"};
  loudness.programme_lufs = field(0);
  loudness.range_lu = field(1);
  loudness.true_peak_dbtp = field(2);
  loudness.max_momentary_lufs = field(3);
  loudness.max_short_term_lufs = field(4);
  if (!any_set) return std::nullopt;
  return loudness;
}

absl::Status WriteBextLoudness(ByteSource& source,
                               const DeclaredLoudness& loudness, ByteSink& sink,
                               std::vector<std::string>& warnings) {
  ASSIGN_OR_RETURN(const uint64_t file_bytes, source.AwaitSize());
  ASSIGN_OR_RETURN(const Layout layout, FindLayout(source, file_bytes));
  RETURN_IF_ERROR(CheckLimit(Limit::kHeaderBytes, layout.old_body_bytes));
  ASSIGN_OR_RETURN(Bytes old_body,
                   source.ReadBytes(layout.start + kChunkHeaderBytes,
                                    layout.old_body_bytes));
  const Bytes chunk = MakeChunk(std::move(old_body), loudness, warnings);
  ASSIGN_OR_RETURN(const Bytes size,
                   GrownSize(source, layout, file_bytes,
                             chunk.size() - (layout.end - layout.start)));
  RETURN_IF_ERROR(CopyBytes(source, 0, layout.size_at, sink));
  RETURN_IF_ERROR(sink.Append(size));
  RETURN_IF_ERROR(
      CopyBytes(source, layout.size_at + size.size(), layout.start, sink));
  RETURN_IF_ERROR(sink.Append(chunk));
  return CopyBytes(source, layout.end, file_bytes, sink);
}

absl::StatusOr<bool> HasBext(ByteSource& source) {
  ASSIGN_OR_RETURN(const uint64_t file_bytes, source.AwaitSize());
  ASSIGN_OR_RETURN(const Layout layout, FindLayout(source, file_bytes));
  return layout.end > layout.start;
}

absl::StatusOr<bool> PatchBextLoudness(ByteSource& source,
                                       const DeclaredLoudness& loudness,
                                       ByteSink& file,
                                       std::vector<std::string>& warnings) {
  ASSIGN_OR_RETURN(const Layout layout, FindLayout(source, file.size()));
  if (layout.old_body_bytes < kFixedBytes) return false;
  const uint64_t body_start = layout.start + kChunkHeaderBytes;
  ASSIGN_OR_RETURN(Bytes fields, source.ReadBytes(body_start, kFixedBytes));
  const Bytes chunk = MakeChunk(std::move(fields), loudness, warnings);
  RETURN_IF_ERROR(
      file.WriteAt(body_start, std::span(chunk).subspan(kChunkHeaderBytes)));
  return true;
}

}  // namespace loudmill::wav
