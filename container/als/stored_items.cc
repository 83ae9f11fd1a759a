#include "container/als/stored_items.h"

#include <algorithm>
#include <optional>

#include "absl/strings/str_cat.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "container/mp4/box.h"
#include "container/mp4/box_io.h"

namespace loudmill::als {
namespace {

using mp4::BoxReader;

struct Handler {
  uint32_t type = 0;
};

void Describe(BoxReader& io, Handler& box) {
  io.FullBox();
  io.Reserved(32);
  io.Field("handler_type", 32, box.type);
}

// An ID of 0 stands for no item.
struct ItemIds {
  uint16_t header = 0;
  uint16_t trailer = 0;
};

void Describe(BoxReader& io, ItemIds& box) {
  io.FullBox();
  io.Reserved(8);  // file_type.
  io.Field("header_item_ID", 16, box.header);
  io.Field("trailer_item_ID", 16, box.trailer);
}

struct Extent {
  uint64_t offset = 0;
  uint64_t length = 0;
};

struct Item {
  uint16_t id = 0;
  uint16_t data_reference = 0;
  uint64_t base_offset = 0;
  std::vector<Extent> extents;
};

// ISO/IEC 14496-12, 8.11.3, ItemLocationBox.
struct Locations {
  std::vector<Item> items;
};

void Describe(BoxReader& io, Locations& box) {
  const auto width = [&](absl::string_view name) {
    const auto bytes = static_cast<int>(io.Derived(name, 4, 0));
    io.Require(bytes <= 8, "a field is wider than 8 bytes");
    return 8 * std::min(bytes, 8);
  };
  io.FullBox();
  const int offset_bits = width("offset_size");
  const int length_bits = width("length_size");
  const int base_bits = width("base_offset_size");
  io.Require(length_bits != 0, "length_size is 0");
  io.Reserved(4);
  io.List("item_count", 16, box.items, [&](Item& item) {
    io.Field("item_ID", 16, item.id);
    io.Field("data_reference_index", 16, item.data_reference);
    io.Field("base_offset", base_bits, item.base_offset);
    io.List("extent_count", 16, item.extents, [&](Extent& extent) {
      io.Field("extent_offset", offset_bits, extent.offset);
      io.Field("extent_length", length_bits, extent.length);
    });
  });
}

absl::StatusOr<mp4::Bytes> ReadItem(ByteSource& source,
                                    const Locations& locations, uint16_t id) {
  mp4::Bytes bytes;
  if (id == 0) return bytes;
  const auto item =
      std::find_if(locations.items.begin(), locations.items.end(),
                   [&](const Item& each) { return each.id == id; });
  if (item == locations.items.end() || item->data_reference != 0) {
    return absl::DataLossError(
        absl::StrCat("item ", id, " is not in the file"));
  }
  for (const Extent& extent : item->extents) {
    RETURN_IF_ERROR(CheckLimit(Limit::kHeaderBytes, extent.length));
    RETURN_IF_ERROR(
        CheckLimit(Limit::kHeaderBytes, bytes.size() + extent.length));
    // The reference software writes the whole offset in both fields.
    const uint64_t base =
        extent.offset == item->base_offset ? 0 : item->base_offset;
    ASSIGN_OR_RETURN(const mp4::Bytes piece,
                     source.ReadBytes(base + extent.offset, extent.length));
    mp4::Append(piece, bytes);
  }
  return bytes;
}

absl::StatusOr<StoredItems> ReadItems(ByteSource& source,
                                      const mp4::BoxList& meta) {
  ASSIGN_OR_RETURN(const auto ids, mp4::ParseChild<ItemIds>(meta, "data"));
  ASSIGN_OR_RETURN(const auto locations,
                   mp4::ParseChild<Locations>(meta, "iloc"));
  StoredItems items;
  ASSIGN_OR_RETURN(items.header, ReadItem(source, locations, ids.header));
  ASSIGN_OR_RETURN(items.trailer, ReadItem(source, locations, ids.trailer));
  return items;
}

}  // namespace

absl::StatusOr<StoredItems> ReadStoredItems(ByteSource& source) {
  constexpr size_t kFullBoxBytes = 4;
  for (mp4::FileBoxes boxes(source);;) {
    ASSIGN_OR_RETURN(const std::optional<mp4::BoxHeader> header, boxes.Next());
    if (!header) {
      return absl::DataLossError(
          "the original file's header and trailer are neither in the ALS "
          "configuration nor in a 'meta' box");
    }
    if (header->type != "meta") continue;
    ASSIGN_OR_RETURN(const mp4::Box box, boxes.Load(*header));
    ASSIGN_OR_RETURN(const auto meta, mp4::BoxList::In(box, kFullBoxBytes));
    ASSIGN_OR_RETURN(const auto handler,
                     mp4::ParseChild<Handler>(meta, "hdlr"));
    if (mp4::FourCc(handler.type) == "oafi") return ReadItems(source, meta);
  }
}

}  // namespace loudmill::als
