#include <cstdlib>
#include <string>
#include <vector>

#include "cli/command_table.h"
#include "cli/flags/dispatch.h"
#include "hwy/targets.h"

int main(int argc, char** argv) {
  namespace cli = loudmill::cli;
  if (const char* value = std::getenv("LOUDMILL_NO_AVX512"); value && *value) {
    hwy::DisableTargets(HWY_AVX3 | HWY_AVX3_DL);
  }
  const std::vector<std::string> words(argv + 1, argv + argc);
  return static_cast<int>(
      cli::Dispatch(cli::AllCommands(), cli::kVersion, words));
}
