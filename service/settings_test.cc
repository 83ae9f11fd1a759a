#include "service/settings.h"

#include "service/daemon.h"
#include "service/rpc/access.h"
#include "service/testing/fake_jobs.h"
#include "service/testing/folder.h"
#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

using enum absl::StatusCode;

// These only judge addresses. Nothing listens on them.
TEST(SettingsTest, BeyondLoopbackTakesCredentialsOrInsecure) {
  for (const char* address :
       {"127.0.0.1:1", "127.9.9.9:1", "localhost:1", "[::1]:1"}) {
    EXPECT_OK(CheckSettings({.listen = address}));
  }
  for (const char* address :
       {"0.0.0.0:1", "[::]:1", "127.0.0.1.invalid:1", "localhost.invalid:1"}) {
    Settings settings = {.listen = address};
    EXPECT_TRUE(
        FailsWith(CheckSettings(settings), kInvalidArgument, "--insecure"));
    settings.tls_certificate_file = settings.tls_key_file = "pem";
    EXPECT_TRUE(
        FailsWith(CheckSettings(settings), kInvalidArgument, "--insecure"));
    settings.tokens_file = "tokens";
    EXPECT_OK(CheckSettings(settings));
    EXPECT_OK(CheckSettings({.listen = address, .insecure = true}));
    EXPECT_TRUE(FailsWith(CheckSettings({.metrics_listen = address}),
                          kInvalidArgument, "--metrics-listen"));
  }
}

TEST(SettingsTest, WhatDoesNotGoTogetherIsNamed) {
  const std::pair<Settings, const char*> cases[] = {
      {{.listen = "50051"}, "HOST:PORT"},
      {{.listen = "127.0.0.1:65536"}, "HOST:PORT"},
      {{.tokens_file = "tokens"}, "--tls-cert"},
      {{.tls_key_file = "key"}, "--tls-cert"},
      {{.queue_urls = "127.0.0.1:4222"}, "nats://"},
      {{.queue_urls = "nats://127.0.0.1:4222,"}, "nats://"},
      {{.watch_folder = "in"}, "--watch-profile"},
      {{.watch_folder = "in", .watch_profile = "p"}, "--state"},
  };
  for (const auto& [settings, words] : cases) {
    EXPECT_TRUE(FailsWith(CheckSettings(settings), kInvalidArgument, words));
  }
}

TEST(SettingsTest, APortInUseIsAnError) {
  ASSERT_OK_AND_ASSIGN(
      const auto first,
      Daemon::Start({.listen = "127.0.0.1:0"}, FakeJobs::kinds()));
  EXPECT_TRUE(
      FailsWith(Daemon::Start({.listen = first->address()}, FakeJobs::kinds()),
                kUnavailable, "in use"));
}

absl::StatusOr<Access> WithTokens(absl::string_view text) {
  const TestFolder folder;
  folder.Write("tokens", text);
  return Access::Load({.tokens = folder / "tokens"});
}

TEST(AccessTest, OnlyAWholeTokenNamesItsClient) {
  ASSERT_OK_AND_ASSIGN(const Access access,
                       WithTokens("# Desks\n\nnews 0123456789abcdef\r\n"));
  EXPECT_EQ(*access.Identify("bearer 0123456789abcdef", ""), "news");
  EXPECT_EQ(*access.Identify("", "sport"), "sport");
  for (const char* header : {"", "Bearer ", "Bearer 0123456789abcde",
                             "0123456789abcdef", "Bearer news"}) {
    EXPECT_TRUE(FailsWith(access.Identify(header, ""), kUnauthenticated, ""));
  }
  EXPECT_TRUE(
      FailsWith(access.Identify("", "(watch folder)"), kUnauthenticated, ""));
}

TEST(AccessTest, ATokenFileIsReadHoweverItWasSaved) {
  std::string utf16 = "\xff\xfe";
  for (const char letter : std::string("caf\xe9 0123456789abcdef\r\n")) {
    utf16 += {letter, '\0'};
  }
  for (const std::string& text :
       std::vector<std::string>{utf16, "\uFEFFcafé 0123456789abcdef",
                                "# Desks\rcafé\t0123456789abcdef\r\x1a",
                                " café\u00a00123456789abcdef \n \n"}) {
    ASSERT_OK_AND_ASSIGN(const Access access, WithTokens(text));
    EXPECT_EQ(access.Identify("Bearer 0123456789abcdef", "").value_or(""),
              "café");
  }
}

TEST(AccessTest, OnlyCommentsMayBeInACodePage) {
  EXPECT_OK(WithTokens("# Caf\xe9\nnews 0123456789abcdef"));
  EXPECT_TRUE(FailsWith(WithTokens("# Caf\xe9\ncaf\xe9 0123456789abcdef"),
                        kInvalidArgument, "line 2 is not Unicode"));
}

TEST(AccessTest, ATokenThatNoHeaderCanCarryIsRefused) {
  for (const std::string& end :
       std::vector<std::string>{"é", "\x1b", std::string(8192, 'x')}) {
    EXPECT_TRUE(FailsWith(WithTokens("news 0123456789abcdef" + end),
                          kInvalidArgument, "line 1: a token is"));
  }
}

TEST(AccessTest, AFaultyTokenFileIsRefusedWithoutQuotingIt) {
  for (const char* text : {"", "a secret", "secretsecretsecret",
                           "a secretsecretsecret\nb secretsecretsecret"}) {
    const absl::Status status = WithTokens(text).status();
    EXPECT_TRUE(FailsWith(status, kInvalidArgument, "tokens: "));
    EXPECT_FALSE(absl::StrContains(status.message(), "secret"));
  }
}

}  // namespace
}  // namespace loudmill
