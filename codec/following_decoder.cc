#include "codec/following_decoder.h"

#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "audio/limits.h"
#include "audio/status.h"

namespace loudmill {
namespace {

// A stream can change its configuration without end.
constexpr size_t kMaxNotes = 32;

void AddNew(const std::vector<std::string>& from,
            std::vector<std::string>& to) {
  for (const std::string& text : from) {
    if (to.size() < kMaxNotes && std::count(to.begin(), to.end(), text) == 0) {
      to.push_back(text);
    }
  }
}

// The packets up to the next change that needs a new decoder.
class Stretch final : public PacketSource {
 public:
  Stretch(CodecConfig config, PacketSource& packets, const DecoderMaker& maker)
      : config_(std::move(config)), packets_(packets), maker_(maker) {}

  // Looks at the very first packet.
  absl::Status Peek() {
    ASSIGN_OR_RETURN(held_, packets_.Next());
    return absl::OkStatus();
  }

  // Moves on to the next stretch, and returns the byte at which it starts.
  uint64_t Begin() {
    if (!held_) return 0;
    if (held_->new_config != nullptr) config_ = *held_->new_config;
    held_->new_config = nullptr;
    return held_->offset_bytes;
  }

  absl::StatusOr<std::optional<Packet>> Next() override {
    if (!held_) RETURN_IF_ERROR(Peek());
    if (held_ && held_->new_config != nullptr) {
      if (!maker_.follows(config_, *held_->new_config)) return std::nullopt;
      config_ = *held_->new_config;
    }
    return std::exchange(held_, std::nullopt);
  }

  bool has_successor() const { return held_ && held_->new_config != nullptr; }
  const CodecConfig& config() const { return config_; }

 private:
  CodecConfig config_;
  PacketSource& packets_;
  const DecoderMaker& maker_;
  std::optional<Packet> held_;
};

class FollowingDecoder final : public Decoder {
 public:
  FollowingDecoder(const CodecConfig& config, PacketSource& packets,
                   DecoderMaker maker)
      : maker_(std::move(maker)), stretch_(config, packets, maker_) {}

  absl::Status Start() {
    RETURN_IF_ERROR(stretch_.Peek());
    stretch_.Begin();
    ASSIGN_OR_RETURN(decoder_, OpenStretch());
    name_ = decoder_->codec_name();
    heading_ = maker_.heading(stretch_.config(), decoder_->format());
    return absl::OkStatus();
  }

  absl::StatusOr<AudioBlock> Next() override {
    while (true) {
      ASSIGN_OR_RETURN(const AudioBlock block, decoder_->Next());
      if (!block.empty() || !stretch_.has_successor()) return block;
      const uint64_t offset = stretch_.Begin();
      auto next = OpenStretch();
      RETURN_IF_ERROR(At(absl::StrCat("new configuration at byte ", offset),
                         next.status()));
      earlier_notes_ = notes();
      decoder_ = *std::move(next);
    }
  }

  std::string codec_name() const override { return name_; }
  const AudioFormat& format() const override { return decoder_->format(); }
  bool is_behind() const override {
    return decoder_->is_behind() || stretch_.has_successor();
  }
  const DrcMetadata* drc_metadata() const override {
    return decoder_->drc_metadata();
  }

  // The first decoder's, with the tools and warnings of all.
  StreamNotes notes() const override {
    StreamNotes latest = decoder_->notes();
    if (!earlier_notes_) {
      latest.properties.insert(latest.properties.begin(), heading_.begin(),
                               heading_.end());
      return latest;
    }
    StreamNotes notes = *earlier_notes_;
    AddNew(latest.tools, notes.tools);
    AddNew(latest.warnings, notes.warnings);
    return notes;
  }

 private:
  absl::StatusOr<std::unique_ptr<Decoder>> OpenStretch() {
    const CodecConfig config = stretch_.config();  // Opening may change it.
    ASSIGN_OR_RETURN(auto decoder, maker_.open(config, stretch_));
    // A numbered layout claims no count that a parser would have checked.
    RETURN_IF_ERROR(
        CheckLimit(Limit::kChannels, decoder->format().channel_count()));
    return decoder;
  }

  DecoderMaker maker_;
  Stretch stretch_;
  std::unique_ptr<Decoder> decoder_;
  std::string name_;
  std::vector<Property> heading_;
  std::optional<StreamNotes> earlier_notes_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Decoder>> OpenFollowingDecoder(
    const CodecConfig& config, PacketSource& packets, DecoderMaker maker) {
  auto decoder =
      std::make_unique<FollowingDecoder>(config, packets, std::move(maker));
  RETURN_IF_ERROR(decoder->Start());
  return decoder;
}

}  // namespace loudmill
