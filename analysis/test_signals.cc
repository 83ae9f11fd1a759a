#include "analysis/test_signals.h"

#include <algorithm>
#include <numbers>
#include <random>
#include <utility>

#include "gtest/gtest.h"

namespace loudmill {

Samples Tone(const std::vector<TonePart>& parts, uint32_t rate_hz) {
  const Samples second = Sine(1000.0 / rate_hz, 0, 1, rate_hz);
  Samples samples;
  for (const TonePart& part : parts) {
    const auto amplitude =
        static_cast<float>(std::pow(10, part.peak_dbfs / 20));
    for (auto left = std::lround(part.seconds * rate_hz); left > 0; --left) {
      samples.push_back(amplitude * second[samples.size() % rate_hz]);
    }
  }
  return samples;
}

Samples Sine(double cycles, double phase_degrees, double amplitude,
             size_t frames) {
  Samples samples(frames);
  for (size_t i = 0; i < frames; ++i) {
    const double turns = cycles * static_cast<double>(i) + phase_degrees / 360;
    samples[i] =
        static_cast<float>(amplitude * std::sin(2 * std::numbers::pi * turns));
  }
  return samples;
}

Samples Faded(Samples samples, size_t frames) {
  for (size_t i = 0; i < frames; ++i) {
    const float gain = static_cast<float>(i) / static_cast<float>(frames);
    samples[i] *= gain;
    samples[samples.size() - 1 - i] *= gain;
  }
  return samples;
}

Samples WanderingNoise(uint32_t seed, size_t frames) {
  std::minstd_rand random(seed + 1);
  std::uniform_real_distribution<float> unit(0, 1);
  Samples samples(frames);
  float level = 0;
  float smoothing = 0;
  float offset = 0;
  float noise = 0;
  for (size_t i = 0; i < frames; ++i) {
    if (i % 7001 == 0) {
      level = std::pow(10.0F, -2 * unit(random));
      smoothing = std::pow(10.0F, -2 * unit(random));
      offset = 0.2F * level * unit(random);
    }
    noise += smoothing * (2 * unit(random) - 1 - noise);
    samples[i] = offset + level * noise;
  }
  return samples;
}

BlockBuffer Planes(const std::vector<Samples>& channels, uint32_t rate_hz,
                   ChannelLayout layout) {
  if (layout.empty()) layout = AssumedLayout(channels.size());
  BlockBuffer audio({rate_hz, std::move(layout)}, channels[0].size());
  for (size_t i = 0; i < channels.size(); ++i) {
    std::copy(channels[i].begin(), channels[i].end(), audio.channel(i).begin());
  }
  return audio;
}

BlockBuffer Stereo(const Samples& both, uint32_t rate_hz) {
  return Planes({both, both}, rate_hz);
}

LoudnessFigures Measure(const BlockBuffer& audio, MeterOptions options) {
  Meter meter(std::move(options));
  EXPECT_EQ(meter.Add(Whole(audio)), absl::OkStatus());
  return meter.Finish();
}

std::vector<Reading> Readings(const BlockBuffer& audio) {
  std::vector<Reading> readings;
  Measure(audio, {.on_reading = [&](const Reading& reading) {
            readings.push_back(reading);
          }});
  return readings;
}

}  // namespace loudmill
