#include "media/read/unpack_ahead.h"

#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "audio/pipeline.h"
#include "codec/open_decoder.h"
#include "codec/unpacker.h"

namespace loudmill {
namespace {

// A batch is worth waking a thread for, and all of them fit in the caches.
constexpr size_t kBatchBytes = 6 << 10;
constexpr size_t kMostBatchPackets = 16;
constexpr size_t kSlots = 8;
// A decoder's limits, and not a ring of copies, must bound what larger ones
// take.
constexpr size_t kMostPacketBytes = 128 << 10;

class UnpackingReader final : public TrackReader {
 public:
  UnpackingReader(std::unique_ptr<TrackReader> packets,
                  const CodecConfig& config, IdleThreads& threads)
      : packets_(std::move(packets)), threads_(threads) {
    Configure(config);
  }

  absl::StatusOr<std::optional<Packet>> Next() override {
    if (giving_ == nullptr || given_ == giving_->count) {
      giving_ = nullptr;
      while (!pipeline_->full() && !last_ && maker_ && pipeline_->HasHelp())
        ReadBatch();
      if (pipeline_->empty()) return GiveLast();
      giving_ = &batches_[pipeline_->oldest_slot()];
      given_ = 0;
      pipeline_->Pop().IgnoreError();  // Unpack() has none.
    }
    Entry& entry = giving_->entries[given_++];
    events_ = std::move(entry.events);
    return entry.packet;
  }

  TrackEvents TakeEvents() override { return std::exchange(events_, {}); }

 private:
  struct Entry {
    std::vector<uint8_t> bytes;
    Packet packet;
    TrackEvents events;
    std::unique_ptr<Unpacker> unpacker;
  };
  struct Batch {
    std::array<Entry, kMostBatchPackets> entries;
    size_t count = 0;
  };
  struct Outcome {
    absl::StatusOr<std::optional<Packet>> packet;
    TrackEvents events;
  };

  void Configure(const CodecConfig& config) {
    maker_ = UnpackersFor(config);
    const Pipeline::Stage stage = {
        [this](size_t slot) { return Unpack(batches_[slot]); },
        /*is_stateless=*/!maker_ || !maker_()->needs_order()};
    pipeline_ =
        std::make_unique<Pipeline>(threads_, kSlots, std::vector{stage});
    for (Batch& batch : batches_) batch = {};
  }

  Outcome Read() { return {packets_->Next(), packets_->TakeEvents()}; }

  void ReadBatch() {
    Batch& batch = batches_[pipeline_->next_slot()];
    batch.count = 0;
    for (size_t bytes = 0;
         bytes < kBatchBytes && batch.count < kMostBatchPackets;) {
      Outcome read = Read();
      const std::optional<Packet> packet = read.packet.value_or(std::nullopt);
      if (!packet || packet->new_config != nullptr ||
          !packet->part_starts.empty() ||
          packet->bytes.size() > kMostPacketBytes) {
        last_ = std::move(read);
        break;
      }
      Entry& entry = batch.entries[batch.count++];
      if (entry.unpacker == nullptr) entry.unpacker = maker_();
      entry.bytes.assign(packet->bytes.begin(), packet->bytes.end());
      entry.packet = *packet;
      entry.packet.bytes = entry.bytes;
      entry.packet.unpacked = entry.unpacker.get();
      entry.events = std::move(read.events);
      bytes += entry.bytes.size();
    }
    if (batch.count != 0) pipeline_->Push();
  }

  static absl::Status Unpack(Batch& batch) {
    for (const Entry& entry : std::span(batch.entries).first(batch.count))
      entry.unpacker->Unpack(entry.bytes);
    return absl::OkStatus();
  }

  absl::StatusOr<std::optional<Packet>> GiveLast() {
    Outcome read = last_ ? *std::move(last_) : Read();
    last_.reset();
    events_ = std::move(read.events);
    const std::optional<Packet> packet = read.packet.value_or(std::nullopt);
    if (packet && packet->new_config != nullptr) Configure(*packet->new_config);
    return std::move(read.packet);
  }

  std::unique_ptr<TrackReader> packets_;
  IdleThreads& threads_;
  UnpackerMaker maker_;
  std::array<Batch, kSlots> batches_;
  Batch* giving_ = nullptr;
  size_t given_ = 0;
  TrackEvents events_;
  // What stopped the reading. It is not copied, and follows the batches.
  std::optional<Outcome> last_;
  std::unique_ptr<Pipeline> pipeline_;
};

}  // namespace

std::unique_ptr<TrackReader> UnpackAhead(std::unique_ptr<TrackReader> packets,
                                         const CodecConfig& config,
                                         IdleThreads& threads) {
  if (config.family == CodecFamily::kPcm) return packets;
  return std::make_unique<UnpackingReader>(std::move(packets), config, threads);
}

}  // namespace loudmill
