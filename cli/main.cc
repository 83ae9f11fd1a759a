#include <string>
#include <vector>

#include "cli/command_table.h"
#include "cli/flags/dispatch.h"

int main(int argc, char** argv) {
  namespace cli = loudmill::cli;
  const std::vector<std::string> words(argv + 1, argv + argc);
  return static_cast<int>(
      cli::Dispatch(cli::AllCommands(), cli::kVersion, words));
}
