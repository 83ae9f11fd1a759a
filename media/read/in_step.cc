#include "media/read/in_step.h"

#include <algorithm>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <exception>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <system_error>
#include <thread>
#include <tuple>
#include <utility>
#include <vector>

#include "audio/limits.h"
#include "audio/status.h"

namespace loudmill {
namespace {

constexpr size_t kPageBytes = 1 << 20;
constexpr size_t kKeptPages = 3;
constexpr size_t kMostAtOnce = 64;

// The index of the input, and of the page in it.
using PageKey = std::pair<size_t, uint64_t>;

// Whose turn it is, and the pages that were read last. Only the thread whose
// turn it is touches the pages.
class Turns {
 public:
  explicit Turns(size_t count) : readers_(count) {}

  // Lets the first reader go, once there are `count` of them.
  void Start(size_t count) {
    const std::lock_guard lock(mutex_);
    for (size_t i = count; i < readers_.size(); ++i) readers_[i].is_done = true;
    HandOn();
  }

  void Await(size_t reader) {
    std::unique_lock lock(mutex_);
    readers_[reader].woken.wait(lock, [&] { return turn_ == reader; });
  }

  void Leave(size_t reader) {
    const std::lock_guard lock(mutex_);
    readers_[reader].is_done = true;
    HandOn();
  }

  // A page that is not kept is read once no other reader is further behind.
  absl::StatusOr<std::span<const uint8_t>> Page(size_t reader, PageKey key,
                                                ByteSource& source) {
    if (Find(key) == nullptr) {
      {
        const std::lock_guard lock(mutex_);
        readers_[reader].wanted = key;
        HandOn();
      }
      Await(reader);
    }
    if (const std::vector<uint8_t>* page = Find(key)) return std::span(*page);
    std::vector<uint8_t> page;
    if (pages_.size() == kKeptPages) {
      page = std::move(pages_.front().second);
      pages_.pop_front();
    }
    page.resize(kPageBytes);
    ASSIGN_OR_RETURN(const size_t count,
                     source.ReadAt(key.second * kPageBytes, page));
    page.resize(count);
    return std::span<const uint8_t>(
        pages_.emplace_back(key, std::move(page)).second);
  }

 private:
  struct Reader {
    std::optional<PageKey> wanted;  // Absent until it has started.
    bool is_done = false;
    std::condition_variable woken;
  };

  const std::vector<uint8_t>* Find(PageKey key) const {
    for (const auto& [kept, page] : pages_) {
      if (kept == key) return &page;
    }
    return nullptr;
  }

  void HandOn() {
    const auto rank = [&](const Reader& reader) {
      const bool needs_read = reader.wanted && Find(*reader.wanted) == nullptr;
      return std::tuple(reader.is_done, needs_read, reader.wanted);
    };
    const auto next = std::min_element(
        readers_.begin(), readers_.end(),
        [&](const Reader& a, const Reader& b) { return rank(a) < rank(b); });
    turn_ = next - readers_.begin();
    next->woken.notify_one();
  }

  std::mutex mutex_;
  std::optional<size_t> turn_;
  std::deque<Reader> readers_;
  std::deque<std::pair<PageKey, std::vector<uint8_t>>> pages_;
};

class PagedSource final : public ByteSource {
 public:
  PagedSource(std::unique_ptr<ByteSource> source, Turns& turns, size_t reader,
              size_t input)
      : source_(std::move(source)),
        turns_(turns),
        reader_(reader),
        input_(input) {}

  absl::StatusOr<size_t> ReadAt(uint64_t offset,
                                std::span<uint8_t> buffer) override {
    // A helper thread has no turn.
    if (std::this_thread::get_id() != thread_) {
      return source_->ReadAt(offset, buffer);
    }
    size_t done = 0;
    while (done < buffer.size()) {
      const uint64_t at = offset + done;
      ASSIGN_OR_RETURN(
          const auto page,
          turns_.Page(reader_, {input_, at / kPageBytes}, *source_));
      const auto rest = page.subspan(std::min(at % kPageBytes, page.size()));
      const size_t count = std::min(rest.size(), buffer.size() - done);
      std::copy_n(rest.data(), count, buffer.data() + done);
      done += count;
      if (page.size() < kPageBytes) break;
    }
    return done;
  }
  std::optional<uint64_t> size() const override { return source_->size(); }
  absl::StatusOr<uint64_t> AwaitSize() override { return source_->AwaitSize(); }
  std::string location() const override { return source_->location(); }

 private:
  std::unique_ptr<ByteSource> source_;
  Turns& turns_;
  size_t reader_;
  size_t input_;
  std::thread::id thread_ = std::this_thread::get_id();
};

class ReaderContext final : public ForwardingContext {
 public:
  ReaderContext(JobContext& context, std::span<const MediaInput> inputs,
                Turns& turns, size_t reader)
      : ForwardingContext(context),
        inputs_(inputs),
        turns_(turns),
        reader_(reader) {}

  // One that waited for its turn would hold a thread of the pool.
  IdleThreads& idle_threads() override { return none_; }

  absl::StatusOr<std::unique_ptr<ByteSource>> OpenInput(
      const MediaInput& input) override {
    ASSIGN_OR_RETURN(auto source, ForwardingContext::OpenInput(input));
    const auto shared = std::find(inputs_.begin(), inputs_.end(), input);
    if (shared == inputs_.end()) return source;
    return std::make_unique<PagedSource>(std::move(source), turns_, reader_,
                                         shared - inputs_.begin());
  }

 private:
  IdleThreads none_;
  std::span<const MediaInput> inputs_;
  Turns& turns_;
  size_t reader_;
};

// Returns how many of them it could give a thread.
size_t RunRound(JobContext& context, std::span<const MediaInput> inputs,
                size_t count,
                absl::FunctionRef<void(size_t, JobContext&)> run) {
  Turns turns(count);
  std::exception_ptr thrown;
  const InputLimits* limits = LimitScope::current();
  const auto read = [&](size_t reader) {
    turns.Await(reader);
    try {
      const LimitScope scope(limits);
      ReaderContext its(context, inputs, turns, reader);
      run(reader, its);
    } catch (...) {
      thrown = std::current_exception();
    }
    turns.Leave(reader);
  };
  std::vector<std::thread> threads;
  threads.reserve(count);
  while (threads.size() < count) {
    try {
      threads.emplace_back(read, threads.size());
    } catch (const std::system_error&) {
      break;
    }
  }
  turns.Start(threads.size());
  for (std::thread& thread : threads) thread.join();
  if (thrown) std::rethrow_exception(thrown);
  return threads.size();
}

}  // namespace

void RunInStep(JobContext& context, std::span<const MediaInput> inputs,
               size_t count, absl::FunctionRef<void(size_t, JobContext&)> run) {
  for (size_t first = 0; first < count;) {
    const size_t done = RunRound(
        context, inputs, std::min(count - first, kMostAtOnce),
        [&](size_t reader, JobContext& its) { run(first + reader, its); });
    if (done == 0) run(first++, context);
    first += done;
  }
}

}  // namespace loudmill
