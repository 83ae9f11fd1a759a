#include "service/job_kinds.h"

#include "service/jobs/check.h"
#include "service/jobs/decode.h"
#include "service/jobs/fix.h"
#include "service/jobs/inspect.h"
#include "service/jobs/measure.h"
#include "service/jobs/monitor.h"
#include "service/jobs/profiles.h"
#include "service/jobs/tag.h"
#include "service/jobs/transcode.h"

namespace loudmill {

std::span<const JobKind> AllJobKinds() {
  static const JobKind kKinds[] = {
      MakeJobKind("Check", RunCheck),
      MakeJobKind("Decode", RunDecode),
      MakeJobKind("Fix", RunFix),
      MakeJobKind("Inspect", RunInspect),
      MakeJobKind("ListProfiles", RunListProfiles),
      MakeJobKind("Measure", RunMeasure),
      Live(MakeJobKind("Monitor", RunMonitor)),
      WithInPlace(JobKind::InPlace::kRepeatable, MakeJobKind("Tag", RunTag)),
      MakeJobKind("Transcode", RunTranscode),
  };
  return kKinds;
}

}  // namespace loudmill
