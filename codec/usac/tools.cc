#include "codec/usac/tools.h"

#include <array>
#include <utility>

namespace loudmill::usac {
namespace {

constexpr auto kToolNames = std::to_array<std::pair<Tool, const char*>>({
    {Tool::kFrequencyDomain, "frequency-domain core"},
    {Tool::kShortWindows, "short windows"},
    {Tool::kKbdWindow, "KBD window"},
    {Tool::kNoiseFilling, "noise filling"},
    {Tool::kTns, "TNS"},
    {Tool::kMidSide, "M/S"},
    {Tool::kComplexPrediction, "complex prediction"},
    {Tool::kAudioPreRoll, "AudioPreRoll"},
});

}  // namespace

std::vector<std::string> ToolSet::Names() const {
  std::vector<std::string> names;
  for (const auto& [tool, name] : kToolNames) {
    if (Has(tool)) names.emplace_back(name);
  }
  return names;
}

}  // namespace loudmill::usac
