#include <algorithm>

#include "absl/strings/str_cat.h"
#include "cli/client/connect.h"
#include "cli/commands/commands.h"
#include "cli/commands/common_flags.h"
#include "cli/commands/find_profile.h"
#include "cli/output/json.h"
#include "cli/output/layout.h"
#include "report/units.h"

namespace loudmill::cli {
namespace {

void PrintTable(const v1::ListProfilesResponse& response) {
  size_t longest_name = 0;
  for (const v1::Profile& profile : response.profiles()) {
    longest_name = std::max(longest_name, profile.name().size());
  }
  Table table({{"Profile", "", longest_name, true},
               {"Target", "LUFS"},
               {"Lowest", "LUFS"},
               {"Highest", "LUFS"},
               {"Peak", "dBTP"},
               {"Basis", "", 8, true},
               {"Title"}});
  for (const v1::Profile& profile : response.profiles()) {
    const v1::Limits& limits = profile.limits();
    Print(table.Row({{profile.name(), Style::kBold},
                     {FormatTenths(OPTIONAL_FIELD(limits, target_lufs))},
                     {FormatTenths(OPTIONAL_FIELD(limits, min_lufs))},
                     {FormatTenths(OPTIONAL_FIELD(limits, max_lufs))},
                     {FormatTenths(OPTIONAL_FIELD(limits, max_true_peak_dbtp))},
                     {profile.basis() == v1::Compliance::DIALOGUE ? "dialogue"
                                                                  : "full mix"},
                     {profile.title()}}));
  }
}

absl::StatusOr<ExitCode> Run(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const Client client, Connect(arguments));
  const bool wants_json = arguments.Has(kJsonFlag);
  if (!arguments.operands().empty()) {
    ASSIGN_OR_RETURN(const FoundProfile found,
                     FindProfile(client, arguments.operands()[0]));
    Print(wants_json ? JsonLine(found.profile) : found.profile.text());
    return ExitCode::kFine;
  }
  v1::ListProfilesRequest request;
  ASSIGN_OR_RETURN(
      const auto response,
      client.Ask<v1::ListProfilesResponse>({"Loudmill/ListProfiles", request}));
  if (wants_json) {
    for (const v1::Profile& profile : response.profiles())
      Print(JsonLine(profile));
  } else {
    PrintTable(response);
  }
  return ExitCode::kFine;
}

}  // namespace

Command ProfilesCommand() {
  return {.name = "profiles",
          .summary = "List the delivery profiles, or print one",
          .description =
              "Lists the built-in profiles with their limits. Given a name, "
              "prints that profile's file with its source, from which to start "
              "your own; given a path, checks the file there.",
          .operand = "PROFILE",
          .max_operands = 1,
          .flags = JoinFlags({{kJsonFlag}, ServerFlags()}),
          .examples = {{"List them.", "loudmill profiles"},
                       {"Start your own.",
                        "loudmill profiles ebu-r128 > house.profile"}},
          .run = Run};
}

}  // namespace loudmill::cli
