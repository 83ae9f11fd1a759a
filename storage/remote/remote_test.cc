#include <arpa/inet.h>

#include <random>
#include <string>
#include <utility>

#include "audio/url.h"
#include "gtest/gtest.h"
#include "storage/remote/allow_list.h"
#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

using Pairs = std::initializer_list<std::pair<const char*, const char*>>;

TEST(Url, ResolvesAsTheExamplesOfRfc3986) {
  for (const auto& [reference, resolved] :
       Pairs{{"g", "http://a/b/c/g"},
             {"g/", "http://a/b/c/g/"},
             {"/g", "http://a/g"},
             {"//g", "http://g"},
             {"?y", "http://a/b/c/d;p?y"},
             {"g?y", "http://a/b/c/g?y"},
             {"", "http://a/b/c/d;p?q"},
             {".", "http://a/b/c/"},
             {"..", "http://a/b/"},
             {"../../g", "http://a/g"},
             {"../../../g", "http://a/g"},
             {"g..", "http://a/b/c/g.."},
             {"./g/.", "http://a/b/c/g/"},
             {"g?y/../x", "http://a/b/c/g?y/../x"}}) {
    EXPECT_EQ(ResolveUrl("http://a/b/c/d;p?q", reference).value_or(""),
              resolved);
  }
  EXPECT_FALSE(ResolveUrl("http://a/", "file:///etc/passwd").ok());
  EXPECT_EQ(*ResolveUrl("s3://b/a?b/x.m3u8", "1%20a.ts?v=1"),
            "s3://b/a?b/1 a.ts");
}

TEST(Url, IsWrittenInOneWay) {
  for (const auto& [given, written] :
       Pairs{{"HTTP://Host:80", "http://host/"},
             {"https://h:8443/a b/é?x=1 2#f",
              "https://h:8443/a%20b/%C3%A9?x=1%202"},
             {"http://[::1]:81/%2F", "http://[::1]:81/%2F"},
             {"s3://Bucket/a//b?c#d%20", "s3://Bucket/a//b?c#d%20"},
             {"udp://@239.0.0.1:5000", "udp://239.0.0.1:5000/"}}) {
    EXPECT_EQ(ParseUrl(given).value_or(Url()).ToString(), written);
  }
  for (const char* wrong :
       {"ftp://h/", "http://u:p@h/", "http://h:0/", "http://h:x/",
        "http://h\\@g/", "http://h%2e/", "http://h/\r\nX: y"}) {
    EXPECT_FALSE(ParseUrl(wrong).ok()) << wrong;
  }
}

TEST(Url, WhatIsWrittenReadsBackTheSame) {
  std::mt19937 random(1);
  const std::string letters = "/.:?#%2e@[] a\\1";
  for (int i = 0; i < 20000; ++i) {
    std::string text = "http://";
    while (random() % 12 != 0) text += letters[random() % letters.size()];
    const absl::StatusOr<Url> url = ParseUrl(text);
    if (!url.ok()) continue;
    EXPECT_EQ(ParseUrl(url->ToString()).value_or(Url()).ToString(),
              url->ToString());
  }
}

TEST(Url, NamesLoseTheirSecrets) {
  for (const auto& [given, shown] :
       Pairs{{"https://h/a.wav?X-Amz-Signature=1&b=2", "https://h/a.wav"},
             {"https://u:p@h/get?id=7", "https://h/get?id=7"},
             {"srt://h:1?passphrase=x", "srt://h:1"},
             {"s3://b/what?key=1", "s3://b/what?key=1"},
             {"dir/a?token=1", "dir/a?token=1"}}) {
    EXPECT_EQ(WithoutSecrets(given), shown);
  }
  EXPECT_EQ(FileNameOf("https://h/x/a%20b.wav?sig=a/b"), "a b.wav");
  EXPECT_EQ(FileNameOf("https://h/..%2F..%2Fa.wav"), "a.wav");
}

TEST(UrlAllowList, CoversWholeNamesOnly) {
  ASSERT_OK_AND_ASSIGN(
      const UrlAllowList list,
      UrlAllowList::Under({"https://cdn/in", "s3://b/", "udp://"}, "--allow"));
  for (const char* url : {"https://cdn/in", "https://CDN:443/in/a?b",
                          "s3://b/x..y", "udp://h:1"}) {
    EXPECT_OK(list.Check(url));
  }
  for (const char* url :
       {"http://cdn/in/a", "https://cdn/inbox", "https://cdn.evil/in/a",
        "https://cdn:1/in/a", "https://cdn/in/../a", "https://cdn/in/%2e%2E/a",
        "https://cdn/in/..%2fa", "https://cdn/in/..;/a",
        "https://cdn/in/%252e%252e/a", "https://cdn/in/..\\a", "s3://b2/x",
        "s3://b/../c/x"}) {
    EXPECT_TRUE(FailsWith(list.Check(url), absl::StatusCode::kPermissionDenied,
                          "--allow"))
        << url;
  }
  EXPECT_FALSE(UrlAllowList::Under({}, "--allow")->Check("s3://b/x").ok());
}

// Only the test of the number: nothing connects.
bool IsMetadata(const char* text) {
  sockaddr_in ipv4 = {};
  sockaddr_in6 ipv6 = {};
  ipv4.sin_family = AF_INET;
  ipv6.sin6_family = AF_INET6;
  if (inet_pton(AF_INET, text, &ipv4.sin_addr) == 1) {
    return IsMetadataAddress(reinterpret_cast<sockaddr&>(ipv4));
  }
  inet_pton(AF_INET6, text, &ipv6.sin6_addr);
  return IsMetadataAddress(reinterpret_cast<sockaddr&>(ipv6));
}

TEST(UrlAllowList, KnowsLinkLocalAddresses) {
  for (const char* address : {"169.254.0.1", "::ffff:169.254.7.7", "fe80::1"}) {
    EXPECT_TRUE(IsMetadata(address)) << address;
  }
  for (const char* address : {"127.0.0.1", "169.253.0.1", "::1", "fd00::1"}) {
    EXPECT_FALSE(IsMetadata(address)) << address;
  }
}

}  // namespace
}  // namespace loudmill
