#ifndef TESTS_SUPPORT_STATUS_MATCHERS_H_
#define TESTS_SUPPORT_STATUS_MATCHERS_H_

#include <utility>

#include "absl/strings/match.h"
#include "audio/status.h"
#include "gtest/gtest.h"

namespace loudmill {

inline const absl::Status& StatusOf(const absl::Status& status) {
  return status;
}
template <typename T>
const absl::Status& StatusOf(const absl::StatusOr<T>& result) {
  return result.status();
}

// EXPECT_TRUE(FailsWith(Parse(bytes), absl::StatusCode::kDataLoss, "CRC"));
template <typename Result>
testing::AssertionResult FailsWith(const Result& result, absl::StatusCode code,
                                   absl::string_view message_part) {
  const absl::Status& status = StatusOf(result);
  if (status.code() == code &&
      absl::StrContains(status.message(), message_part)) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << "the status is " << status.ToString();
}

}  // namespace loudmill

#define EXPECT_OK(...) \
  EXPECT_EQ(::loudmill::StatusOf(__VA_ARGS__), absl::OkStatus())
#define ASSERT_OK(...) \
  ASSERT_EQ(::loudmill::StatusOf(__VA_ARGS__), absl::OkStatus())

#define ASSERT_OK_AND_ASSIGN(target, ...)                                 \
  LOUDMILL_ASSERT_OK_AND_ASSIGN(LOUDMILL_JOIN(result_, __LINE__), target, \
                                __VA_ARGS__)

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are declarations.
#define LOUDMILL_ASSERT_OK_AND_ASSIGN(result, target, ...) \
  auto result = (__VA_ARGS__);                             \
  ASSERT_OK(result);                                       \
  target = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)

#endif  // TESTS_SUPPORT_STATUS_MATCHERS_H_
