#include "service/telemetry/log.h"

#include <algorithm>
#include <cstdint>
#include <memory>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "audio/utf8.h"
#include "spdlog/logger.h"
#include "spdlog/sinks/stdout_sinks.h"

namespace loudmill {
namespace {

constexpr size_t kMaxValueBytes = 2000;

// Never destroyed: gRPC's threads may log while the process exits.
spdlog::logger* logger = nullptr;
LogFormat log_format = LogFormat::kText;

spdlog::level::level_enum ToSpdlog(LogLevel level) {
  constexpr spdlog::level::level_enum kLevels[] = {
      spdlog::level::debug, spdlog::level::info, spdlog::level::warn,
      spdlog::level::err};
  return kLevels[static_cast<int>(level)];
}

// As a JSON string.
std::string Quoted(absl::string_view text) {
  std::string quoted = "\"";
  while (!text.empty() && quoted.size() < kMaxValueBytes) {
    const auto [code, bytes] = FirstCharacter(text);
    if (IsControl(code) || code == kReplacementCharacter) {
      absl::StrAppend(&quoted, "\\u",
                      absl::Hex(uint32_t{code}, absl::kZeroPad4));
    } else {
      if (code == '"' || code == '\\') quoted += '\\';
      quoted.append(text.data(), bytes);
    }
    text.remove_prefix(bytes);
  }
  return quoted + (text.empty() ? "\"" : "...\"");
}

// Any query may be a signature, whatever its parameters are called.
std::string WithoutQueries(absl::string_view text) {
  std::string kept(text);
  for (size_t at = kept.find("://"); at != kept.npos;
       at = kept.find("://", at + 1)) {
    const size_t mark = kept.find('?', at);
    if (mark == kept.npos) break;
    kept.replace(mark + 1, kept.find(' ', mark) - (mark + 1), "...");
  }
  return kept;
}

bool IsPlainWord(absl::string_view text) {
  return text.size() < kMaxValueBytes &&
         std::all_of(text.begin(), text.end(), [](char letter) {
           return absl::ascii_isalnum(letter) ||
                  absl::StrContains("._-:/", letter);
         });
}

}  // namespace

void StartLog(LogFormat format, LogLevel least_level) {
  log_format = format;
  logger = new spdlog::logger(
      "loudmill", std::make_shared<spdlog::sinks::stderr_sink_mt>());
  logger->set_level(ToSpdlog(least_level));
  logger->set_pattern(
      format == LogFormat::kJson
          ? R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l",%v})"
          : "%Y-%m-%dT%H:%M:%S.%eZ %l %v",
      spdlog::pattern_time_type::utc);
}

void Log(LogLevel level, absl::string_view event, LogFields fields) {
  if (logger == nullptr || !logger->should_log(ToSpdlog(level))) return;
  const std::string line = FormatLogEvent(log_format, event, fields);
  logger->log(ToSpdlog(level), spdlog::string_view_t(line));
}

void ErrorChangeLog::Note(const absl::Status& status) {
  if (status == last_) return;
  last_ = status;
  if (status.ok()) {
    Log(LogLevel::kInfo, "recovered", {{"from", event_}});
  } else {
    Log(LogLevel::kError, event_, {{"error", status.message()}});
  }
}

std::string FormatLogEvent(LogFormat format, absl::string_view event,
                           LogFields fields) {
  const bool is_json = format == LogFormat::kJson;
  std::string line =
      is_json ? absl::StrCat("\"event\":", Quoted(event)) : std::string(event);
  for (const auto& [name, given] : fields) {
    if (given.empty()) continue;
    const std::string value = WithoutQueries(given);
    if (is_json) {
      absl::StrAppend(&line, ",\"", name, "\":", Quoted(value));
    } else {
      absl::StrAppend(&line, " ", name, "=",
                      IsPlainWord(value) ? value : Quoted(value));
    }
  }
  return line;
}

}  // namespace loudmill
