#ifndef CLI_FLAGS_ARGUMENTS_H_
#define CLI_FLAGS_ARGUMENTS_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "cli/flags/flag.h"

namespace loudmill::cli {

// What the user gave to one command. Values are checked against their Flag as
// they are set, so reading them cannot fail. Of a repeated flag the last wins.
class Arguments {
 public:
  // Flags may stand anywhere, as `--flag value`, `--flag=value` or `-f value`;
  // every word after `--` is an operand. Mistakes are a UsageError().
  static absl::StatusOr<Arguments> Parse(std::span<const Flag> flags,
                                         std::span<const std::string> words);

  // The words that are not flags, in order.
  const std::vector<std::string>& operands() const { return operands_; }

  // Whether the flag was given; for a switch, whether it is on.
  bool Has(const Flag& flag) const;

  // Empty if the flag was not given.
  std::string Text(const Flag& flag) const;
  std::vector<std::string> AllTexts(const Flag& flag) const;
  std::optional<int64_t> Integer(const Flag& flag) const;
  std::optional<double> Number(const Flag& flag) const;  // Also for kSeconds.

  // The first operand after the flag; empty if there is none.
  std::string OperandAfter(const Flag& flag) const;

  // Checks and adds a value. A switch takes "true" or "false".
  absl::Status Set(const Flag& flag, absl::string_view text);

  // Set(), unless the flag has a value: for settings from a file.
  absl::Status SetDefault(const Flag& flag, absl::string_view text);

 private:
  struct Value {
    absl::string_view flag_name;
    std::string text;
    double number = 0;  // 0 or 1 for a switch.
    size_t operands_before = 0;
  };

  const Value* Find(const Flag& flag) const;

  std::vector<std::string> operands_;
  std::vector<Value> values_;
};

// An error in the command line itself, which exits with status 2.
absl::Status UsageError(absl::string_view message);
bool IsUsageError(const absl::Status& status);

}  // namespace loudmill::cli

#endif  // CLI_FLAGS_ARGUMENTS_H_
