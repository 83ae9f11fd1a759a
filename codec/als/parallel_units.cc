#include "codec/als/parallel_units.h"

#include <algorithm>

#include "audio/bit_reader.h"
#include "audio/limits.h"

namespace loudmill::als {
namespace {

// Over all channels: enough work to be worth waking a thread.
constexpr size_t kTaskSamples = 1 << 17;
// For the decoders and output of all tasks, with two channels or fewer.
constexpr uint64_t kStereoMemoryBytes = 12 << 20;
constexpr uint64_t kMostMemoryBytes = 96 << 20;
constexpr size_t kMostBatchBytes = 6 << 20;

}  // namespace

ParallelUnits::ParallelUnits(const Config& config, Dialect dialect,
                             const AudioFormat& format, IdleThreads& threads)
    : config_(config), dialect_(dialect), format_(format), threads_(threads) {
  const size_t unit = config.unit_length();
  if (unit == 0 || !config.length) return;
  const size_t channels = config.channel_count;
  // A task leaves its decoder with a whole history.
  const size_t least = std::max(kTaskSamples / channels, config.max_order);
  task_length_ = (least + unit - 1) / unit * unit;
  const uint64_t task_bytes =
      FrameDecoder::MemoryBytes(config) +
      task_length_ * channels * (sizeof(float) + sizeof(int32_t));
  most_tasks_ =
      std::min({kStereoMemoryBytes * ((channels + 1) / 2), kMostMemoryBytes,
                LimitValue(Limit::kDecoderBytes) / 2}) /
      task_bytes;
}

ParallelUnits::Task* ParallelUnits::Next(uint64_t position, ByteRun& input) {
  if (given_tasks_ == good_tasks_) DecodeBatch(position, input);
  if (given_tasks_ == good_tasks_) return nullptr;
  Task& task = tasks_[given_tasks_++];
  input.Consume(task.end_byte.value_or(0) - task.begin_byte);
  return &task;
}

void ParallelUnits::DecodeBatch(uint64_t position, ByteRun& input) {
  if (has_given_up() || !config_.StartsUnit(position)) return;
  const size_t helpers = threads_.count();
  if (helpers == 0) return;
  const size_t count =
      Plan(position, input, std::min(helpers + 1, most_tasks_));
  if (count < 2) {
    most_tasks_ = 0;
    return;
  }
  threads_.ForEach(count, [&](size_t i) { Run(tasks_[i], input.window()); });

  given_tasks_ = 0;
  good_tasks_ = 0;
  for (size_t end_byte = 0; good_tasks_ < count; ++good_tasks_) {
    const Task& task = tasks_[good_tasks_];
    if (!task.end_byte || task.begin_byte != end_byte) {
      most_tasks_ = 0;
      return;
    }
    end_byte = *task.end_byte;
  }
}

// Sets out tasks, fills the window with their bytes, and returns their count.
size_t ParallelUnits::Plan(uint64_t position, ByteRun& input,
                           size_t most_tasks) {
  const uint64_t stream_end = config_.length.value_or(0);
  size_t count = 0;
  for (size_t byte = 0; count < most_tasks && position < stream_end; ++count) {
    const size_t begin_byte = byte;
    const size_t length =
        std::min<uint64_t>(task_length_, stream_end - position);
    for (size_t done = 0; done < length; done += config_.unit_length()) {
      const std::optional<size_t> end =
          FindUnitEnd(position + done, byte, input);
      if (!end || *end > kMostBatchBytes) return count;
      input.Fill(*end);
      if (*end > input.window().size()) return count;
      byte = *end;
    }
    if (count == tasks_.size()) {
      tasks_.push_back(
          {.decoder = std::make_unique<FrameDecoder>(config_, dialect_),
           .output = BlockBuffer(format_, task_length_),
           .crc = SampleCrc(config_)});
    }
    Task& task = tasks_[count];
    task.position = position;
    task.length = length;
    task.begin_byte = begin_byte;
    position += length;
  }
  return count;
}

std::optional<size_t> ParallelUnits::FindUnitEnd(uint64_t position,
                                                 size_t begin_byte,
                                                 ByteRun& input) const {
  if (config_.unit_sizes == UnitSizes::kInFrames) {
    constexpr size_t kFieldBytes = 4;
    input.Fill(begin_byte + kFieldBytes);
    return begin_byte + kFieldBytes +
           BitReader(input.window().subspan(begin_byte)).Read(32);
  }
  const uint64_t unit = position / config_.unit_length();
  if (unit < config_.unit_bytes.size()) {
    return begin_byte + config_.unit_bytes[unit];
  }
  return input.NextCut(begin_byte, kMostBatchBytes);
}

void ParallelUnits::Run(Task& task, std::span<const uint8_t> window) const {
  task.end_byte.reset();
  task.decoder->Forget();
  size_t byte = task.begin_byte;
  for (size_t done = 0; done < task.length; done += config_.frame_length) {
    const absl::StatusOr<size_t> used = task.decoder->Decode(
        window.subspan(byte), task.position + done, task.output, done);
    if (!used.ok()) return;
    byte += *used;
  }
  if (config_.crc) task.crc.Add(task.output.View(task.length));
  task.end_byte = byte;
}

}  // namespace loudmill::als
