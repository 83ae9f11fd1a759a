// The boxes that describe one programme, from its figures and its stream.

#ifndef MEDIA_TAG_BOX_MAKER_H_
#define MEDIA_TAG_BOX_MAKER_H_

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "analysis/figures.h"
#include "audio/channel_layout.h"
#include "audio/notes.h"
#include "codec/drc/metadata.h"
#include "container/mp4/box.h"
#include "container/mp4/loudness_box.h"
#include "media/job_context.h"
#include "media/read/programme.h"

namespace loudmill {

DeclaredLoudness ToDeclared(const LoudnessFigures& figures);

// A value that its field cannot hold is clamped, and adds to `warnings`.
class BoxMaker {
 public:
  // For figures alone, which give a 'ludt' with one entry and no other box.
  BoxMaker() = default;

  // Make it before reading `programme`, which must be the plain signal that
  // `input` and `selection` name. It and `context` must outlive this.
  BoxMaker(Programme& programme, const MediaInput& input,
           const Selection& selection, JobContext& context);

  // The 'ludt' of a stream that was measured as it was made: the plain signal,
  // and then that after DRC sets 1, 2 and so on. USAC gets version 0, as its
  // ISO reference decoder opens no file with version 1.
  static absl::StatusOr<mp4::Bytes> OfSignals(
      std::span<const LoudnessFigures> signals, bool is_usac,
      std::vector<std::string>& warnings);

  // All the boxes back to back, once the programme has been read, for a
  // response. No file gets them, so clamping is not worth a warning.
  absl::StatusOr<mp4::Bytes> All(const LoudnessFigures& figures,
                                 std::vector<std::string>& warnings) const;

  // An entry for `plain`, and one for each DRC set and downmix of the stream,
  // which is decoded again for each. What cannot be measured is inherited from
  // `earlier` or else from the stream, which the box will override.
  absl::StatusOr<mp4::LoudnessBox> Loudness(
      const DeclaredLoudness& plain, const mp4::LoudnessBox& earlier,
      std::vector<std::string>& warnings) const;

  // In the order of the coded channels; empty if a box cannot tell it truly.
  ChannelLayout CodedLayout() const;

  // The stream's DRC configuration; null if it has none.
  const drc::Config* drc_config() const;

  // Its downmix and DRC boxes. None, with a warning, if they cannot hold it.
  mp4::Bytes DrcBoxes(std::vector<std::string>& warnings) const;

 private:
  absl::StatusOr<mp4::LoudnessBox> MakeLoudness(
      const DeclaredLoudness& plain, const mp4::LoudnessBox& earlier,
      std::vector<std::string>& clamped,
      std::vector<std::string>& warnings) const;
  absl::Status AddOtherSignals(bool with_dialogue, mp4::LoudnessBaseBox& track,
                               std::vector<std::string>& clamped,
                               std::vector<std::string>& warnings) const;
  absl::StatusOr<DeclaredLoudness> MeasureSignal(mp4::SignalId signal,
                                                 bool with_dialogue) const;

  const Programme* programme_ = nullptr;
  MediaInput input_;
  Selection selection_;
  JobContext* context_ = nullptr;
  // As the stream starts, which is what its sample entry describes.
  std::optional<DrcMetadata> drc_;
  std::vector<mp4::SignalId> other_signals_;
};

}  // namespace loudmill

#endif  // MEDIA_TAG_BOX_MAKER_H_
