#ifndef CODEC_ALS_PARALLEL_UNITS_H_
#define CODEC_ALS_PARALLEL_UNITS_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "audio/block.h"
#include "audio/idle_threads.h"
#include "codec/als/byte_run.h"
#include "codec/als/config.h"
#include "codec/als/frame_decoder.h"
#include "codec/als/samples.h"

namespace loudmill::als {

// Decodes the coming random-access units on idle threads. Where a unit starts
// is only a claim, or a guess from where packets were cut, so a task's result
// counts only if the task before it ended just there. From the first that does
// not, or that fails, all is left to the caller: threads never change the
// outcome.
class ParallelUnits {
 public:
  // A run of whole units.
  struct Task {
    // In the state in which the units left it; the caller may swap it out.
    std::unique_ptr<FrameDecoder> decoder;
    BlockBuffer output;
    SampleCrc crc;  // Of the output, if the stream has one.
    uint64_t position = 0;
    size_t length = 0;
    size_t begin_byte = 0;                // In the window.
    std::optional<size_t> end_byte = {};  // Absent if it failed.
  };

  // What it refers to must outlive it.
  ParallelUnits(const Config& config, Dialect dialect,
                const AudioFormat& format, IdleThreads& threads);

  // The decoded task that starts at sample `position`, its bytes consumed from
  // `input`, or null. It is valid until the next call.
  Task* Next(uint64_t position, ByteRun& input);

  // Whether the stream cannot be shared out this way, or no further.
  bool has_given_up() const { return most_tasks_ < 2; }

 private:
  void DecodeBatch(uint64_t position, ByteRun& input);
  size_t Plan(uint64_t position, ByteRun& input, size_t most_tasks);
  std::optional<size_t> FindUnitEnd(uint64_t position, size_t begin_byte,
                                    ByteRun& input) const;
  void Run(Task& task, std::span<const uint8_t> window) const;

  const Config& config_;
  Dialect dialect_;
  const AudioFormat& format_;
  IdleThreads& threads_;
  size_t task_length_ = 0;
  size_t most_tasks_ = 0;  // That memory allows; 0 after giving up.
  std::vector<Task> tasks_;
  size_t good_tasks_ = 0;
  size_t given_tasks_ = 0;
};

}  // namespace loudmill::als

#endif  // CODEC_ALS_PARALLEL_UNITS_H_
