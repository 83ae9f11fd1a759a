#include "cli/commands/session.h"

#include "cli/client/connect.h"
#include "cli/commands/common_flags.h"

namespace loudmill::cli {
namespace {

// A folder's order says nothing of loudspeakers, so its files are never stems.
std::optional<Input> Combine(const std::vector<Input>& inputs) {
  if (inputs.size() < 2) return {};
  Input combined = inputs[0];
  for (const Input& input : inputs) {
    if (!input.folder.empty()) return {};
    if (&input != &inputs[0]) combined.stems.push_back(input.path);
  }
  return combined;
}

// All the files as one recording, under the name of the first.
Input Join(const std::vector<Input>& inputs) {
  Input joined = {.path = inputs[0].path};
  for (const Input& input : inputs) {
    if (!input.problem.ok()) return input;
    if (&input != &inputs[0]) joined.stems.push_back(input.path);
  }
  return joined;
}

}  // namespace

absl::StatusOr<Session> Session::Open(const Arguments& arguments) {
  ASSIGN_OR_RETURN(std::vector<Input> inputs, ListInputs(arguments.operands()));
  ASSIGN_OR_RETURN(Client client, Connect(arguments));
  Session session(std::move(client));
  if (arguments.Has(kJoinFlag)) {
    inputs = {Join(inputs)};
  } else if (arguments.Has(kChannelsFlag) && !arguments.Has(kAllTracksFlag)) {
    session.combined_ = Combine(inputs);
  }
  session.inputs_ = std::move(inputs);
  session.at_once_ = CallsAtOnce(arguments);
  session.wants_json_ = arguments.Has(kJsonFlag);
  return session;
}

std::vector<std::string> Session::paths() const {
  std::vector<std::string> paths;
  paths.reserve(inputs_.size());
  for (const Input& input : inputs_) paths.push_back(input.path);
  return paths;
}

ExitCode Session::RunInputs(BatchWork work, BatchErrorHandler on_error) const {
  if (combined_) {
    // The service says when the first files hold all the named channels.
    bool are_stems = true;
    const ExitCode exit_code =
        RunBatch({&*combined_, 1}, 1, work,
                 [&](const std::string& path, const absl::Status& error) {
                   are_stems = !absl::IsFailedPrecondition(error);
                   if (are_stems) on_error(path, error);
                 });
    if (are_stems) return exit_code;
  }
  return RunBatch(inputs_, at_once_, work, on_error);
}

}  // namespace loudmill::cli
