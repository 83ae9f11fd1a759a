#ifndef CLI_COMMANDS_SESSION_H_
#define CLI_COMMANDS_SESSION_H_

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "audio/status.h"
#include "cli/client/batch.h"
#include "cli/client/client.h"
#include "cli/client/inputs.h"
#include "cli/commands/view.h"
#include "cli/flags/command.h"

namespace loudmill::cli {

// The files of `input`, each with the part of `request` that stands for it.
template <typename Request>
std::vector<Call::File> FilesOf(const Input& input, Request& request) {
  std::vector<Call::File> files = {{input.path, request.mutable_media()}};
  if constexpr (requires { request.selection(); }) {
    for (const std::string& stem : input.stems) {
      files.push_back({stem, request.mutable_selection()->add_more_media()});
    }
  }
  return files;
}

// What the commands that take many files share: the files, the client, and the
// loop over them.
class Session {
 public:
  static absl::StatusOr<Session> Open(const Arguments& arguments);

  const Client& client() const { return client_; }
  const std::vector<Input>& inputs() const { return inputs_; }

  std::vector<std::string> paths() const;

  // Whether the user named just one file, so that it can be shown in full.
  bool has_one_file() const {
    return inputs_.size() == 1 && inputs_[0].folder.empty();
  }

  // `text`, or JSON if the user asked for it.
  template <typename Response>
  Views<Response> TextOrJson(std::unique_ptr<View<Response>> text) const {
    Views<Response> views;
    views.push_back(wants_json_ ? std::make_unique<JsonView<Response>>()
                                : std::move(text));
    return views;
  }

  // Calls `ask` for each input, several at once, and gives the results to all
  // `views`. A response with a `compliance` of FAIL sets the exit code.
  template <typename Response>
  absl::StatusOr<ExitCode> Run(
      absl::FunctionRef<absl::StatusOr<Response>(const Input&)> ask,
      const Views<Response>& views) const {
    const ExitCode exit_code = RunInputs(
        [&](const Input& input) -> absl::StatusOr<ShowResult> {
          ASSIGN_OR_RETURN(Response response, ask(input));
          return [&views, response = std::move(response)] {
            for (const auto& view : views) view->Add(response);
            return ExitCodeOf(response);
          };
        },
        [&](const std::string& path, const absl::Status& error) {
          for (const auto& view : views) view->AddError(path, error);
        });
    for (const auto& view : views) RETURN_IF_ERROR(view->Finish());
    return exit_code;
  }

  // Run(), where each input's request is `settings` with its media added.
  template <typename Response, typename Request>
  absl::StatusOr<ExitCode> AskEach(absl::string_view method,
                                   const Request& settings,
                                   const Views<Response>& views) const {
    return Run<Response>(
        [&](const Input& input) {
          Request request = settings;
          return client_.Ask<Response>(
              {method, request, FilesOf(input, request)});
        },
        views);
  }

 private:
  explicit Session(Client client) : client_(std::move(client)) {}

  ExitCode RunInputs(BatchWork work, BatchErrorHandler on_error) const;

  template <typename Response>
  static ExitCode ExitCodeOf(const Response& response) {
    ExitCode worst = ExitCode::kFine;
    if constexpr (requires { response.compliance(); }) {
      const auto& compliance = response.compliance();
      if (compliance.verdict() == compliance.FAIL)
        worst = ExitCode::kFailedProfile;
    }
    if constexpr (requires { response.programmes(0).error(); }) {
      for (const Response& programme : response.programmes()) {
        worst = std::max(worst, programme.has_error() ? ExitCode::kNotProcessed
                                                      : ExitCodeOf(programme));
      }
    }
    return worst;
  }

  Client client_;
  std::vector<Input> inputs_;
  // All the inputs as one, if they may be the stems of one programme.
  std::optional<Input> combined_;
  size_t at_once_ = 1;
  bool wants_json_ = false;
};

}  // namespace loudmill::cli

#endif  // CLI_COMMANDS_SESSION_H_
