#include "container/wav/adm.h"

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <pugixml.hpp>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "audio/stated_layout.h"
#include "audio/status.h"
#include "container/wav/riff.h"

namespace loudmill::wav {
namespace {

using enum Channel;

constexpr size_t kChnaHeadBytes = 4;
constexpr size_t kEntryBytes = 40;
constexpr size_t kFormatIdAt = 14;
constexpr size_t kFormatIdBytes = 14;

// typeLabel
constexpr uint32_t kDirectSpeakers = 1;
constexpr uint32_t kBinaural = 5;
constexpr uint32_t kFirstOwnNumber = 0x1000;

// BS.2094, from AC_00010001 on. BS.1770 weights each as the position given.
constexpr auto kCommonChannels = std::to_array(
    {kL,   kR,   kC,    kLfe, kLs, kRs,  kLc,  kRc,  kCs,   kLss,
     kRss, kTs,  kLv,   kCv,  kRv, kLvs, kCvr, kRvs, kLvss, kRvss,
     kCb,  kLb,  kRb,   kLw,  kRw, kLsd, kRsd, kLsr, kRsr,  kLvr,
     kRvr, kLfe, kLfe2, kLv,  kRv, kLc,  kRc,  kLc,  kRc,   kCvr});

struct FormatId {
  uint32_t type = 0;
  uint32_t number = 0;
};

// "AT_00010002_01", "AC_00010002".
FormatId ParseFormatId(absl::string_view id) {
  uint32_t digits = 0;
  if (id.size() < 11 || !absl::SimpleHexAtoi(id.substr(3, 8), &digits))
    return {};
  return {digits >> 16, digits & 0xffff};
}

Channel CommonChannel(FormatId id) {
  if (id.type == kBinaural) return id.number == 1 ? kL : kR;
  return id.number - 1 < kCommonChannels.size() ? kCommonChannels[id.number - 1]
                                                : kUnknown;
}

absl::Status NeedsRenderer(absl::string_view what) {
  return absl::UnimplementedError(absl::StrCat(
      "the ADM file holds ", what,
      ", and measuring that needs a renderer, which is not implemented; give a "
      "render to loudspeakers, or name the channels of a bed"));
}

absl::string_view LocalName(pugi::xml_node node) {
  const absl::string_view name = node.name();
  return name.substr(name.rfind(':') + 1);
}

pugi::xml_node Child(pugi::xml_node parent, absl::string_view name) {
  return parent.find_child(
      [&](pugi::xml_node child) { return LocalName(child) == name; });
}

// BS.2051's "M+030", or the "RC_Lss" of Dolby's masters.
Channel ChannelLabelled(absl::string_view label) {
  label = absl::StripAsciiWhitespace(label.substr(label.rfind(':') + 1));
  if (absl::StrContains(label, "LFE")) {
    return label.back() == '2' || label.back() == 'R' ? kLfe2 : kLfe;
  }
  if (absl::ConsumePrefix(&label, "RC_")) {
    constexpr std::pair<absl::string_view, Channel> kOwnNames[] = {
        {"Lrs", kLsr}, {"Rrs", kRsr}, {"Lts", kLvss}, {"Rts", kRvss}};
    for (const auto& [name, channel] : kOwnNames) {
      if (label == name) return channel;
    }
    return ChannelFromName(label).value_or(kUnknown);
  }
  constexpr std::pair<absl::string_view, int> kLayerDegrees[] = {
      {"M", 0}, {"UH", 45}, {"U", 30}, {"T", 90}, {"B", -30}};
  for (const auto& [layer, elevation] : kLayerDegrees) {
    int azimuth = 0;
    if (absl::StartsWith(label, layer) &&
        absl::SimpleAtoi(label.substr(layer.size(), 4), &azimuth)) {
      return ChannelNear(azimuth, elevation);
    }
  }
  return kUnknown;
}

Channel ChannelOfFormat(pugi::xml_node channel_format) {
  const pugi::xml_node block = Child(channel_format, "audioBlockFormat");
  const Channel labelled =
      ChannelLabelled(Child(block, "speakerLabel").child_value());
  if (labelled != kUnknown) return labelled;
  const pugi::xml_node frequency = Child(channel_format, "frequency");
  if (absl::string_view(frequency.attribute("typeDefinition").value()) ==
      "lowPass") {
    return kLfe;
  }
  std::map<std::string, double> coordinates;
  for (const pugi::xml_node child : block) {
    if (LocalName(child) == "position" && child.attribute("bound").empty()) {
      coordinates[child.attribute("coordinate").value()] =
          child.text().as_double();
    }
  }
  if (!coordinates.contains("azimuth")) return kUnknown;
  return ChannelNear(coordinates["azimuth"], coordinates["elevation"]);
}

class Model {
 public:
  // It may hold other XML than ADM, or none, and then defines nothing.
  explicit Model(std::vector<uint8_t> xml) : xml_(std::move(xml)) {
    document_.load_buffer_inplace(xml_.data(), xml_.size());
    const pugi::xml_node root = document_.find_node([](pugi::xml_node node) {
      return LocalName(node) == "audioFormatExtended";
    });
    for (const pugi::xml_node element : root) {
      const absl::string_view name = LocalName(element);
      if (name == "audioProgramme") ++programme_count_;
      const pugi::xml_attribute id =
          element.attribute(absl::StrCat(name, "ID").c_str());
      by_id_[absl::AsciiStrToUpper(id.value())] = element;
    }
  }

  // From a track format through its stream format to the channel format.
  Channel ChannelOf(std::string id) const {
    if (absl::StartsWith(id, "AC_")) {
      id = id.substr(0, 11);
    } else {
      id = Child(Find(id), "audioStreamFormatIDRef").child_value();
      id = Child(Find(id), "audioChannelFormatIDRef").child_value();
    }
    const FormatId parsed = ParseFormatId(absl::StripAsciiWhitespace(id));
    return parsed.number < kFirstOwnNumber ? CommonChannel(parsed)
                                           : ChannelOfFormat(Find(id));
  }

  size_t programme_count() const { return programme_count_; }

 private:
  pugi::xml_node Find(absl::string_view id) const {
    const auto found =
        by_id_.find(absl::AsciiStrToUpper(absl::StripAsciiWhitespace(id)));
    return found != by_id_.end() && !id.empty() ? found->second
                                                : pugi::xml_node();
  }

  std::vector<uint8_t> xml_;
  pugi::xml_document document_;
  std::map<std::string, pugi::xml_node> by_id_;
  size_t programme_count_ = 0;
};

// The format of each channel; empty for one that is not listed.
absl::StatusOr<std::vector<std::string>> ReadFormatIds(
    std::span<const uint8_t> chna, size_t channel_count) {
  std::vector<std::string> ids(channel_count);
  for (size_t at = kChnaHeadBytes; at + kEntryBytes <= chna.size();
       at += kEntryBytes) {
    const size_t track = NumberAt<uint16_t>(chna, at);
    if (track == 0 || track > channel_count) continue;  // Room for more.
    const auto id = chna.subspan(at + kFormatIdAt, kFormatIdBytes);
    ids[track - 1].assign(id.begin(), id.end());
    constexpr std::array<absl::string_view, 3> kFromType2 = {
        "matrixed channels", "objects", "Ambisonics (HOA)"};
    if (const uint32_t index = ParseFormatId(ids[track - 1]).type - 2;
        index < kFromType2.size()) {
      return NeedsRenderer(kFromType2[index]);
    }
  }
  return ids;
}

}  // namespace

absl::StatusOr<ChannelLayout> AdmLayout(
    std::span<const uint8_t> chna, size_t channel_count,
    absl::FunctionRef<absl::StatusOr<std::vector<uint8_t>>()> read_axml) {
  ASSIGN_OR_RETURN(const auto ids, ReadFormatIds(chna, channel_count));
  std::optional<Model> model;
  const auto load_model = [&]() -> absl::Status {
    if (model) return absl::OkStatus();
    ASSIGN_OR_RETURN(std::vector<uint8_t> xml, read_axml());
    model.emplace(std::move(xml));
    return absl::OkStatus();
  };
  ChannelLayout layout(channel_count, kUnknown);
  for (size_t i = 0; i < channel_count; ++i) {
    const FormatId id = ParseFormatId(ids[i]);
    if (id.type != kDirectSpeakers && id.type != kBinaural) continue;
    if (id.number >= kFirstOwnNumber) RETURN_IF_ERROR(load_model());
    layout[i] = id.number < kFirstOwnNumber ? CommonChannel(id)
                                            : model->ChannelOf(ids[i]);
  }
  if (layout == ChannelLayout(channel_count, kUnknown)) return ChannelLayout();
  if (const size_t beds = SplitProgrammes(layout).size(); beds > 1) {
    RETURN_IF_ERROR(load_model());
    if (model->programme_count() != 0 && model->programme_count() < beds) {
      return NeedsRenderer("beds that are to be mixed");
    }
  }
  return layout;
}

}  // namespace loudmill::wav
