#include "codec/als/describe.h"

#include <array>
#include <utility>

#include "absl/strings/str_cat.h"

namespace loudmill::als {

StreamNotes Describe(const Config& config) {
  StreamNotes notes;
  notes.properties = {
      {"sample_format",
       absl::StrCat(config.is_float ? "f" : "s", config.sample_bits)},
      {"frame_length", absl::StrCat(config.frame_length)},
      {"max_order", absl::StrCat(config.max_order)},
  };
  if (config.frames_per_unit != 0) {
    notes.properties.push_back(
        {"random_access_interval", absl::StrCat(config.unit_length())});
  }
  const auto tools = std::to_array<std::pair<bool, const char*>>({
      {!config.bgmc, "Rice codes"},
      {config.bgmc, "BGMC"},
      {config.adaptive_order, "adaptive order"},
      {config.block_switching != 0, "block switching"},
      {config.joint_stereo, "joint stereo"},
      {config.multi_channel, "multi-channel coding"},
      {config.long_term_prediction, "long-term prediction"},
      {config.rls_lms, "RLS-LMS"},
      {config.is_float, "floating point"},
      {!config.original_channel.empty(), "channel sorting"},
      {config.frames_per_unit != 0, "random access"},
      {config.crc.has_value(), "CRC"},
  });
  for (const auto& [is_on, name] : tools) {
    if (is_on) notes.tools.emplace_back(name);
  }
  return notes;
}

}  // namespace loudmill::als
