#include "media/read/listener.h"

#include <algorithm>
#include <array>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "analysis/gain/amplifier.h"
#include "analysis/gain/limiter.h"
#include "analysis/gain/receiver.h"
#include "audio/status.h"
#include "container/mp4/demuxer.h"
#include "media/read/drc_source.h"
#include "media/read/remixed_source.h"

namespace loudmill {
namespace {

constexpr double kLimiterCeilingDbtp = -1;
constexpr double kLowestTargetLufs = -63;

}  // namespace

absl::StatusOr<std::unique_ptr<Listener>> Listener::Create(
    const Listening& listening) {
  auto listener = std::make_unique<Listener>();
  DrcRequest& request = listener->request_;
  if (listening.target_lufs) {
    request.target_lufs = listening.target_lufs;
    if (!(*request.target_lufs >= kLowestTargetLufs &&
          *request.target_lufs <= 0)) {
      return absl::InvalidArgumentError(absl::StrCat(
          "the target loudness must be ", kLowestTargetLufs, " to 0 LUFS"));
    }
  }
  if (!listening.drc_effect.empty()) {
    request.effect =
        drc::EffectFromName(listening.drc_effect).value_or(drc::kNoEffect);
    if ((request.effect & drc::kRequestableEffects) == 0) {
      return absl::InvalidArgumentError(absl::StrCat(
          "the DRC effect must be one of ",
          absl::StrJoin(drc::EffectNames(drc::kRequestableEffects), ", ")));
    }
  }
  if (listening.downmix == Listening::Downmix::kStereo) {
    request.downmix_channels = 2;
  } else if (listening.downmix == Listening::Downmix::kMono) {
    request.downmix_channels = 1;
  } else if (listening.downmix != Listening::Downmix::kNone) {
    return absl::InvalidArgumentError("the downmix must be STEREO or MONO");
  }
  request.has_limiter = listening.limiter;
  listener->changes_audio_ =
      listener->drc_request() != nullptr || request.has_limiter;
  return listener;
}

const DrcRequest* Listener::drc_request() const {
  const bool asks = request_.target_lufs || request_.effect != drc::kNoEffect ||
                    request_.downmix_channels != 0;
  return asks ? &request_ : nullptr;
}

absl::StatusOr<BlockSource*> Listener::ApplyGainTrack(BlockSource& source,
                                                      const AudioFormat& format,
                                                      double start_seconds,
                                                      ByteSource& file,
                                                      uint32_t track_id) {
  if (!request_.target_lufs && request_.effect == drc::kNoEffect)
    return &source;
  std::array<uint8_t, 16> head = {};
  RETURN_IF_ERROR(file.ReadAt(0, head).status());
  if (!mp4::Recognize(head)) return &source;
  ASSIGN_OR_RETURN(auto gains, mp4::ReadGainTrack(file, track_id));
  if (!gains) return &source;
  DrcRequest request = request_;
  request.downmix_channels = 0;  // Present() sees to that.
  ASSIGN_OR_RETURN(auto stage,
                   DrcSource::Open(source, format, start_seconds,
                                   *std::move(gains), file, request));
  gain_track_ = stage.get();
  return stages_.emplace_back(std::move(stage)).get();
}

void Listener::AddTo(StreamNotes& notes) const {
  if (gain_track_ != nullptr) gain_track_->AddTo(notes);
}

absl::StatusOr<BlockSource*> Listener::Present(BlockSource& source,
                                               bool decoder_has_drc,
                                               const StreamNotes& notes,
                                               AudioFormat& format) {
  const auto last = [&]() -> BlockSource& {
    return stages_.empty() ? source : *stages_.back();
  };
  if (!decoder_has_drc && gain_track_ == nullptr &&
      (request_.target_lufs || request_.effect != drc::kNoEffect)) {
    ASSIGN_OR_RETURN(auto normalised, Normalise(last(), notes));
    stages_.push_back(std::move(normalised));
  } else if (evens_out_dialnorm_ && !request_.target_lufs) {
    auto evener = std::make_unique<Receiver>(last(), std::nullopt);
    evener_ = evener.get();
    stages_.push_back(std::move(evener));
  }
  if (request_.downmix_channels != 0) {
    const ChannelLayout target = AssumedLayout(request_.downmix_channels);
    if (format.channel_count() != target.size() &&
        std::count(format.layout.begin(), format.layout.end(),
                   Channel::kUnknown) != 0) {
      warnings_.emplace_back(
          "channels of unknown position are mixed in as centre");
    }
    stages_.push_back(std::make_unique<RemixedSource>(last(), target));
    format.layout = target;
  }
  if (request_.has_limiter) {
    auto limiter = std::make_unique<Limiter>(last(), kLimiterCeilingDbtp);
    limiter_ = limiter.get();
    stages_.push_back(std::move(limiter));
  }
  return &last();
}

absl::StatusOr<std::unique_ptr<BlockSource>> Listener::Normalise(
    BlockSource& source, const StreamNotes& notes) const {
  std::optional<double> lufs;
  bool follows_stream = false;
  for (const DeclaredLoudness& declared : notes.declared_loudness) {
    if (lufs) break;
    lufs = declared.programme_lufs ? declared.programme_lufs
                                   : declared.anchor_lufs;
    // A tag of the file speaks for all of it, and comes first.
    follows_stream = declared.source != "ludt" && declared.source != "linf" &&
                     declared.source != "bext";
  }
  if (lufs && request_.target_lufs && request_.effect == drc::kNoEffect) {
    if (follows_stream) {
      return std::make_unique<Receiver>(source, request_.target_lufs, *lufs);
    }
    return std::make_unique<Amplifier>(source, *request_.target_lufs - *lufs);
  }
  return absl::FailedPreconditionError(absl::StrCat(
      "the stream cannot give ",
      request_.effect != drc::kNoEffect ? "a DRC effect" : "a target loudness",
      ": ",
      lufs ? absl::StrFormat("it declares %.2f LUFS", *lufs)
           : "it declares no loudness",
      " and has no MPEG-D DRC sets",
      lufs ? "" : "; transcode normalises by measuring"));
}

bool Listener::changes_audio() const {
  return changes_audio_ || (evener_ != nullptr && evener_->has_acted());
}

std::vector<std::string> Listener::Warnings() const {
  std::vector<std::string> warnings = warnings_;
  if (evener_ != nullptr && evener_->has_acted()) {
    warnings.emplace_back(
        "changes of dialnorm were turned into gain, so that each stretch is "
        "heard as it was");
  }
  if (limiter_ != nullptr && limiter_->limiting().episode_count != 0) {
    warnings.push_back(absl::StrFormat(
        "the limiter acted for %.2f s, by up to %.1f dB",
        limiter_->limiting().seconds, limiter_->limiting().max_reduction_db));
  }
  return warnings;
}

}  // namespace loudmill
