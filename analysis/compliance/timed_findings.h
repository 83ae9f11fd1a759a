#ifndef ANALYSIS_COMPLIANCE_TIMED_FINDINGS_H_
#define ANALYSIS_COMPLIANCE_TIMED_FINDINGS_H_

#include <vector>

#include "analysis/compliance/profile.h"
#include "analysis/compliance/rule.h"
#include "analysis/compliance/terms.h"
#include "analysis/survey/survey.h"

namespace loudmill {

// A finding for each incident that breaks a rule, in order of time. Severities
// are left to the caller.
std::vector<Finding> TimedFindings(const Profile& profile, const Limits& limits,
                                   const Evidence& evidence);

}  // namespace loudmill

#endif  // ANALYSIS_COMPLIANCE_TIMED_FINDINGS_H_
