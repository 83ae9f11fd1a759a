#ifndef MEDIA_JOB_CONTEXT_H_
#define MEDIA_JOB_CONTEXT_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "audio/byte_source.h"
#include "audio/idle_threads.h"
#include "audio/live_feed.h"

namespace loudmill {

// Where a job's input comes from. Its context knows how to reach it.
struct MediaInput {
  std::string name = {};  // For results and errors, if `path` will not do.
  std::string path = {};  // Empty for an upload.
  uint32_t upload_index = 0;
  std::optional<uint64_t> size_bytes = {};  // Of an upload, if it is known.
  // For an uploaded playlist: the uploads of the files that it names.
  std::vector<MediaInput> parts = {};
  // A playlist that has no end is followed as it grows, from near its end.
  bool follows_live = false;
  bool is_part = false;  // A playlist names it, not the request.

  // What results and errors call it.
  std::string display_name() const {
    if (!name.empty()) return name;
    return path.empty() ? "upload" : path;
  }
  bool operator==(const MediaInput&) const = default;
};

// Where a job's output goes.
struct Destination {
  std::string name = {};  // For results and errors, if `path` will not do.
  std::string path = {};  // Empty for a download.
  uint32_t download_index = 0;
  bool overwrite = false;
  bool in_place = false;  // Replaces the input.
};

// What results and errors call the output for `input`.
inline std::string OutputName(const Destination& destination,
                              const MediaInput& input) {
  if (!destination.name.empty()) return destination.name;
  if (destination.in_place) return input.display_name();
  return destination.path.empty() ? "download" : destination.path;
}

// A file on disk that vanishes with this object. Writes are not buffered.
class ScratchFile : public ByteSink {
 public:
  // What has been written so far. The source must not outlive this file.
  virtual std::unique_ptr<ByteSource> ReadBack() = 0;
};

// A job's product. Nobody sees any of it unless Commit() succeeds.
class JobOutput : public ScratchFile {
 public:
  // Gives the file its name, atomically, or sends it to the client.
  virtual absl::Status Commit() = 0;
};

// All that a job knows of the world, so that the same job runs for an RPC, from
// a queue or in a test. What it hands out must not outlive the job, and its
// errors do not name the file. Any of the job's threads may call.
class JobContext {
 public:
  virtual ~JobContext() = default;

  // The bytes of a path or an upload. An upload may be opened again, but what
  // its reader gave up with ReleaseBefore() is gone.
  virtual absl::StatusOr<std::unique_ptr<ByteSource>> OpenInput(
      const MediaInput& input) = 0;

  // `input` is what `Destination.in_place` replaces. A destination that is
  // taken or forbidden fails here, so call this before the long work.
  virtual absl::StatusOr<std::unique_ptr<JobOutput>> CreateOutput(
      const Destination& destination, const MediaInput& input) = 0;

  virtual std::unique_ptr<ScratchFile> CreateScratch() = 0;

  // `stage` is a word such as "encoding"; `fraction` is of that stage, from 0
  // to 1. Cheap enough to call for every block.
  virtual void ReportProgress(absl::string_view stage,
                              std::optional<double> fraction) = 0;

  // CANCELLED or DEADLINE_EXCEEDED once nobody wants the result. Cheap enough
  // to ask for every block.
  virtual absl::Status CheckWanted() = 0;

  virtual IdleThreads& idle_threads() = 0;

  // For an input whose path IsFeedUrl().
  virtual absl::StatusOr<std::unique_ptr<LiveFeed>> OpenFeed(
      const MediaInput& /*input*/) {
    return absl::UnimplementedError("live feeds are not implemented here");
  }
};

// Passes every call on, for contexts that change only some.
class ForwardingContext : public JobContext {
 public:
  explicit ForwardingContext(JobContext& context) : context_(context) {}

  absl::StatusOr<std::unique_ptr<ByteSource>> OpenInput(
      const MediaInput& input) override {
    return context_.OpenInput(input);
  }
  absl::Status CheckWanted() override { return context_.CheckWanted(); }
  absl::StatusOr<std::unique_ptr<JobOutput>> CreateOutput(
      const Destination& destination, const MediaInput& input) override {
    return context_.CreateOutput(destination, input);
  }
  std::unique_ptr<ScratchFile> CreateScratch() override {
    return context_.CreateScratch();
  }
  void ReportProgress(absl::string_view stage,
                      std::optional<double> fraction) override {
    context_.ReportProgress(stage, fraction);
  }
  IdleThreads& idle_threads() override { return context_.idle_threads(); }
  absl::StatusOr<std::unique_ptr<LiveFeed>> OpenFeed(
      const MediaInput& input) override {
    return context_.OpenFeed(input);
  }

 private:
  JobContext& context_;
};

}  // namespace loudmill

#endif  // MEDIA_JOB_CONTEXT_H_
