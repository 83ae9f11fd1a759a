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
    {Tool::kAcelp, "ACELP"},
    {Tool::kTcx, "TCX"},
    {Tool::kFac, "FAC"},
    {Tool::kBassPostFilter, "bass post-filter"},
    {Tool::kSbr, "SBR"},
    {Tool::kHarmonicSbr, "harmonic transposition"},
    {Tool::kSbrPreProcessing, "SBR pre-processing"},
    {Tool::kSbrCoupling, "SBR stereo coupling"},
    {Tool::kInterTes, "inter-TES"},
    {Tool::kPvc, "PVC"},
    {Tool::kMps, "MPS 2-1-2"},
    {Tool::kMpsPhaseCoding, "MPS phase coding"},
    {Tool::kMpsResidual, "MPS residual"},
    {Tool::kMpsTransientSteering, "MPS transient steering"},
    {Tool::kMpsTemporalShaping, "MPS temporal shaping"},
    {Tool::kTimeWarp, "time-warped MDCT"},
    {Tool::kAudioPreRoll, "AudioPreRoll"},
    {Tool::kConfigurationChange, "configuration change"},
    {Tool::kDrc, "MPEG-D DRC"},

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
