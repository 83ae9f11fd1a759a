// For the commands that turn files into files: a request lists `files`, each
// with its media and destination, and the result has one entry for each.

#ifndef CLI_COMMANDS_FILE_JOBS_H_
#define CLI_COMMANDS_FILE_JOBS_H_

#include <functional>
#include <map>
#include <span>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/strings/str_cat.h"
#include "cli/commands/output_flag.h"
#include "cli/commands/session.h"
#include "proto/media.pb.h"
#include "service/rpc/protocol.h"

namespace loudmill::cli {

template <typename Request, typename Response, typename Result>
struct FileJob {
  // Runs a job for each input, or with `is_album` one for all.
  absl::StatusOr<ExitCode> Run(const Session& session, bool is_album,
                               const Views<Result>& views) const {
    RETURN_IF_ERROR(
        CheckDistinct(session.client(), session.inputs(), output_path));
    Subfolders subfolders;
    for (const Input& input : session.inputs()) {
      if (!input.folder.empty()) subfolders.MakeFor(output_path(input));
    }
    const Outcomes album =
        is_album ? Ask(session.client(), session.inputs()) : Outcomes();
    return session.Run<Result>(
        [&](const Input& input) {
          if (is_album) return album.at(input.path);
          return Ask(session.client(), {&input, 1}).at(input.path);
        },
        views);
  }

  absl::string_view method;
  Request settings;
  v1::Destination destination;  // Its `overwrite` and `in_place`.
  absl::FunctionRef<std::string(const Input&)> output_path;
  // Adds any further outputs of a file, whose own is the call's last.
  std::function<void(typename Request::File&, Call&)> add_outputs = {};

 private:
  using Outcomes = std::map<std::string, absl::StatusOr<Result>>;  // By path.

  Outcomes Ask(const Client& client, std::span<const Input> inputs) const {
    Request request = settings;
    Call call = {method, request};
    for (const Input& input : inputs) {
      if (!input.problem.ok()) continue;
      auto& file = *request.add_files();
      file.set_may_be_other(!input.folder.empty());
      *file.mutable_destination() = destination;
      call.files.push_back({input.path, file.mutable_media()});
      call.outputs.push_back({output_path(input), file.mutable_destination()});
      if (add_outputs) add_outputs(file, call);
    }
    if constexpr (requires { request.selection(); }) {
      for (const std::string& stem : inputs[0].stems) {
        call.files.push_back(
            {stem, request.mutable_selection()->add_more_media()});
      }
    }
    auto response = client.Ask<Response>(call);
    if (response.ok() &&
        response->result().files_size() != request.files_size()) {
      response = absl::InternalError("the daemon answered for other files");
    }
    if (absl::IsAlreadyExists(response.status())) {
      response = absl::AlreadyExistsError(
          absl::StrCat(response.status().message(), "; give --overwrite"));
    }
    Outcomes outcomes;
    for (int i = 0; i < request.files_size(); ++i) {
      absl::StatusOr<Result>& outcome = outcomes[call.files[i].path];
      if (!response.ok()) {
        outcome = response.status();
      } else if (const Result& file = response->result().files(i);
                 file.has_error()) {
        outcome = FromProto(file.error());
      } else {
        outcome = file;
      }
    }
    return outcomes;
  }
};

}  // namespace loudmill::cli

#endif  // CLI_COMMANDS_FILE_JOBS_H_
