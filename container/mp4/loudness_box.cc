#include "container/mp4/loudness_box.h"

#include "audio/status.h"
#include "container/mp4/box_io.h"

namespace loudmill::mp4 {

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, LoudnessEntry> entry) {
  io.Reserved(3);
  io.Field("downmix_ID", 7, entry.signal.downmix_id);
  io.Field("DRC_set_ID", 6, entry.signal.drc_set_id);
  io.Field("bs_sample_peak_level", 12, entry.sample_peak_code);
  io.Field("bs_true_peak_level", 12, entry.true_peak_code);
  io.Field("measurement_system_for_TP", 4, entry.true_peak_system);
  io.Field("reliability_for_TP", 4, entry.true_peak_reliability);
  io.List("measurement_count", 8, entry.measurements, [&](auto& item) {
    io.Field("method_definition", 8, item.method);
    io.Field("method_value", 8, item.value_code);
    io.Field("measurement_system", 4, item.system);
    io.Field("reliability", 4, item.reliability);
  });
}

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, LoudnessBaseBox> box) {
  io.FullBox(box.version, 1);
  if (box.version == 0) {
    io.Items("the entry count of version 0", 1, box.entries, [&](auto& entry) {
      io.Require(entry.signal.eq_set_id == 0, "EQ_set_ID needs version 1");
      Describe(io, entry);
    });
    return;
  }
  io.Reserved(2);
  io.List("loudness_base_count", 6, box.entries, [&](auto& entry) {
    io.Reserved(2);
    io.Field("EQ_set_ID", 6, entry.signal.eq_set_id);
    Describe(io, entry);
  });
}

absl::StatusOr<LoudnessBox> ParseLoudnessBox(const Box& ludt) {
  ASSIGN_OR_RETURN(const BoxList children, BoxList::In(ludt));
  LoudnessBox box;
  ASSIGN_OR_RETURN(box.track, ParseChildren<LoudnessBaseBox>(children, "tlou"));
  ASSIGN_OR_RETURN(box.album, ParseChildren<LoudnessBaseBox>(children, "alou"));
  return box;
}

absl::StatusOr<Bytes> WriteLoudnessBox(const LoudnessBox& box) {
  Bytes payload;
  RETURN_IF_ERROR(AppendBoxes("tlou", box.track, payload));
  RETURN_IF_ERROR(AppendBoxes("alou", box.album, payload));
  return MakeBox("ludt", {payload});
}

}  // namespace loudmill::mp4
