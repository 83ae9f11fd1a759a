// What the store and the queue assume of NATS.

#include <arpa/inet.h>

#include <algorithm>
#include <atomic>
#include <list>
#include <thread>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "service/farm/queue/nats_queue.h"
#include "service/farm/store/nats_store.h"
#include "service/testing/nats_server.h"
#include "service/testing/waiting.h"
#include "storage/descriptor.h"
#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

using enum absl::StatusCode;
using Keys = std::vector<std::string>;

absl::StatusOr<std::unique_ptr<Store>> OpenStore(const std::string& url,
                                                 int replicas = 1) {
  ASSIGN_OR_RETURN(const auto jetstream,
                   JetStream::Connect({url, "", replicas}));
  return OpenNatsStore(jetstream);
}

int FreePort() {
  const Descriptor probe(socket(AF_INET, SOCK_STREAM, 0));
  sockaddr_in address = {};
  address.sin_family = AF_INET;
  address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  socklen_t size = sizeof address;
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  EXPECT_EQ(bind(probe.number(), generic, size), 0);
  getsockname(probe.number(), generic, &size);
  return ntohs(address.sin_port);
}

TEST(NatsTest, OfRivalWritersInAClusterOnlyOneWins) {
  const int ports[] = {FreePort(), FreePort(), FreePort()};
  std::list<NatsServer> servers;
  for (int i = 0; i < 3; ++i) {
    servers.emplace_back(absl::StrCat(
        "server_name: s", i, "\ncluster {name: c, listen: '127.0.0.1:",
        ports[i], "', routes: ['nats://127.0.0.1:", ports[(i + 1) % 3],
        "', 'nats://127.0.0.1:", ports[(i + 2) % 3], "']}"));
  }
  ASSERT_TRUE(Eventually([&] {
    return std::any_of(servers.begin(), servers.end(), [](const auto& server) {
      return absl::StrContains(server.log(),
                               "Self is new JetStream cluster metadata leader");
    });
  })) << servers.front().log();
  std::vector<std::unique_ptr<Store>> stores;
  for (const NatsServer& server : servers) {
    ASSERT_TRUE(Eventually([&] {
      auto store = OpenStore(server.url(), 3);
      if (!store.ok() || !(*store)->AddMissing({{{"a.key", ""}}}).ok())
        return false;
      stores.push_back(*std::move(store));
      return true;
    }));
  }
  for (int round = 0; round < 50; ++round) {
    ASSERT_OK_AND_ASSIGN(const Store::Entry entry, stores[0]->Get("a.key"));
    std::atomic<int> winners = 0;
    std::vector<std::thread> rivals;
    for (const auto& store : stores) {
      rivals.emplace_back([&] { winners += store->Replace(entry).ok(); });
    }
    for (std::thread& rival : rivals) rival.join();
    ASSERT_EQ(winners, 1) << round;
  }
}

TEST(NatsTest, AServerThatRefusedUsForAWhileIsReachedAgain) {
  const std::string right = "authorization {user: mill, password: right}";
  NatsServer nats(right);
  ASSERT_OK_AND_ASSIGN(
      const auto jetstream,
      JetStream::Connect(
          {absl::StrReplaceAll(nats.url(), {{"//", "//mill:right@"}}), ""}));
  ASSERT_OK_AND_ASSIGN(const auto store, OpenNatsStore(jetstream));
  ASSERT_OK(store->AddMissing({{{"a.key", "x"}}}));
  ASSERT_OK_AND_ASSIGN(const auto first, jetstream->Link());
  nats.Kill();
  nats.Start("authorization {user: mill, password: other}");
  ASSERT_TRUE(Eventually(
      [&] { return natsConnection_IsClosed(first->connection.get()); }));
  EXPECT_TRUE(FailsWith(store->Get("a.key"), kUnavailable, "NATS"));
  nats.Kill();
  nats.Start(right);
  EXPECT_TRUE(Eventually([&] { return store->Get("a.key").ok(); }));
}

TEST(NatsTest, AFullServerOrAccountSaysSoAndLosesNothing) {
  for (const char* settings :
       {"jetstream {max_file_store: 1MB}",
        "accounts {farm {jetstream {max_file: 1MB}, users: [{user: a, "
        "password: b}]}}\nno_auth_user: a"}) {
    const NatsServer nats(settings);
    ASSERT_OK_AND_ASSIGN(const auto store, OpenStore(nats.url()));
    ASSERT_OK(store->AddMissing({{{"a.kept", "x"}}}));
    absl::Status status;
    for (int i = 0; i < 100 && status.ok(); ++i) {
      status = store->AddMissing(
          {{{absl::StrCat("b.", i), std::string(50'000, 'x')}}});
    }
    EXPECT_TRUE(FailsWith(status, kResourceExhausted, "full")) << settings;
    ASSERT_OK_AND_ASSIGN(Store::Entry entry, store->Get("a.kept"));
    entry.value.resize(300'000);
    EXPECT_TRUE(FailsWith(store->Replace(entry), kResourceExhausted, "full"));
    EXPECT_OK(store->EraseUnder("b."));
    EXPECT_OK(store->Replace(entry)) << settings;
  }
}

TEST(NatsTest, ABucketThatDeniesDeletionIsStillErased) {
  const NatsServer nats;
  ASSERT_OK_AND_ASSIGN(const auto jetstream,
                       JetStream::Connect({nats.url(), ""}));
  kvConfig config;
  kvConfig_Init(&config);
  config.Bucket = "loudmill";
  NatsOwner<kvStore, kvStore_Destroy> bucket;
  ASSERT_EQ(js_CreateKeyValue(bucket.out(), (*jetstream->Link())->context.get(),
                              &config),
            NATS_OK);
  for (const char* key : {"a.kept", "a.one", "a.b.1"}) {
    ASSERT_EQ(kvStore_PutString(nullptr, bucket.get(), key, "x"), NATS_OK);
  }
  ASSERT_OK_AND_ASSIGN(const auto store, OpenNatsStore(jetstream));
  EXPECT_OK(store->Erase("a.one"));
  EXPECT_OK(store->EraseUnder("a.b."));
  EXPECT_EQ(*store->Keys("a.", "", 9), Keys{"a.kept"});
}

TEST(NatsTest, ValuesAreAsLargeAsTheServerAllows) {
  const NatsServer nats("max_payload: 64KB");
  ASSERT_OK_AND_ASSIGN(const auto store, OpenStore(nats.url()));
  const std::string key = "a." + std::string(200, 'k');
  ASSERT_OK(
      store->AddMissing({{{key, std::string(store->max_value_bytes(), 'x')}}}));
  ASSERT_OK_AND_ASSIGN(Store::Entry entry, store->Get(key));
  EXPECT_GT(entry.value.size(), 60'000U);
  EXPECT_OK(store->Replace(entry));
  entry.value.resize(70'000);
  EXPECT_TRUE(FailsWith(store->Replace(entry), kOutOfRange, "max_payload"));
}

TEST(NatsTest, TakersThatRaceForTheLastTicketAllGetAnAnswer) {
  const NatsServer nats;
  // Requests that share a connection arrive closest together.
  ASSERT_OK_AND_ASSIGN(const auto jetstream,
                       JetStream::Connect({nats.url(), ""}));
  std::vector<std::unique_ptr<Queue>> queues(6);
  for (auto& queue : queues)
    queue = *OpenNatsQueue(jetstream, absl::Minutes(1));
  for (int round = 0; round < 20; ++round) {
    ASSERT_OK(queues[0]->Push({1, "a"}, Keys{"job"}));
    std::atomic<int> taken = 0;
    std::vector<std::thread> takers;
    for (const auto& queue : queues) {
      takers.emplace_back([&] {
        ASSERT_OK_AND_ASSIGN(const auto ticket, queue->Take());
        taken += ticket.has_value();
      });
    }
    for (std::thread& taker : takers) taker.join();
    EXPECT_LE(taken, 1);
  }
  EXPECT_TRUE(Eventually([&] {
    return queues[0]->Take().ok() && queues[0]->depth()->taken == 20;
  }));
}

TEST(NatsTest, ADeletedConsumerIsMadeAgain) {
  const NatsServer nats;
  ASSERT_OK_AND_ASSIGN(const auto jetstream,
                       JetStream::Connect({nats.url(), ""}));
  ASSERT_OK_AND_ASSIGN(const auto queue,
                       OpenNatsQueue(jetstream, absl::Minutes(1)));
  ASSERT_OK(queue->Push({1, "a"}, Keys{"job"}));
  ASSERT_OK(queue->depth());
  ASSERT_EQ(
      js_DeleteConsumer((*jetstream->Link())->context.get(), "loudmill_work",
                        "loudmill_work_1_a", nullptr, nullptr),
      NATS_OK);
  EXPECT_TRUE(Eventually(
      [&] { return queue->Take().value_or(std::nullopt).has_value(); }));
}

}  // namespace
}  // namespace loudmill
