#include "service/jobs/programme.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "proto/selection.pb.h"

namespace loudmill {

absl::StatusOr<std::unique_ptr<Programme>> Programme::Open(
    const v1::Media& media, const v1::Selection& selection,
    JobContext& context) {
  ASSIGN_OR_RETURN(MediaFile file, OpenMediaFile(media, context));
  const size_t number = std::max<size_t>(selection.track(), 1);
  const size_t track_count = file.demuxer->tracks().size();
  if (number > track_count) {
    return absl::InvalidArgumentError(absl::StrCat(
        "there is no audio track ", number, ": the file has ", track_count));
  }
  ASSIGN_OR_RETURN(auto track,
                   TrackAudio::Open(*file.demuxer, number - 1, context));
  return std::unique_ptr<Programme>(
      new Programme(std::move(file), std::move(track)));
}

Programme::Programme(MediaFile file, std::unique_ptr<TrackAudio> track)
    : file_(std::move(file)),
      track_(std::move(track)),
      first_format_(track_->format()) {}

absl::StatusOr<AudioBlock> Programme::Next() {
  ASSIGN_OR_RETURN(const AudioBlock block, track_->Next());
  if (block.empty()) return block;
  if (tally_.frames() == 0) first_format_ = *block.format;
  tally_.Add(block);
  return block;
}

void Programme::DescribeStart(v1::Audio& audio) const {
  DescribeFormat(track_->decoder().codec_name(), first_format_, audio);
}

void Programme::Describe(v1::Audio& audio) const {
  DescribeStart(audio);
  tally_.Describe(audio);
}

}  // namespace loudmill
