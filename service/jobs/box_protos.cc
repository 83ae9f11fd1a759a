#include "service/jobs/box_protos.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "codec/drc/coded_downmix.h"
#include "codec/drc/config.h"
#include "container/demuxer.h"
#include "container/mp4/channel_layout_box.h"
#include "container/mp4/downmix_box.h"
#include "container/mp4/draft_boxes.h"
#include "container/mp4/drc_coefficients_box.h"
#include "container/mp4/drc_instructions_box.h"
#include "container/mp4/loudness_box.h"

namespace loudmill {
namespace {

using Entries = google::protobuf::RepeatedPtrField<v1::LoudnessEntry>;

// Keeps a response within gRPC's usual limit on a message.
constexpr int kMaxListedFragments = 2000;

v1::LoudnessEntry ToProto(const mp4::LoudnessEntry& entry) {
  using Measurement = v1::BoxMeasurement;
  v1::LoudnessEntry proto;
  proto.set_drc_set_id(entry.signal.drc_set_id);
  proto.set_downmix_id(entry.signal.downmix_id);
  proto.set_eq_set_id(entry.signal.eq_set_id);
  if (const auto db = mp4::PeakValue(entry.sample_peak_code)) {
    proto.set_sample_peak_dbfs(*db);
  }
  if (const auto db = mp4::PeakValue(entry.true_peak_code)) {
    proto.set_true_peak_dbtp(*db);
  }
  proto.set_true_peak_system(
      static_cast<Measurement::System>(entry.true_peak_system));
  proto.set_true_peak_reliability(
      static_cast<Measurement::Reliability>(entry.true_peak_reliability));
  for (const mp4::LoudnessMeasurement& item : entry.measurements) {
    Measurement& added = *proto.add_measurements();
    added.set_method(static_cast<Measurement::Method>(item.method));
    if (const auto value = mp4::MeasurementValue(item)) added.set_value(*value);
    added.set_system(static_cast<Measurement::System>(item.system));
    added.set_reliability(
        static_cast<Measurement::Reliability>(item.reliability));
  }
  return proto;
}

void AddEntries(const std::vector<mp4::LoudnessBaseBox>& boxes, bool is_draft,
                Entries& entries) {
  for (const mp4::LoudnessBaseBox& box : boxes) {
    for (const mp4::LoudnessEntry& entry : box.entries) {
      (*entries.Add() = ToProto(entry)).set_draft(is_draft);
    }
  }
}

v1::BoxDrcCoefficients ToProto(const mp4::DrcCoefficientsBox& box) {
  v1::BoxDrcCoefficients proto;
  proto.set_box("udc2");
  proto.set_location(box.location);
  if (box.frame_size_minus_1) {
    proto.set_frame_samples(*box.frame_size_minus_1 + 1);
  }
  for (const mp4::DrcGainSet& set : box.gain_sets) {
    v1::BoxDrcCoefficients::GainSet& added = *proto.add_gain_sets();
    added.set_coding_profile(set.coding_profile);
    added.set_linear(set.is_linear);
    if (set.time_delta_min_minus_1) {
      added.set_min_interval_samples(*set.time_delta_min_minus_1 + 1);
    }
    for (const mp4::DrcBand& band : set.bands) {
      added.add_band_characteristics(band.characteristic);
    }
  }
  return proto;
}

v1::BoxDrcSet ToProto(const mp4::DrcSet& set, mp4::FourCc type) {
  constexpr int kZero = mp4::DrcPurpose::TargetRange::kCodeOfZeroLufs;
  const mp4::DrcPurpose& purpose = set.purpose;
  v1::BoxDrcSet proto;
  proto.set_box(type.ToString());
  proto.set_id(purpose.id);
  for (const std::string& name : drc::EffectNames(purpose.effects)) {
    proto.add_effects(name);
  }
  for (const uint8_t id : purpose.downmix_ids) proto.add_downmix_ids(id);
  if (purpose.downmix_ids.empty()) proto.add_downmix_ids(drc::kBaseLayoutId);
  proto.set_location(purpose.location);
  if (purpose.target_range) {
    proto.set_target_lower_lufs(purpose.target_range->lower_code - kZero);
    proto.set_target_upper_lufs(purpose.target_range->upper_code - kZero);
  }
  if (purpose.limiter_peak_code) {
    proto.set_limiter_peak_dbfs(-*purpose.limiter_peak_code / 8.0);
  }
  if (set.depends_on_set != 0) proto.set_depends_on_id(set.depends_on_set);
  proto.set_no_independent_use(set.no_independent_use);
  for (const uint8_t number : set.GainSetNumbers()) {
    proto.add_channel_gain_sets(number);
  }
  return proto;
}

// Adds boxes to a v1::Boxes, one at a time. 'chnl' must come before 'dmix'.
class Describer {
 public:
  Describer(ChannelLayout layout, uint32_t entry_channel_count,
            v1::Boxes& boxes)
      : layout_(std::move(layout)),
        entry_channel_count_(entry_channel_count),
        boxes_(boxes) {}

  // The bytes are kept even if they cannot be parsed.
  absl::Status Add(const mp4::Box& box) {
    std::string bytes(box.bytes.begin(), box.bytes.end());
    if (box.type == "ludt") {
      boxes_.set_ludt(std::move(bytes));
      ASSIGN_OR_RETURN(const auto loudness, mp4::ParseLoudnessBox(box));
      AddLoudness(loudness, /*is_draft=*/false);
    } else if (box.type == "linf") {
      boxes_.set_linf(std::move(bytes));
      ASSIGN_OR_RETURN(const auto draft, mp4::ParseDraftLoudnessBox(box));
      AddLoudness(mp4::FromDraft(draft), /*is_draft=*/true);
    } else if (box.type == "chnl") {
      boxes_.set_chnl(std::move(bytes));
      return AddLayout(box);
    } else if (box.type == "dmix") {
      boxes_.add_dmix(std::move(bytes));
      return AddDownmixes(box);
    } else {
      return AddDrc(box, std::move(bytes));
    }
    return absl::OkStatus();
  }

 private:
  void AddLoudness(const mp4::LoudnessBox& box, bool is_draft) {
    AddEntries(box.track, is_draft, *boxes_.mutable_track_loudness());
    AddEntries(box.album, is_draft, *boxes_.mutable_album_loudness());
  }

  absl::Status AddLayout(const mp4::Box& chnl) {
    ASSIGN_OR_RETURN(const auto box,
                     mp4::ParseChannelLayoutBox(chnl, entry_channel_count_));
    const ChannelLayout channels = mp4::ChannelsOf(box);
    v1::BoxLayout layout;
    layout.set_defined_layout(box.defined_layout);
    for (const Channel channel : channels) {
      layout.add_channels(std::string(ChannelName(channel)));
    }
    if (box.has_objects) {
      const int beyond_channels =
          box.base_channel_count - layout.channels_size();
      layout.set_object_count(std::max<int>(box.object_count, beyond_channels));
    }
    *boxes_.mutable_layout() = layout;
    if (!channels.empty() && !box.has_objects) layout_ = channels;
    return absl::OkStatus();
  }

  absl::Status AddDownmixes(const mp4::Box& dmix) {
    if (layout_.empty()) layout_ = AssumedLayout(entry_channel_count_);
    ASSIGN_OR_RETURN(const auto box,
                     mp4::ParseDownmixBox(dmix, layout_.size()));
    for (const mp4::DownmixEntry& entry : box.entries) {
      v1::BoxDownmix& added = *boxes_.add_downmixes();
      added.set_id(entry.id);
      added.set_target_layout(entry.target_layout);
      added.set_channel_count(entry.target_channel_count);
      const drc::Downmix downmix = {
          .version = box.version,
          .target_channels = entry.target_channel_count,
          .offset_code = entry.offset_code,
          .coefficient_codes = entry.coefficient_codes};
      for (const double gain : drc::CodedMatrix(downmix, layout_)) {
        added.add_coefficients(std::round(gain * 1e4) / 1e4);
      }
    }
    return absl::OkStatus();
  }

  absl::Status AddDrc(const mp4::Box& box, std::string bytes) {
    if (box.type == "udc1") {
      boxes_.add_udc1(std::move(bytes));
      ASSIGN_OR_RETURN(const auto udc1, mp4::ParseBasicDrcCoefficientsBox(box));
      v1::BoxDrcCoefficients& added = *boxes_.add_drc_coefficients();
      added.set_box("udc1");
      added.set_location(udc1.location);
      added.set_characteristic(udc1.characteristic);
    } else if (box.type == "udc2") {
      boxes_.add_udc2(std::move(bytes));
      ASSIGN_OR_RETURN(const auto udc2, mp4::ParseDrcCoefficientsBox(box));
      *boxes_.add_drc_coefficients() = ToProto(udc2);
    } else if (box.type == "udi1") {
      boxes_.add_udi1(std::move(bytes));
      ASSIGN_OR_RETURN(const auto udi1, mp4::ParseBasicDrcInstructionsBox(box));
      *boxes_.add_drc_sets() = ToProto({.purpose = udi1}, box.type);
    } else if (box.type == "udi2") {
      boxes_.add_udi2(std::move(bytes));
      ASSIGN_OR_RETURN(const auto udi2, mp4::ParseDrcInstructionsBox(box));
      for (const mp4::DrcSet& set : udi2.sets) {
        *boxes_.add_drc_sets() = ToProto(set, box.type);
      }
    } else if (box.type == "drci") {
      boxes_.add_drci(std::move(bytes));
      ASSIGN_OR_RETURN(const auto drci, mp4::ParseDraftDrcBox(box));
      *boxes_.add_drc_sets() = ToProto(mp4::FromDraft(drci), box.type);
    } else if (box.type == "udex") {
      boxes_.set_udex(std::move(bytes));
    }
    return absl::OkStatus();
  }

  ChannelLayout layout_;
  uint32_t entry_channel_count_;
  v1::Boxes& boxes_;
};

absl::Status AddFragments(const mp4::StoredBoxes& stored, v1::Boxes& boxes) {
  const auto seconds = [&](uint64_t ticks) {
    const double exact = MediaTime{ticks, stored.ticks_per_second}.seconds();
    return std::round(exact * 1e3) / 1e3;
  };
  for (const mp4::StoredFragment& fragment : stored.fragments) {
    if (!fragment.ludt) continue;
    ASSIGN_OR_RETURN(const auto loudness,
                     mp4::ParseLoudnessBox(fragment.ludt->view()));
    boxes.set_fragment_count(boxes.fragment_count() + 1);
    if (boxes.fragments_size() > kMaxListedFragments) {
      boxes.mutable_fragments()->RemoveLast();
    }
    v1::FragmentLoudness& added = *boxes.add_fragments();
    added.set_start_seconds(seconds(fragment.start_ticks));
    added.set_end_seconds(seconds(fragment.end_ticks));
    AddEntries(loudness.track, /*is_draft=*/false,
               *added.mutable_track_loudness());
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<v1::Boxes> DescribeBoxes(std::span<const uint8_t> boxes,
                                        const ChannelLayout& layout) {
  ASSIGN_OR_RETURN(const mp4::BoxList list, mp4::BoxList::Split(boxes));
  v1::Boxes proto;
  Describer describer(layout, layout.size(), proto);
  for (const mp4::Box& box : list) RETURN_IF_ERROR(describer.Add(box));
  return proto;
}

v1::Boxes DescribeStoredBoxes(absl::StatusOr<mp4::StoredBoxes> stored,
                              const ChannelLayout& layout,
                              std::vector<std::string>& warnings) {
  v1::Boxes proto;
  absl::Status fault;
  if (stored.ok()) {
    std::stable_partition(
        stored->boxes.begin(), stored->boxes.end(),
        [](const mp4::OwnedBox& box) { return box.view().type == "chnl"; });
    Describer describer(layout, stored->entry_channel_count, proto);
    for (const mp4::OwnedBox& box : stored->boxes) {
      fault.Update(describer.Add(box.view()));
    }
    fault.Update(AddFragments(*stored, proto));
  }
  fault.Update(stored.status());
  if (!fault.ok()) {
    warnings.push_back(
        absl::StrCat("not all boxes are shown: ", fault.message()));
  }
  return proto;
}

}  // namespace loudmill
