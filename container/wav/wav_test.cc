#include <string>

#include "container/test_streams.h"
#include "container/wav/demuxer.h"
#include "container/wav/header_writer.h"
#include "gtest/gtest.h"
#include "tests/support/files.h"
#include "tests/support/status_matchers.h"

namespace loudmill::wav {
namespace {

using absl::StatusCode;
using enum Channel;

Bytes Little(uint64_t value, int size) {
  Bytes bytes;
  for (int i = 0; i < size; ++i) bytes.push_back(value >> (8 * i));
  return bytes;
}

Bytes Chunk(absl::string_view id, const Bytes& body) {
  return Join({Text(id), Little(body.size(), 4), body, Bytes(body.size() % 2)});
}

Bytes FormatBody(int tag, uint64_t channels, uint64_t bits) {
  const uint64_t frame_bytes = channels * ((bits + 7) / 8);
  return Join({Little(tag, 2), Little(channels, 2), Little(48000, 4),
               Little(48000 * frame_bytes, 4), Little(frame_bytes, 2),
               Little(bits, 2)});
}

Bytes Stereo16() { return Chunk("fmt ", FormatBody(1, 2, 16)); }

Bytes Riff(std::initializer_list<Bytes> chunks) {
  return Chunk("RIFF", Join({Text("WAVE"), Join(chunks)}));
}

Bytes WithSizes(uint32_t riff_size, uint32_t data_size, const Bytes& samples) {
  return Join({Text("RIFF"), Little(riff_size, 4), Text("WAVE"), Stereo16(),
               Text("data"), Little(data_size, 4), samples});
}

Bytes Samples(size_t count) {
  Bytes bytes(count);
  for (size_t i = 0; i < count; ++i) bytes[i] = i * 37 + i / 251;
  return bytes;
}

struct Contents {
  CodecConfig config;
  Bytes samples;
  StreamNotes notes;
};

absl::StatusOr<Contents> ReadFrom(ByteSource& source) {
  ASSIGN_OR_RETURN(const auto demuxer, OpenDemuxer(source));
  ASSIGN_OR_RETURN(const auto reader, demuxer->OpenTrack(0));
  ASSIGN_OR_RETURN(Bytes samples, ReadToEnd(*reader));
  return Contents{*demuxer->tracks()[0].config, std::move(samples),
                  demuxer->notes(0)};
}

// Also checks that a pipe gives what a file does.
absl::StatusOr<Contents> Read(const Bytes& file) {
  EXPECT_TRUE(Recognizes(file));
  MemorySource memory(file);
  PipeSource pipe(file);
  absl::StatusOr<Contents> contents = ReadFrom(memory);
  const absl::StatusOr<Contents> piped = ReadFrom(pipe);
  EXPECT_EQ(piped.status(), contents.status());
  if (piped.ok() && contents.ok()) {
    EXPECT_TRUE(piped->samples == contents->samples);
    EXPECT_EQ(piped->notes.warnings, contents->notes.warnings);
  }
  return contents;
}

void ExpectSamples(const Bytes& file, const Bytes& samples, size_t warnings) {
  ASSERT_OK_AND_ASSIGN(const Contents contents, Read(file));
  EXPECT_EQ(contents.samples.size(), samples.size());
  EXPECT_TRUE(contents.samples == samples);
  EXPECT_EQ(contents.notes.warnings.size(), warnings);
}

TEST(WavDemuxer, ReadsPlainFormats) {
  const auto encoding = [](int tag, int bits) {
    return Read(Riff({Chunk("fmt ", FormatBody(tag, 1, bits)),
                      Chunk("data", Samples(24))}))
        ->config.pcm;
  };
  EXPECT_EQ(encoding(1, 8), (PcmEncoding{8, 8, false, true}));
  EXPECT_EQ(encoding(1, 12), (PcmEncoding{16, 12}));
  EXPECT_EQ(encoding(1, 24), (PcmEncoding{24, 24}));
  EXPECT_EQ(encoding(3, 32), (PcmEncoding{32, 32, true}));
  EXPECT_EQ(encoding(3, 64), (PcmEncoding{64, 64, true}));
}

TEST(WavDemuxer, ReadsTheExtensibleForm) {
  const Bytes extension = FromHex(
      "1600"      // cbSize
      "1800"      // wValidBitsPerSample
      "37000000"  // dwChannelMask
      "01000000 0000 1000 8000 00aa00389b71");
  ASSERT_OK_AND_ASSIGN(
      const Contents contents,
      Read(Riff({Chunk("fmt ", Join({FormatBody(0xfffe, 5, 32), extension})),
                 Chunk("data", Samples(40))})));
  EXPECT_EQ(contents.config.pcm, (PcmEncoding{32, 24}));
  EXPECT_EQ(contents.config.layout, (ChannelLayout{kL, kR, kC, kLs, kRs}));
  EXPECT_TRUE(contents.notes.warnings.empty());
}

TEST(WavDemuxer, StatesTheLayoutThatItAssumes) {
  ASSERT_OK_AND_ASSIGN(const Contents contents,
                       Read(Riff({Chunk("fmt ", FormatBody(1, 6, 16)),
                                  Chunk("data", Samples(24))})));
  ASSERT_EQ(contents.notes.warnings.size(), 1U);
  EXPECT_TRUE(absl::StrContains(contents.notes.warnings[0], "L R C LFE Ls Rs"));
}

TEST(WavDemuxer, StepsOverOtherChunksPaddedOrNot) {
  const Bytes samples = Samples(400);
  const Bytes data = Chunk("data", samples);
  const Bytes odd = Chunk("iXML", Text("odd"));
  const Bytes unpadded(odd.begin(), odd.end() - 1);
  ExpectSamples(Riff({odd, Stereo16(), odd, data, odd}), samples, 0);
  ExpectSamples(Riff({Stereo16(), unpadded, data}), samples, 0);
  ExpectSamples(Riff({Stereo16(), unpadded, Text("x"), data}), samples, 0);
  ExpectSamples(Riff({data, Stereo16()}), samples, 0);
  ExpectSamples(Riff({Stereo16(), Chunk("data", {}), odd}), {}, 0);
  ExpectSamples(Riff({Chunk("fmt ", FormatBody(1, 1, 8)),
                      Chunk("data", Samples(7)), odd}),
                Samples(7), 0);
}

TEST(WavDemuxer, AppendedTagsAndPaddingAreNotAudio) {
  const Bytes samples = Samples(400);
  const Bytes file = Riff({Stereo16(), Chunk("data", samples)});
  ExpectSamples(Join({file, Text("TAG"), Bytes(125, 'a')}), samples, 0);
  ExpectSamples(Join({file, Chunk("LIST", Samples(9000))}), samples, 0);
  ExpectSamples(Join({file, Bytes(68)}), samples, 0);
}

TEST(WavDemuxer, CorrectsTheSizesOfPipesAndCrashedRecorders) {
  const Bytes samples = Samples(300'000);
  ExpectSamples(WithSizes(0xffffffff, 0xffffffff, samples), samples, 0);
  ExpectSamples(WithSizes(0x7ffff024, 0x7ffff000, samples), samples, 1);
  ExpectSamples(WithSizes(0, 0, samples), samples, 1);
  ExpectSamples(WithSizes(36, 0, Bytes(400)), Bytes(400), 1);
  ExpectSamples(WithSizes(36 + 4000, 4000, samples), samples, 1);
  ExpectSamples(WithSizes(36 + 300'000, 900'000, samples), samples, 1);
  ExpectSamples(WithSizes(0, 0, Samples(403)), Samples(400), 1);
}

TEST(WavDemuxer, AFinishedFileThatWasCutIsAnError) {
  const Bytes file = Riff({Stereo16(), Chunk("data", Samples(40))});
  for (size_t size = 12; size < file.size(); ++size) {
    EXPECT_TRUE(FailsWith(Read(Bytes(file.data(), file.data() + size)),
                          StatusCode::kDataLoss,
                          "ends at byte " + std::to_string(size)));
  }
}

TEST(WavDemuxer, NamesWhatIsWrongWithTheFormat) {
  const auto read = [](const Bytes& body) {
    return Read(Riff({Chunk("fmt ", body), Chunk("data", Samples(8))}));
  };
  EXPECT_TRUE(FailsWith(read(FormatBody(1, 0, 16)),
                        StatusCode::kInvalidArgument,
                        "'fmt ' chunk at byte 12: 0 channels"));
  EXPECT_TRUE(FailsWith(read(FormatBody(1, 5000, 16)), StatusCode::kOutOfRange,
                        "channels"));
  EXPECT_TRUE(FailsWith(read(FormatBody(0x55, 2, 16)),
                        StatusCode::kUnimplemented, "0x0055"));
  EXPECT_TRUE(FailsWith(read(FormatBody(0xfffe, 2, 16)),
                        StatusCode::kInvalidArgument, "too few"));
}

TEST(WavDemuxer, NoFormatMakesAReaderAskForMuch) {
  class Watched final : public ByteSource {
   public:
    explicit Watched(Bytes bytes) : file_(std::move(bytes)) {}
    absl::StatusOr<size_t> ReadAt(uint64_t offset,
                                  std::span<uint8_t> buffer) override {
      EXPECT_LE(buffer.size(), 4U << 20);
      return file_.ReadAt(offset, buffer);
    }
    std::optional<uint64_t> size() const override { return file_.size(); }
    absl::StatusOr<uint64_t> AwaitSize() override { return file_.AwaitSize(); }

   private:
    MemorySource file_;
  };
  for (const uint64_t channels : {1, 4096, 65535}) {
    for (const uint64_t bits : {1, 64, 65, 4096, 65535}) {
      Watched file(Riff({Chunk("fmt ", FormatBody(1, channels, bits)),
                         Chunk("data", Samples(400))}));
      EXPECT_EQ(ReadFrom(file).ok(), channels <= 4096 && bits <= 64)
          << channels << " of " << bits;
    }
  }
}

TEST(WavDemuxer, ReportsBextLoudness) {
  const Bytes bext = Join({Bytes(346), Little(2, 2), Bytes(64),
                           FromHex("04f7"    // -23.00 LUFS
                                   "2602"    // 5.50 LU
                                   "9cff"    // -1.00 dBTP
                                   "ff7f"    // Unused.
                                   "30f8"),  // -20.00 LUFS
                           Bytes(180)});
  ASSERT_OK_AND_ASSIGN(
      const Contents contents,
      Read(Riff({Stereo16(), Chunk("data", Samples(8)), Chunk("bext", bext)})));
  ASSERT_EQ(contents.notes.declared_loudness.size(), 1U);
  const DeclaredLoudness& loudness = contents.notes.declared_loudness[0];
  EXPECT_EQ(loudness.programme_lufs, -23.0);
  EXPECT_EQ(loudness.range_lu, 5.5);
  EXPECT_EQ(loudness.true_peak_dbtp, -1.0);
  EXPECT_EQ(loudness.max_momentary_lufs, std::nullopt);
  EXPECT_EQ(loudness.max_short_term_lufs, -20.0);
}

TEST(WavDemuxer, APipeNeedsNoSpool) {
  PipeSource pipe(Riff({Stereo16(), Chunk("data", Bytes(2'000'000))}));
  ASSERT_OK(ReadFrom(pipe));
  EXPECT_LT(pipe.peak_kept_bytes(), 200'000U);
}

// A header followed by zeros, too long to hold in memory.
class HugeSource final : public ByteSource {
 public:
  HugeSource(const Bytes& header, uint64_t data_bytes)
      : header_(header), size_(header.size() + data_bytes) {}

  absl::StatusOr<size_t> ReadAt(uint64_t offset,
                                std::span<uint8_t> buffer) override {
    std::fill(buffer.begin(), buffer.end(), 0);
    RETURN_IF_ERROR(header_.ReadAt(offset, buffer).status());
    return std::min(buffer.size(), size_ - std::min(size_, offset));
  }
  std::optional<uint64_t> size() const override { return size_; }
  absl::StatusOr<uint64_t> AwaitSize() override { return size_; }

 private:
  MemorySource header_;
  uint64_t size_;
};

TEST(WavDemuxer, SeeksPastFourGibibytes) {
  constexpr uint64_t kFrames = uint64_t{3} << 30;
  const Bytes rf64 =
      MakeHeader({pcm::SampleFormat::kS16, 48000, {kL, kR}}, 4 * kFrames);
  Bytes bw64 = rf64;
  std::copy_n("BW64", 4, bw64.begin());
  const Bytes wrapped = WithSizes(36 + 4000, 4000, {});
  for (const Bytes& header : {rf64, bw64, wrapped}) {
    HugeSource source(header, 4 * kFrames);
    ASSERT_OK_AND_ASSIGN(const auto demuxer, OpenDemuxer(source));
    EXPECT_EQ(demuxer->tracks()[0].duration.value_or(MediaTime{}).ticks,
              kFrames);
    ASSERT_OK_AND_ASSIGN(const auto reader, demuxer->OpenTrack(0));
    EXPECT_EQ(reader->SeekBefore({kFrames - 10, 48000})->ticks, kFrames - 10);
    EXPECT_EQ(ReadToEnd(*reader)->size(), 40U);
  }
}

TEST(WavHeader, HasTheseBytes) {
  EXPECT_EQ(MakeHeader({pcm::SampleFormat::kS16, 48000, {kL, kR}}, 400),
            Join({Text("RIFF"), Little(472, 4), Text("WAVE"),
                  Chunk("JUNK", Bytes(28)), Stereo16(), Text("data"),
                  Little(400, 4)}));
  const Bytes ds64 = FromHex(
      "4800000001000000"  // riffSize
      "0000000001000000"  // dataSize
      "0000004000000000"  // sampleCount
      "00000000");        // tableLength
  EXPECT_EQ(
      MakeHeader({pcm::SampleFormat::kS16, 48000, {kL, kR}}, uint64_t{1} << 32),
      Join({Text("RF64"), Bytes(4, 0xff), Text("WAVE"), Chunk("ds64", ds64),
            Stereo16(), Text("data"), Bytes(4, 0xff)}));
}

TEST(WavHeader, ReadsBackWithOrWithoutTheLength) {
  using enum pcm::SampleFormat;
  for (const pcm::SampleFormat sample_format : {kU8, kS16, kS24, kS32, kF32}) {
    const OutputFormat format = {sample_format, 44100, {kC, kL, kR}};
    const Bytes samples = Samples(pcm::SampleBytes(sample_format) * 3 * 5);
    const Bytes open = MakeHeader(format, std::nullopt);
    const Bytes closed = MakeHeader(format, samples.size());
    EXPECT_EQ(open.size(), closed.size());
    ExpectSamples(Join({open, samples}), samples, 0);
    const Bytes file = Join({closed, samples, MakeTrailer(samples.size())});
    ExpectSamples(file, samples, 0);
    EXPECT_EQ(Bytes(&file[4], &file[8]), Little(file.size() - 8, 4));
    const CodecConfig config = Read(file)->config;
    EXPECT_EQ(config.layout, (ChannelLayout{kL, kR, kC}));
    EXPECT_EQ(config.sample_rate_hz, 44100U);
    EXPECT_EQ(config.pcm.is_float, sample_format == kF32);
  }
}

}  // namespace
}  // namespace loudmill::wav
