#ifndef CLI_COMMANDS_VIEW_H_
#define CLI_COMMANDS_VIEW_H_

#include <memory>
#include <string>
#include <vector>

#include "absl/status/status.h"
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
  void Add(const Response& response) override { PrintJsonLine(response); }
  void AddError(const std::string& path, const absl::Status& error) override {
    Print(JsonErrorLine(path, error));
  }
};

}  // namespace loudmill::cli

#endif  // CLI_COMMANDS_VIEW_H_
