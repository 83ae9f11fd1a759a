#include "container/wav/header_writer.h"

#include <algorithm>

#include "container/wav/riff.h"

namespace loudmill::wav {
namespace {

using Bytes = std::vector<uint8_t>;

constexpr size_t kDs64Bytes = 28;

template <typename Number>
void Append(Bytes& bytes, uint64_t value) {
  for (size_t i = 0; i < sizeof(Number); ++i) {
    bytes.push_back(static_cast<uint8_t>(value >> (8 * i)));
  }
}

void AppendChunkHeader(Bytes& bytes, absl::string_view id, uint64_t size) {
  bytes.insert(bytes.end(), id.begin(), id.end());
  Append<uint32_t>(bytes, size);
}

size_t FrameBytes(const OutputFormat& format) {
  return pcm::SampleBytes(format.sample_format) * format.layout.size();
}

// The plain form is read by everything, but it can state no positions and is
// defined only up to 16 bits.
Bytes FormatChunkBody(const OutputFormat& format) {
  const size_t bits = 8 * pcm::SampleBytes(format.sample_format);
  const size_t channels = format.layout.size();
  const uint32_t mask = WaveMask(format.layout);
  const uint16_t tag =
      format.sample_format == pcm::SampleFormat::kF32 ? kFloatTag : kIntegerTag;
  const bool is_plain =
      bits <= 16 && channels <= 2 && mask == WaveMask(AssumedLayout(channels));
  Bytes body;
  Append<uint16_t>(body, is_plain ? tag : kExtensibleTag);
  Append<uint16_t>(body, channels);
  Append<uint32_t>(body, format.sample_rate_hz);
  Append<uint32_t>(
      body, std::min<uint64_t>(format.sample_rate_hz * FrameBytes(format),
                               UINT32_MAX));
  Append<uint16_t>(body, FrameBytes(format));
  Append<uint16_t>(body, bits);
  if (is_plain) return body;
  Append<uint16_t>(body, 22);    // cbSize
  Append<uint16_t>(body, bits);  // wValidBitsPerSample
  Append<uint32_t>(body, mask);
  Append<uint16_t>(body, tag);
  body.insert(body.end(), kSubFormatTail.begin(), kSubFormatTail.end());
  return body;
}

}  // namespace

std::vector<uint8_t> MakeHeader(const OutputFormat& format,
                                std::optional<uint64_t> data_bytes) {
  const Bytes format_body = FormatChunkBody(format);
  const uint64_t data_size = data_bytes.value_or(0);
  const uint64_t riff_size =
      4 + 3 * kChunkHeaderBytes + kDs64Bytes + format_body.size() + data_size +
      data_size % 2 + format.chunks_before.size() + format.chunks_after.size();
  const bool is_rf64 = format.is_always_rf64 || riff_size >= kUnstatedSize;
  const bool states_sizes = data_bytes && !is_rf64;

  Bytes header;
  AppendChunkHeader(header, is_rf64 ? "RF64" : "RIFF",
                    states_sizes ? riff_size : kUnstatedSize);
  header.insert(header.end(), {'W', 'A', 'V', 'E'});
  // EBU Tech 3306: JUNK keeps the place of ds64 until it is needed.
  AppendChunkHeader(header, is_rf64 ? "ds64" : "JUNK", kDs64Bytes);
  const size_t ds64_end = header.size() + kDs64Bytes;
  if (is_rf64) {
    Append<uint64_t>(header, riff_size);
    Append<uint64_t>(header, data_size);
    Append<uint64_t>(header, data_size / FrameBytes(format));
  }
  header.resize(ds64_end);
  AppendChunkHeader(header, "fmt ", format_body.size());
  header.insert(header.end(), format_body.begin(), format_body.end());
  header.insert(header.end(), format.chunks_before.begin(),
                format.chunks_before.end());
  AppendChunkHeader(header, "data", states_sizes ? data_size : kUnstatedSize);
  return header;
}

std::vector<uint8_t> MakeTrailer(uint64_t data_bytes) {
  return Bytes(data_bytes % 2);
}

}  // namespace loudmill::wav
