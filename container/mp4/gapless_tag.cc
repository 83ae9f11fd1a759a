#include "container/mp4/gapless_tag.h"

#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "absl/strings/string_view.h"

namespace loudmill::mp4 {
namespace {

// What follows `field_bytes` in the child of that type; empty if there is none.
absl::string_view TextOf(const BoxList& item, FourCc type, size_t field_bytes) {
  const Box* box = item.Find(type);
  if (box == nullptr || box->payload().size() < field_bytes) return {};
  const auto text = box->payload().subspan(field_bytes);
  return {reinterpret_cast<const char*>(text.data()), text.size()};
}

// Hexadecimal words: zero, the priming, the padding, the length, and more.
std::optional<GaplessTag> ParseWords(absl::string_view text) {
  const std::vector<absl::string_view> words =
      absl::StrSplit(text, ' ', absl::SkipEmpty());
  GaplessTag tag;
  if (words.size() < 4 || !absl::SimpleHexAtoi(words[1], &tag.priming_ticks) ||
      !absl::SimpleHexAtoi(words[3], &tag.length_ticks)) {
    return std::nullopt;
  }
  return tag;
}

}  // namespace

std::optional<GaplessTag> FindGaplessTag(const BoxList& moov) {
  constexpr size_t kTypeAndLocaleBytes = 8;
  const BoxList udta = moov.Enter({"udta"}).value_or(BoxList());
  const Box* meta = udta.Find("meta");
  if (meta == nullptr) return std::nullopt;
  const BoxList tags = BoxList::In(*meta, kFullBoxBytes).value_or(BoxList());
  for (const Box& box : tags.Enter({"ilst"}).value_or(BoxList())) {
    if (box.type != "----") continue;
    const BoxList item = BoxList::In(box).value_or(BoxList());
    if (TextOf(item, "name", kFullBoxBytes) == "iTunSMPB") {
      return ParseWords(TextOf(item, "data", kTypeAndLocaleBytes));
    }
  }
  return std::nullopt;
}

}  // namespace loudmill::mp4
