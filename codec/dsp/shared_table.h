#ifndef CODEC_DSP_SHARED_TABLE_H_
#define CODEC_DSP_SHARED_TABLE_H_

#include <map>
#include <mutex>
#include <tuple>

namespace loudmill::dsp {

// The one `Table(arguments...)` of this process, built on first use so that
// start-up pays only for what the input needs. It is never destroyed, because
// other threads may still be decoding when the process exits.
template <typename Table, typename... Arguments>
const Table& SharedTable(Arguments... arguments) {
  struct Store {
    std::mutex mutex;
    std::map<std::tuple<Arguments...>, Table> tables;
  };
  static auto* const store = new Store;
  const std::lock_guard lock(store->mutex);
  return store->tables.try_emplace(std::tuple(arguments...), arguments...)
      .first->second;
}

}  // namespace loudmill::dsp

#endif  // CODEC_DSP_SHARED_TABLE_H_
