#include <memory>
#include <string>
#include <vector>

#include "audio/status.h"
#include "include/binding/blocks.h"
#include "include/binding/boundary.h"
#include "include/binding/file_request.h"
#include "media/read/programme.h"

struct loudmill_reader final : loudmill::binding::FileRequest {
  absl::Status Open() {
    ASSIGN_OR_RETURN(programme_,
                     NamingInput(input(), loudmill::Programme::Open(
                                              input(), selection(), *this,
                                              {.listening = listening()})));
    return absl::OkStatus();
  }

  absl::StatusOr<const loudmill_block*> Read() {
    if (has_ended_) return nullptr;
    ASSIGN_OR_RETURN(const auto block,
                     NamingInput(input(), programme_->Next()));
    has_ended_ = block.empty();
    return exporter_.Export(block);
  }

  const loudmill_description* Describe() {
    const loudmill::Demuxer& demuxer = *programme_->file().demuxer;
    container_ = demuxer.container_name();
    codec_ = programme_->DescribeStart().codec;
    warnings_ = programme_->notes().warnings;
    warning_pointers_ = loudmill::binding::CStrings(warnings_);
    description_ = {
        .container = container_.c_str(),
        .codec = codec_.c_str(),
        .track_count = static_cast<uint32_t>(demuxer.tracks().size()),
        .warnings = warning_pointers_.data(),
        .warning_count = warnings_.size()};
    return &description_;
  }

 private:
  std::unique_ptr<loudmill::Programme> programme_;
  loudmill::binding::BlockExporter exporter_;
  bool has_ended_ = false;
  std::string container_;
  std::string codec_;
  std::vector<std::string> warnings_;
  std::vector<const char*> warning_pointers_;
  loudmill_description description_ = {};
};

using loudmill::binding::Guarded;
using loudmill::binding::Require;
using loudmill::binding::RequireOutput;

loudmill_error* loudmill_reader_open(const char* path,
                                     const loudmill_reader_options* options,
                                     loudmill_reader** reader) {
  return Guarded([&] {
    RETURN_IF_ERROR(RequireOutput(reader, "reader"));
    auto made = std::make_unique<loudmill_reader>();
    RETURN_IF_ERROR(made->Set(path, options));
    RETURN_IF_ERROR(made->Advance([&] { return made->Open(); }));
    *reader = made.release();
    return absl::OkStatus();
  });
}

loudmill_error* loudmill_reader_read(loudmill_reader* reader,
                                     const loudmill_block** block) {
  return Guarded([&] {
    RETURN_IF_ERROR(RequireOutput(block, "block"));
    RETURN_IF_ERROR(Require(reader, "reader"));
    return reader->Advance([&]() -> absl::Status {
      ASSIGN_OR_RETURN(*block, reader->Read());
      return absl::OkStatus();
    });
  });
}

loudmill_error* loudmill_reader_describe(
    loudmill_reader* reader, const loudmill_description** description) {
  return Guarded([&] {
    RETURN_IF_ERROR(RequireOutput(description, "description"));
    RETURN_IF_ERROR(Require(reader, "reader"));
    *description = reader->Describe();
    return absl::OkStatus();
  });
}

void loudmill_reader_close(loudmill_reader* reader) { delete reader; }
