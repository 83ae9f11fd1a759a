#ifndef CLI_COMMANDS_SESSION_H_
#define CLI_COMMANDS_SESSION_H_

#include <algorithm>
#include <cstddef>
#include <memory>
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
#include "cli/flags/command.h"
#include "cli/output/json.h"
#include "cli/output/terminal.h"

namespace loudmill::cli {

// One way to show the results of a batch, which come in the operands' order.
template <typename Response>
class View {
 public:
  virtual ~View() = default;
  virtual void Add(const Response& response) = 0;
  virtual void AddError(const std::string& /*path*/,
                        const absl::Status& error) {
    PrintError(error.message());
  }
  virtual absl::Status Finish() { return absl::OkStatus(); }
};

template <typename Response>
using Views = std::vector<std::unique_ptr<View<Response>>>;

template <typename Response>
class JsonView final : public View<Response> {
 public:
  void Add(const Response& response) override { Print(JsonLine(response)); }
  void AddError(const std::string& path, const absl::Status& error) override {
    Print(JsonErrorLine(path, error));
  }
};

// What the commands that take many files share: the files, the client, and the
// loop over them.
class Session {
 public:
  static absl::StatusOr<Session> Open(const Arguments& arguments);

  const Client& client() const { return client_; }
  const std::vector<Input>& inputs() const { return inputs_; }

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
    const ExitCode exit_code = RunBatch(
        inputs_, at_once_,
        [&](const Input& input) -> absl::StatusOr<Delivery> {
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

 private:
  explicit Session(Client client) : client_(std::move(client)) {}

  template <typename Response>
  static ExitCode ExitCodeOf(const Response& response) {
    if constexpr (requires { response.compliance(); }) {
      const auto& compliance = response.compliance();
      if (compliance.verdict() == compliance.FAIL) {
        return ExitCode::kFailedProfile;
      }
    }
    return ExitCode::kFine;
  }

  Client client_;
  std::vector<Input> inputs_;
  size_t at_once_ = 1;
  bool wants_json_ = false;
};

}  // namespace loudmill::cli

#endif  // CLI_COMMANDS_SESSION_H_
