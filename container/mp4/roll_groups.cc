#include "container/mp4/roll_groups.h"

#include <utility>

namespace loudmill::mp4 {

RollGroups ReadRollGroups(const BoxList& boxes) {
  for (const FourCc grouping : {FourCc("prol"), FourCc("roll")}) {
    RollGroups groups = {.grouping = grouping};
    for (const Box& box : boxes) {
      if (box.type == "sgpd") {
        auto found = ParseBox<RollDescriptions>(box);
        if (found.ok() && found->grouping == grouping) {
          groups.distances = std::move(found->distances);
        }
      } else if (box.type == "sbgp") {
        auto found = ParseBox<SampleToGroup>(box);
        if (found.ok() && found->grouping == grouping) {
          groups.members = std::move(found->runs);
        }
      }
    }
    if (!groups.distances.empty() || !groups.members.empty()) return groups;
  }
  return {};
}

int16_t RollDistance(uint32_t number, const RollGroups& of_table,
                     const RollGroups& of_fragment) {
  constexpr uint32_t kFragmentBase = 0x10000;
  const bool is_local = number > kFragmentBase;
  const RollGroups& groups = is_local ? of_fragment : of_table;
  if (is_local) number -= kFragmentBase;
  if (number == 0 || number > groups.distances.size() ||
      groups.grouping != of_fragment.grouping) {
    return 0;
  }
  return groups.distances[number - 1];
}

}  // namespace loudmill::mp4
