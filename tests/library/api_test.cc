#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <numbers>
#include <string>
#include <thread>
#include <vector>

#include "audio/byte_source.h"
#include "container/open_demuxer.h"
#include "gtest/gtest.h"
#include "include/binding/boundary.h"
#include "include/loudmill/loudmill.h"
#include "tests/support/files.h"

namespace loudmill {
namespace {

using Bytes = std::vector<uint8_t>;
using Samples = std::vector<float>;

struct Outcome {
  // NOLINTNEXTLINE(google-explicit-constructor): stands for the call's result.
  Outcome(loudmill_error* error) {
    if (error == nullptr) return;
    code = error->code;
    reason = error->reason;
    message = error->message;
    loudmill_error_free(error);
  }

  loudmill_code code = LOUDMILL_OK;
  loudmill_reason reason = LOUDMILL_REASON_NONE;
  std::string message;
};

void Ok(const Outcome& outcome) {
  EXPECT_EQ(outcome.code, LOUDMILL_OK) << outcome.message;
}

loudmill_code CodeOf(const Outcome& outcome) { return outcome.code; }

void Interleave(const loudmill_block& block, Samples& samples) {
  for (size_t frame = 0; frame < block.frames; ++frame) {
    for (size_t channel = 0; channel < block.channel_count; ++channel) {
      samples.push_back(block.planes[channel][frame]);
    }
  }
}

Samples Read(const std::string& path, const loudmill_listening* listening) {
  const loudmill_reader_options options = {
      sizeof options, listening, nullptr, 0, 0, nullptr, 0, 0};
  loudmill_reader* reader = nullptr;
  Ok(loudmill_reader_open(path.c_str(), &options, &reader));
  Samples samples;
  const loudmill_block* block = nullptr;
  while (Ok(loudmill_reader_read(reader, &block)), block != nullptr) {
    EXPECT_EQ(std::llround(block->seconds * block->sample_rate_hz),
              static_cast<int64_t>(samples.size() / block->channel_count));
    Interleave(*block, samples);
  }
  loudmill_reader_close(reader);
  return samples;
}

// A track as a caller's own demuxer would have it, and a decoder for it.
class Stream {
 public:
  explicit Stream(const std::string& path,
                  const loudmill_listening* listening = nullptr) {
    MemorySource file(ReadFile(path));
    const auto demuxer = *OpenDemuxer(file);
    const auto packets = *demuxer->OpenTrack(0);
    Bytes config = demuxer->tracks()[0].config->bytes;
    while (const auto packet = *packets->Next()) {
      if (packet->new_config != nullptr) config = packet->new_config->bytes;
      units.emplace_back(packet->bytes.begin(), packet->bytes.end());
    }
    loudmill_decoder_options options = {};
    options.struct_size = sizeof options;
    options.listening = listening;
    Ok(loudmill_decoder_open(config.data(), config.size(), &options, &decoder));
  }
  ~Stream() { loudmill_decoder_close(decoder); }

  // Returns how many blocks came of it.
  int Send(std::span<const uint8_t> unit, bool after_loss = false) {
    Ok(loudmill_decoder_send(decoder, unit.data(), unit.size(), after_loss));
    return Drain();
  }

  int Drain() {
    int count = 0;
    const loudmill_block* block = nullptr;
    while (Ok(loudmill_decoder_receive(decoder, &block)), block != nullptr) {
      Interleave(*block, samples);
      damaged_blocks += block->damaged;
      ++count;
    }
    return count;
  }

  const Samples& DecodeAll() {
    for (const Bytes& unit : units) Send(unit);
    Ok(loudmill_decoder_end(decoder));
    Drain();
    return samples;
  }

  std::vector<Bytes> units;
  loudmill_decoder* decoder = nullptr;
  Samples samples;
  int damaged_blocks = 0;
};

// A reader applies the edit list, and a decoder does not.
bool Contains(const Samples& whole, const Samples& part) {
  return !part.empty() && std::search(whole.begin(), whole.end(), part.begin(),
                                      part.end()) != whole.end();
}

TEST(DecoderTest, PushedUnitsGiveWhatTheFileHolds) {
  for (const std::string name :
       {"usac/fd-5.1.m4a", "usac/sbr-speech.m4a", "bsac/5.1.m4a",
        "als/default.als", "als/rls.als", "formats/he-v2.adts"}) {
    const std::string path = "tests/data/" + name;
    EXPECT_TRUE(Contains(Stream(path).DecodeAll(), Read(path, nullptr)))
        << name;
  }
}

TEST(DecoderTest, UsacAndBsacAnswerEachUnitAtOnceOnAnyThread) {
  for (const std::string name : {"usac/switched.m4a", "bsac/mono.m4a"}) {
    Stream stream("tests/data/" + name);
    EXPECT_EQ(stream.Drain(), 0);
    for (const Bytes& unit : stream.units) {
      std::thread([&] { EXPECT_EQ(stream.Send(unit), 1) << name; }).join();
    }
  }
}

TEST(DecoderTest, AlsMayBeCutAnywhereButNotCutShort) {
  const std::string path = "tests/data/als/default.als";
  Stream stream(path);
  Stream cut(path);
  for (const Bytes& unit : stream.units) {
    for (const uint8_t& byte : unit) stream.Send({&byte, 1});
  }
  Ok(loudmill_decoder_end(stream.decoder));
  stream.Drain();
  EXPECT_EQ(stream.samples, Read(path, nullptr));

  cut.Send(std::span(cut.units[0]).first(100));
  Ok(loudmill_decoder_end(cut.decoder));
  const loudmill_block* block = nullptr;
  for (int call = 0; call < 2; ++call) {
    EXPECT_EQ(CodeOf(loudmill_decoder_receive(cut.decoder, &block)),
              LOUDMILL_DATA_LOSS);
  }
}

TEST(DecoderTest, TakesADrcRequest) {
  const std::string path = "tests/data/drc/three-sets.m4a";
  const loudmill_listening night = {sizeof night, true, -24, "night", 0, false};
  const Samples heard = Stream(path, &night).DecodeAll();
  EXPECT_TRUE(Contains(heard, Read(path, &night)));
  EXPECT_NE(heard, Stream(path).DecodeAll());
}

TEST(DecoderTest, ALossIsDamageAndItClosesAtAnyPoint) {
  Stream stream("tests/data/usac/fd-stereo.m4a");
  stream.Send(stream.units[0]);
  stream.Send(stream.units[2], true);
  EXPECT_EQ(stream.damaged_blocks, 1);
  Ok(loudmill_decoder_send(stream.decoder, stream.units[3].data(),
                           stream.units[3].size(), false));
  const loudmill_block* block = nullptr;
  Ok(loudmill_decoder_receive(stream.decoder, &block));
  EXPECT_NE(block, nullptr);
}

TEST(DecoderTest, RefusesABadConfigurationAtOnce) {
  const Bytes cut_usac = FromHex("f94640");
  loudmill_decoder* decoder = nullptr;
  EXPECT_NE(CodeOf(loudmill_decoder_open(cut_usac.data(), cut_usac.size(),
                                         nullptr, &decoder)),
            LOUDMILL_OK);
  EXPECT_EQ(decoder, nullptr);
}

TEST(ReaderTest, LimitsBelongToOneHandleAndErrorsHaveReasons) {
  const char* path = "tests/data/usac/fd-5.1.m4a";
  loudmill_limit limit = {"channels", 2};
  loudmill_reader_options options = {};
  options.struct_size = sizeof options;
  options.limits = &limit;
  options.limit_count = 1;
  loudmill_reader* reader = nullptr;
  EXPECT_EQ(Outcome(loudmill_reader_open(path, &options, &reader)).reason,
            LOUDMILL_REASON_PAST_LIMIT);
  EXPECT_FALSE(Read(path, nullptr).empty());
  limit.name = "chanels";
  EXPECT_EQ(CodeOf(loudmill_reader_open(path, &options, &reader)),
            LOUDMILL_INVALID_ARGUMENT);
  EXPECT_EQ(Outcome(loudmill_reader_open("examples/check_loudness.py", nullptr,
                                         &reader))
                .reason,
            LOUDMILL_REASON_NOT_MEDIA);
  EXPECT_EQ(CodeOf(loudmill_reader_open("absent", nullptr, &reader)),
            LOUDMILL_NOT_FOUND);
  EXPECT_EQ(CodeOf(loudmill_reader_open(nullptr, nullptr, &reader)),
            LOUDMILL_INVALID_ARGUMENT);
}

TEST(BoundaryTest, StructsOfOlderAndNewerCallersAreUnderstood) {
  struct {
    loudmill_reader_options known;
    uint64_t newer;
  } options = {};
  const auto open = [&](size_t size) {
    options.known.struct_size = size;
    loudmill_reader* reader = nullptr;
    const loudmill_code code = CodeOf(loudmill_reader_open(
        "tests/data/als/stereo.wav", &options.known, &reader));
    loudmill_reader_close(reader);
    return code;
  };
  EXPECT_EQ(open(sizeof options), LOUDMILL_OK);
  EXPECT_EQ(open(0), LOUDMILL_INVALID_ARGUMENT);
  options.newer = 1;
  EXPECT_EQ(open(sizeof options), LOUDMILL_UNIMPLEMENTED);
  options.known.track = 9;
  EXPECT_EQ(open(offsetof(loudmill_reader_options, track)), LOUDMILL_OK);
  EXPECT_EQ(open(sizeof options.known), LOUDMILL_INVALID_ARGUMENT);
}

TEST(BoundaryTest, ExceptionsBecomeErrors) {
  using binding::Guarded;
  EXPECT_EQ(CodeOf(Guarded([]() -> absl::Status { throw std::bad_alloc(); })),
            LOUDMILL_RESOURCE_EXHAUSTED);
  EXPECT_EQ(
      CodeOf(Guarded([]() -> absl::Status { throw std::length_error("x"); })),
      LOUDMILL_INTERNAL);
}

using ReportPointer =
    std::unique_ptr<loudmill_report, decltype(&loudmill_report_free)>;

// Three seconds of a stereo 1 kHz tone, in blocks of a second.
ReportPointer JudgeTone(double dbfs, bool damaged) {
  Samples tone(48000);
  for (size_t i = 0; i < tone.size(); ++i) {
    tone[i] = static_cast<float>(
        std::pow(10, dbfs / 20) *
        std::sin(std::numbers::pi * static_cast<double>(i) / 24));
  }
  const std::vector<const float*> planes(2, tone.data());
  loudmill_block block = {};
  block.struct_size = sizeof block;
  block.sample_rate_hz = 48000;
  block.channel_count = 2;
  block.frames = tone.size();
  block.planes = planes.data();

  const std::string text = "target_lufs = -23\ntolerance_lu = 0.5\n";
  loudmill_profile* profile = nullptr;
  Ok(loudmill_profile_parse(text.data(), text.size(), &profile));
  const loudmill_meter_options options = {sizeof options, profile, false,
                                          nullptr, 0};
  loudmill_meter* meter = nullptr;
  Ok(loudmill_meter_open(&options, &meter));
  loudmill_profile_free(profile);
  for (int second = 0; second < 3; ++second) {
    block.damaged = damaged && second == 1;
    Ok(loudmill_meter_add(meter, &block));
  }
  loudmill_report* report = nullptr;
  Ok(loudmill_meter_finish(meter, &report));
  EXPECT_EQ(CodeOf(loudmill_meter_add(meter, &block)),
            LOUDMILL_FAILED_PRECONDITION);
  loudmill_meter_close(meter);
  return {report, loudmill_report_free};
}

TEST(MeterTest, JudgesTheCallersOwnBlocks) {
  const ReportPointer right = JudgeTone(-23, false);
  EXPECT_NEAR(right->loudness->integrated_lufs, -23, 0.05);
  EXPECT_TRUE(std::isnan(right->loudness->dialogue_lufs));
  EXPECT_TRUE(right->verdict->passed);

  const ReportPointer loud = JudgeTone(-20, false);
  EXPECT_FALSE(loud->verdict->passed);
  EXPECT_NEAR(loud->verdict->suggested_gain_db, -3, 0.06);

  const ReportPointer damaged = JudgeTone(-23, true);
  EXPECT_FALSE(damaged->verdict->passed);
  ASSERT_EQ(damaged->verdict->finding_count, 1U);
  EXPECT_STREQ(damaged->verdict->findings[0]->rule, "damage");
  EXPECT_NEAR(damaged->verdict->findings[0]->start_seconds, 1, 1e-6);

  const ReportPointer silent = JudgeTone(-HUGE_VAL, false);
  EXPECT_TRUE(std::isnan(silent->loudness->integrated_lufs));
  EXPECT_FALSE(silent->verdict->passed);
}

TEST(MeterTest, ChecksAFile) {
  for (const std::string name : {"atsc-a85", "ebu-r128"}) {
    loudmill_profile* profile = nullptr;
    loudmill_report* report = nullptr;
    Ok(loudmill_profile_find(name.c_str(), &profile));
    Ok(loudmill_check_file("examples/advert-usac.m4a", nullptr, profile,
                           &report));
    ASSERT_NE(report, nullptr);
    EXPECT_EQ(report->verdict->passed, name == "atsc-a85");
    loudmill_report_free(report);
    loudmill_profile_free(profile);
  }
}

TEST(EncoderTest, PushedBlocksComeBackAtTheLoudnessThatAPlayerAsksFor) {
  constexpr size_t kFrames = 100'000;
  Samples sine(kFrames);
  for (size_t i = 0; i < kFrames; ++i)
    sine[i] = 0.1F * std::sin(0.13F * static_cast<float>(i));
  loudmill_loudness measured = {};
  measured.integrated_lufs = -23;
  measured.true_peak_dbtp = measured.sample_peak_dbfs = -20;
  const loudmill_encoder_options options = {
      sizeof options, 48000, 1, nullptr, 48000, &measured, 0};
  loudmill_encoder* encoder = nullptr;
  Ok(loudmill_encoder_open(&options, &encoder));
  const uint8_t* config = nullptr;
  size_t config_size = 0;
  Ok(loudmill_encoder_config(encoder, &config, &config_size));
  const loudmill_listening listening = {sizeof listening, true, -29,
                                        nullptr,          0,    false};
  const loudmill_decoder_options playing = {sizeof playing, &listening, nullptr,
                                            0, 0};
  loudmill_decoder* decoder = nullptr;
  Ok(loudmill_decoder_open(config, config_size, &playing, &decoder));

  Samples heard;
  const auto play = [&] {
    const loudmill_unit* unit = nullptr;
    while (Ok(loudmill_encoder_receive(encoder, &unit)), unit != nullptr) {
      Ok(loudmill_decoder_send(decoder, unit->bytes, unit->size, false));
      const loudmill_block* block = nullptr;
      Ok(loudmill_decoder_receive(decoder, &block));
      heard.insert(heard.end(), block->planes[0],
                   block->planes[0] + unit->frames);
    }
  };
  for (size_t at = 0; at < kFrames; at += 1000) {
    const float* plane = &sine[at];
    const loudmill_block block = {sizeof block, 48000,  1,       nullptr,
                                  1000,         &plane, nullptr, 0,
                                  false,        0,      nullptr};
    Ok(loudmill_encoder_send(encoder, &block));
    play();
  }
  EXPECT_FALSE(heard.empty());
  Ok(loudmill_encoder_end(encoder));
  play();
  ASSERT_EQ(heard.size(), kFrames);
  for (size_t i = 0; i < kFrames; i += 97)
    ASSERT_NEAR(heard[i], sine[i] / 2, 0.003) << i;
  loudmill_decoder_close(decoder);
  loudmill_encoder_close(encoder);
}

TEST(EncoderTest, RefusesOtherAudioAndClosesInTheMiddle) {
  loudmill_encoder_options options = {sizeof options, 96000, 1, nullptr, 0,
                                      nullptr,        0};
  loudmill_encoder* encoder = nullptr;
  EXPECT_EQ(CodeOf(loudmill_encoder_open(&options, &encoder)),
            LOUDMILL_FAILED_PRECONDITION);
  options.sample_rate_hz = 44100;
  Ok(loudmill_encoder_open(&options, &encoder));
  const loudmill_unit* unit = nullptr;
  Ok(loudmill_encoder_receive(encoder, &unit));
  EXPECT_EQ(unit, nullptr);
  const float sample = 0;
  const float* plane = &sample;
  const loudmill_block block = {sizeof block, 48000,   1, nullptr, 1,
                                &plane,       nullptr, 0, false,   0,
                                nullptr};
  EXPECT_EQ(CodeOf(loudmill_encoder_send(encoder, &block)),
            LOUDMILL_INVALID_ARGUMENT);
  loudmill_encoder_close(encoder);
}

}  // namespace
}  // namespace loudmill
