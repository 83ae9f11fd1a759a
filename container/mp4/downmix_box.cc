#include "container/mp4/downmix_box.h"

#include "container/mp4/box_io.h"

namespace loudmill::mp4 {

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, DownmixBox> box) {
  io.FullBox(box.version, 1);
  const bool is_first_version = box.version == 0;
  uint64_t count = 1;
  if (!is_first_version) {
    io.Reserved(1);
    count = io.Derived("downmix_instructions_count", 7, box.entries.size());
  }
  io.Items("the entry count", count, box.entries, [&](auto& entry) {
    io.Field("targetLayout", 8, entry.target_layout);
    io.Reserved(1);
    io.Field("targetChannelCount", 7, entry.target_channel_count);
    io.Field("in_stream", 1, entry.in_stream);
    io.Field("downmix_ID", 7, entry.id);
    if (entry.in_stream) return;
    if (!is_first_version) io.Field("bs_downmix_offset", 4, entry.offset_code);
    io.Items("the coefficient count",
             entry.target_channel_count * box.base_channel_count,
             entry.coefficient_codes, [&](auto& code) {
               io.Field("bs_downmix_coefficient", is_first_version ? 4 : 5,
                        code);
             });
    io.PadToByte(is_first_version ? 0xF : 0);
  });
}

absl::StatusOr<DownmixBox> ParseDownmixBox(const Box& dmix,
                                           size_t base_channel_count) {
  return ParseBox(dmix, DownmixBox{.base_channel_count = base_channel_count});
}

absl::StatusOr<Bytes> WriteDownmixBox(const DownmixBox& box) {
  return WriteBox("dmix", box);
}

}  // namespace loudmill::mp4
