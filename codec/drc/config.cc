#include "codec/drc/config.h"

#include <array>

namespace loudmill::drc {
namespace {

// From the lowest bit of drcSetEffect.
constexpr std::array kEffectNames = {
    "night",  "noisy",    "limited",  "low-level", "dialogue",   "general",
    "expand", "artistic", "clipping", "fade",      "duck-other", "duck-self"};

template <typename Item>
const Item* FindById(const std::vector<Item>& items, int id) {
  for (const Item& item : items) {
    if (item.id == id) return &item;
  }
  return nullptr;
}

}  // namespace

std::vector<std::string> EffectNames(uint16_t effects) {
  std::vector<std::string> names;
  for (size_t bit = 0; bit < kEffectNames.size(); ++bit) {
    if ((effects >> bit & 1) != 0) names.emplace_back(kEffectNames[bit]);
  }
  return names;
}

std::optional<Effect> EffectFromName(absl::string_view name) {
  for (size_t bit = 0; bit < kEffectNames.size(); ++bit) {
    if (name == kEffectNames[bit]) return static_cast<Effect>(1 << bit);
  }
  return std::nullopt;
}

const Coefficients* Config::FindCoefficients(int location) const {
  const Coefficients* found = nullptr;
  for (const Coefficients& candidate : coefficients) {  // Version 1 comes last.
    if (candidate.location == location) found = &candidate;
  }
  return found;
}

const Downmix* Config::FindDownmix(int id) const {
  return FindById(downmixes, id);
}

const DrcSet* Config::FindSet(int id) const { return FindById(sets, id); }

}  // namespace loudmill::drc
