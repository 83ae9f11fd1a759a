#include "service/farm/job_index.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "audio/status.h"
#include "service/farm/stored_job.pb.h"
#include "storage/unique_id.h"

namespace loudmill {
namespace {

using farm::IndexNode;

// How many digits of a batch's id name a node, from a leaf up to the root.
constexpr std::array<size_t, 4> kNodeDigits = {9, 7, 5, 0};

// No batch can still come to a node that began so long ago.
constexpr absl::Duration kClosedAge = absl::Hours(48);

struct Place {
  std::string owner;
  std::string digits;

  std::string key() const {
    return absl::StrCat("index.", owner, ".", digits.empty() ? "root" : digits);
  }
  Place parent() const {
    const auto* level =
        std::find_if(kNodeDigits.begin(), kNodeDigits.end(),
                     [&](size_t count) { return count < digits.size(); });
    return {owner, digits.substr(0, *level)};
  }
  bool is_leaf() const { return digits.size() == kNodeDigits[0]; }
  bool is_closed() const {
    return !digits.empty() && TimeOfUniqueId(digits + std::string(14, '0')) <
                                  absl::Now() - kClosedAge;
  }
  // Children sort before their parents.
  bool operator<(const Place& other) const {
    return std::tuple(other.digits.size(), owner, digits) <
           std::tuple(digits.size(), other.owner, other.digits);
  }
};

// By name. In a leaf they are batches, each with the places of its jobs.
using Children = std::map<std::string, std::set<uint32_t>>;

std::string JobKey(const std::string& owner, const std::string& batch,
                   uint32_t index) {
  return absl::StrCat("job.", owner, ".", batch, ".",
                      absl::Dec(index, absl::kZeroPad6));
}

// What the nodes must hold for these keys.
std::map<Place, Children> NodesFor(std::span<const std::string> keys) {
  std::map<Place, Children> nodes;
  for (const std::string& key : keys) {
    const std::vector<std::string> words = absl::StrSplit(key, '.');
    uint32_t index = 0;
    if (words.size() != 4 || !IsUniqueId(words[2]) ||
        !absl::SimpleAtoi(words[3], &index))
      continue;
    Place place = Place{words[1], words[2]}.parent();
    nodes[place][words[2]].insert(index);
    for (; !place.digits.empty(); place = place.parent())
      nodes[place.parent()][place.digits];
  }
  return nodes;
}

IndexNode::Child* FindChild(IndexNode& node, const std::string& name) {
  for (IndexNode::Child& child : *node.mutable_children()) {
    if (child.name() == name) return &child;
  }
  return nullptr;
}

std::set<uint32_t> JobsOf(const IndexNode::Child& child) {
  std::set<uint32_t> jobs;
  for (int i = 0; i + 1 < child.runs_size(); i += 2) {
    for (uint32_t job = child.runs(i); job < child.runs(i + 1); ++job)
      jobs.insert(jobs.end(), job);
  }
  return jobs;
}

// Puts `jobs` in the runs of `child`, or takes them out.
void Mark(IndexNode::Child& child, const std::set<uint32_t>& jobs,
          bool is_stored) {
  std::vector<uint32_t> bounds(child.runs().begin(), child.runs().end());
  for (const uint32_t job : jobs) {
    const auto passed =
        std::upper_bound(bounds.begin(), bounds.end(), job) - bounds.begin();
    if ((passed % 2 == 1) == is_stored) continue;
    for (const uint32_t bound : {job, job + 1}) {  // Each comes or goes.
      const auto at = std::lower_bound(bounds.begin(), bounds.end(), bound);
      at != bounds.end() && *at == bound ? bounds.erase(at)
                                         : bounds.insert(at, bound);
    }
  }
  child.mutable_runs()->Assign(bounds.begin(), bounds.end());
}

void AddChildren(const Children& children, IndexNode& node) {
  for (const auto& [name, jobs] : children) {
    IndexNode::Child* child = FindChild(node, name);
    if (child == nullptr) (child = node.add_children())->set_name(name);
    Mark(*child, jobs, true);
  }
  std::sort(node.mutable_children()->begin(), node.mutable_children()->end(),
            [](const auto& one, const auto& other) {
              return one.name() < other.name();
            });
}

void DropChildren(IndexNode& node,
                  absl::FunctionRef<bool(const IndexNode::Child&)> is_gone) {
  auto& children = *node.mutable_children();
  children.erase(std::remove_if(children.begin(), children.end(), is_gone),
                 children.end());
}

bool HasNoJobs(const IndexNode::Child& child) { return child.runs().empty(); }

// A node that is missing or damaged is empty.
IndexNode Parse(const std::string& bytes) {
  IndexNode node;
  if (!node.ParseFromString(bytes)) node.Clear();
  return node;
}

// Returns whether the node has children left.
absl::StatusOr<bool> Change(Store& store, const Place& place,
                            absl::FunctionRef<void(IndexNode&)> change) {
  IndexNode node;
  RETURN_IF_ERROR(RetryPastRivals([&]() -> absl::Status {
    absl::StatusOr<Store::Entry> entry = store.Get(place.key());
    if (!absl::IsNotFound(entry.status())) RETURN_IF_ERROR(entry.status());
    node = Parse(entry.ok() ? entry->value : "");
    change(node);
    const std::string value = node.SerializeAsString();
    if (value == (entry.ok() ? entry->value : "")) return absl::OkStatus();
    if (entry.ok()) return store.Replace({place.key(), value, entry->revision});
    // Empty at first, as an old cluster may let two rivals both add a key.
    RETURN_IF_ERROR(store.AddMissing({{{place.key(), ""}}}));
    return absl::AbortedError("made");
  }));
  return !node.children().empty();
}

// `stored` is a listing, and a job that it lacks may have come since.
void DropErasedJobs(Store& store, const Place& place, const Children& stored,
                    IndexNode& node) {
  for (IndexNode::Child& child : *node.mutable_children()) {
    const auto listed = stored.find(child.name());
    std::set<uint32_t> erased = JobsOf(child);
    std::erase_if(erased, [&](uint32_t job) {
      return (listed != stored.end() && listed->second.contains(job)) ||
             !absl::IsNotFound(
                 store.Get(JobKey(place.owner, child.name(), job)).status());
    });
    Mark(child, erased, false);
  }
  DropChildren(node, HasNoJobs);
}

void CollectJobs(const KeyPage& page, const IndexNode::Child& batch,
                 std::vector<std::string>& keys) {
  int64_t from = page.is_backwards ? INT64_MAX : -1;
  const std::vector<std::string> words = absl::StrSplit(page.from, '.');
  if (words.size() == 4 && words[2] == batch.name() &&
      !absl::SimpleAtoi(words[3], &from))
    return;
  const int runs = batch.runs_size() / 2;
  for (int i = 0; i < runs; ++i) {
    const int run = page.is_backwards ? runs - 1 - i : i;
    int64_t first = batch.runs(2 * run);
    int64_t end = batch.runs(2 * run + 1);
    page.is_backwards ? end = std::min(end, from)
                      : first = std::max(first, from + 1);
    while (first < end && keys.size() < page.limit) {
      keys.push_back(JobKey(page.owner, batch.name(),
                            page.is_backwards ? --end : first++));
    }
  }
}

// Whether any key under the child `name` can be on the page.
bool MayHold(const KeyPage& page, const std::string& name) {
  if (!page.batch_id.empty() && !absl::StartsWith(page.batch_id, name))
    return false;
  const std::string start = absl::StrCat("job.", page.owner, ".", name);
  return page.from.empty() || absl::StartsWith(page.from, start) ||
         (start < page.from) == page.is_backwards;
}

}  // namespace

absl::Status JobIndex::Add(std::span<const std::string> keys) {
  for (const auto& wanted : NodesFor(keys)) {
    RETURN_IF_ERROR(Change(store_, wanted.first, [&](IndexNode& node) {
                      AddChildren(wanted.second, node);
                    }).status());
  }
  return absl::OkStatus();
}

absl::Status JobIndex::Remove(const std::string& key) {
  const std::map<Place, Children> nodes = NodesFor({&key, 1});
  if (nodes.empty()) return absl::OkStatus();
  const auto& batch = *nodes.begin()->second.begin();
  return Change(store_, nodes.begin()->first,
                [&](IndexNode& leaf) {
                  if (auto* child = FindChild(leaf, batch.first))
                    Mark(*child, batch.second, false);
                  DropChildren(leaf, HasNoJobs);
                })
      .status();
}

absl::StatusOr<std::vector<std::string>> JobIndex::Keys(const KeyPage& page) {
  std::vector<std::string> keys;
  RETURN_IF_ERROR(Collect(page, page.batch_id.substr(0, kNodeDigits[0]), keys));
  return keys;
}

absl::Status JobIndex::Collect(const KeyPage& page, const std::string& digits,
                               std::vector<std::string>& keys) {
  const Place place = {page.owner, digits};
  const absl::StatusOr<Store::Entry> entry = store_.Get(place.key());
  if (!entry.ok())
    return absl::IsNotFound(entry.status()) ? absl::OkStatus() : entry.status();
  const IndexNode node = Parse(entry->value);
  const int count = node.children_size();
  for (int i = 0; i < count && keys.size() < page.limit; ++i) {
    const IndexNode::Child& child =
        node.children(page.is_backwards ? count - 1 - i : i);
    if (child.name().size() <= digits.size() || !MayHold(page, child.name()))
      continue;
    if (place.is_leaf()) {
      CollectJobs(page, child, keys);
    } else {
      RETURN_IF_ERROR(Collect(page, child.name(), keys));
    }
  }
  return absl::OkStatus();
}

absl::Status JobIndex::Repair(absl::FunctionRef<bool()> go_on) {
  ASSIGN_OR_RETURN(const auto job_keys, store_.Keys("job.", "", SIZE_MAX));
  ASSIGN_OR_RETURN(const auto node_keys, store_.Keys("index.", "", SIZE_MAX));
  std::map<Place, Children> nodes = NodesFor(job_keys);
  for (const std::string& key : node_keys) {
    const std::vector<std::string> words = absl::StrSplit(key, '.');
    if (words.size() == 3)
      nodes[{words[1], words[2] == "root" ? "" : words[2]}];
  }
  std::set<Place> kept;
  for (const auto& wanted : nodes) {
    if (!go_on()) return absl::CancelledError();
    const Place& place = wanted.first;
    ASSIGN_OR_RETURN(
        const bool has_children, Change(store_, place, [&](IndexNode& node) {
          AddChildren(wanted.second, node);
          if (place.is_leaf())
            return DropErasedJobs(store_, place, wanted.second, node);
          DropChildren(node, [&](const IndexNode::Child& child) {
            const Place below = {place.owner, child.name()};
            return below.is_closed() && !kept.contains(below);
          });
        }));
    if (has_children || !place.is_closed()) {
      kept.insert(place);
    } else {
      RETURN_IF_ERROR(store_.Erase(place.key()));
    }
  }
  return absl::OkStatus();
}

}  // namespace loudmill
