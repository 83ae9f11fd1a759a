#ifndef CONTAINER_MP4_ROLL_GROUPS_H_
#define CONTAINER_MP4_ROLL_GROUPS_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "container/mp4/box.h"
#include "container/mp4/sample_table_boxes.h"

namespace loudmill::mp4 {

// Gives the value of each sample in turn, and 0 once the runs are spent.
class RunWalker {
 public:
  RunWalker() = default;
  explicit RunWalker(std::span<const SampleRun> runs) : runs_(runs) {}

  uint32_t Next() {
    while (!runs_.empty() && used_ == runs_.front().sample_count) {
      runs_ = runs_.subspan(1);
      used_ = 0;
    }
    if (runs_.empty()) return 0;
    ++used_;
    return runs_.front().value;
  }

 private:
  std::span<const SampleRun> runs_;
  uint32_t used_ = 0;
};

// The 'prol' or else the 'roll' grouping of a sample table or a track fragment
// (ISO/IEC 14496-12, 10.1).
struct RollGroups {
  FourCc grouping;
  std::vector<int16_t> distances = {};
  std::vector<SampleRun> members = {};
};

// Groups only speed up seeking, so ones that cannot be read are left out.
RollGroups ReadRollGroups(const BoxList& boxes);

// The roll distance of a member of group `number`, or 0. A fragment numbers its
// own groups from 0x10001, and those of the sample table from 1.
int16_t RollDistance(uint32_t number, const RollGroups& of_table,
                     const RollGroups& of_fragment);

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_ROLL_GROUPS_H_
