#include "cli/flags/arguments.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/cord.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "audio/status.h"
#include "cli/flags/spelling.h"

namespace loudmill::cli {
namespace {

constexpr absl::string_view kUsageMark = "loudmill/usage";

std::optional<double> ParseNumber(absl::string_view text) {
  double number = 0;
  if (!absl::SimpleAtod(text, &number) || !std::isfinite(number)) return {};
  return number;
}

std::optional<double> ParseSeconds(absl::string_view text) {
  const std::vector<absl::string_view> fields = absl::StrSplit(text, ':');
  if (fields.size() > 3) return {};
  double seconds = 0;
  for (size_t i = 0; i < fields.size(); ++i) {
    const std::optional<double> field = ParseNumber(fields[i]);
    if (!field || std::signbit(*field) || (i > 0 && *field >= 60)) return {};
    seconds = seconds * 60 + *field;
  }
  return seconds;
}

// The value as a number (0 for text), or nothing if the flag refuses it.
std::optional<double> ParseValue(const Flag& flag, absl::string_view text) {
  std::optional<double> number;
  switch (flag.type) {
    case Flag::kSwitch:
      if (bool on = false; absl::SimpleAtob(text, &on)) return on;
      return {};
    case Flag::kChoice:
      for (absl::string_view choice : absl::StrSplit(flag.choices, '|')) {
        if (choice == text) return 0;
      }
      return {};
    case Flag::kText:
    case Flag::kFile:
    case Flag::kFolder:
      return 0;
    case Flag::kInteger:
      if (int64_t whole = 0; absl::SimpleAtoi(text, &whole)) {
        number = static_cast<double>(whole);
      }
      break;
    case Flag::kNumber:
      number = ParseNumber(text);
      break;
    case Flag::kSeconds:
      number = ParseSeconds(text);
      break;
  }
  if (number && (*number < flag.min || *number > flag.max)) return {};
  return number;
}

std::string WhatItTakes(const Flag& flag) {
  const std::string from = absl::StrCat(" from ", flag.min);
  const std::string range =
      flag.max == Flag{}.max
          ? absl::StrCat(from, " up")
          : absl::StrCat(from, " to ", static_cast<int64_t>(flag.max));
  switch (flag.type) {
    case Flag::kSwitch:
      return "true or false";
    case Flag::kChoice:
      return "one of " + absl::StrReplaceAll(flag.choices, {{"|", ", "}});
    case Flag::kInteger:
      return "a whole number" + range;
    case Flag::kNumber:
      return "a number" + range;
    default:
      return "a time such as 90.5 or 1:30.5";
  }
}

absl::StatusOr<const Flag*> FindFlag(std::span<const Flag> flags,
                                     absl::string_view spelling) {
  for (const Flag& flag : flags) {
    if (spelling == absl::StrCat("--", flag.name) ||
        (spelling.size() == 2 && spelling[1] == flag.letter)) {
      return &flag;
    }
  }
  return UsageError(
      absl::StrCat("unknown flag ", spelling, DidYouMeanFlag(spelling, flags)));
}

}  // namespace

absl::StatusOr<Arguments> Arguments::Parse(std::span<const Flag> flags,
                                           std::span<const std::string> words) {
  Arguments arguments;
  bool flags_ended = false;
  for (size_t i = 0; i < words.size(); ++i) {
    const absl::string_view word = words[i];
    if (flags_ended || word.size() < 2 || word[0] != '-') {
      arguments.operands_.push_back(words[i]);
      continue;
    }
    if (word == "--") {
      flags_ended = true;
      continue;
    }
    const size_t equals = word.find('=');
    // Only a number may touch its letter, as in -j4: -output is a slip.
    const bool is_joined =
        word[1] != '-' && word.size() > 2 && absl::ascii_isdigit(word[2]);
    ASSIGN_OR_RETURN(const Flag* flag,
                     FindFlag(flags, word.substr(0, is_joined ? 2 : equals)));
    absl::string_view value;
    if (is_joined) {
      value = word.substr(2);
    } else if (equals != word.npos) {
      value = word.substr(equals + 1);
    } else if (flag->type == Flag::kSwitch) {
      value = "true";
    } else if (i + 1 < words.size() && !absl::StartsWith(words[i + 1], "--")) {
      value = words[++i];  // One dash is fine: "-" and "-23" are values.
    }
    RETURN_IF_ERROR(arguments.Set(*flag, value));
  }
  return arguments;
}

bool Arguments::Has(const Flag& flag) const {
  const Value* value = Find(flag);
  return value != nullptr && (flag.type != Flag::kSwitch || value->number != 0);
}

std::string Arguments::Text(const Flag& flag) const {
  const Value* value = Find(flag);
  return value != nullptr ? value->text : "";
}

std::vector<std::string> Arguments::AllTexts(const Flag& flag) const {
  std::vector<std::string> texts;
  for (const Value& value : values_) {
    if (value.flag_name == flag.name) texts.push_back(value.text);
  }
  return texts;
}

std::optional<int64_t> Arguments::Integer(const Flag& flag) const {
  const std::optional<double> number = Number(flag);
  if (!number) return {};
  return static_cast<int64_t>(*number);
}

std::optional<double> Arguments::Number(const Flag& flag) const {
  const Value* value = Find(flag);
  if (value == nullptr) return {};
  return value->number;
}

std::string Arguments::OperandAfter(const Flag& flag) const {
  const Value* value = Find(flag);
  return value != nullptr && value->operands_before < operands_.size()
             ? operands_[value->operands_before]
             : "";
}

absl::Status Arguments::Set(const Flag& flag, absl::string_view text) {
  if (text.empty()) {
    return UsageError(absl::StrCat("--", flag.name, " needs a value"));
  }
  const std::optional<double> number = ParseValue(flag, text);
  if (!number) {
    return UsageError(absl::StrCat("--", flag.name, " takes ",
                                   WhatItTakes(flag), ", not \"", text, "\""));
  }
  values_.push_back({flag.name, std::string(text), *number, operands_.size()});
  return absl::OkStatus();
}

absl::Status Arguments::SetDefault(const Flag& flag, absl::string_view text) {
  return Find(flag) != nullptr ? absl::OkStatus() : Set(flag, text);
}

const Arguments::Value* Arguments::Find(const Flag& flag) const {
  const auto last = std::find_if(
      values_.rbegin(), values_.rend(),
      [&](const Value& value) { return value.flag_name == flag.name; });
  return last == values_.rend() ? nullptr : &*last;
}

absl::Status UsageError(absl::string_view message) {
  absl::Status status = absl::InvalidArgumentError(message);
  status.SetPayload(kUsageMark, absl::Cord());
  return status;
}

bool IsUsageError(const absl::Status& status) {
  return status.GetPayload(kUsageMark).has_value();
}

}  // namespace loudmill::cli
