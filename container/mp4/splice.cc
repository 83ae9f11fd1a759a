#include "container/mp4/splice.h"

#include <algorithm>
#include <iterator>
#include <map>
#include <tuple>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/bit_reader.h"
#include "audio/status.h"

namespace loudmill::mp4 {
namespace {

// A splice for the header of each box that changes size.
absl::StatusOr<std::vector<Splice>> ResizedHeaders(
    const std::vector<Splice>& splices) {
  std::map<uint64_t, BoxHeader> resized;
  for (const Splice& splice : splices) {
    if (splice.growth() == 0) continue;
    for (const BoxHeader& ancestor : splice.ancestors) {
      resized.try_emplace(ancestor.offset, ancestor).first->second.size +=
          splice.growth();
    }
  }
  std::vector<Splice> headers;
  for (const auto& [offset, box] : resized) {
    Bytes header = MakeBoxHeader(box.type, box.size - box.header_bytes,
                                 box.header_bytes == kLongHeaderBytes);
    if (header.size() != box.header_bytes) {
      return absl::OutOfRangeError(
          absl::StrCat(box.Place(), ": it would outgrow 4 GiB"));
    }
    headers.push_back({offset, box.header_bytes, std::move(header), {}});
  }
  return headers;
}

}  // namespace

absl::StatusOr<BoxEditor> BoxEditor::Open(const Box& top_level_box,
                                          std::vector<Splice>& splices,
                                          size_t field_bytes) {
  BoxEditor file;
  file.splices_ = &splices;
  return file.Enter(top_level_box, field_bytes);
}

absl::StatusOr<BoxEditor> BoxEditor::Enter(const Box& child,
                                           size_t field_bytes) const {
  BoxEditor editor;
  editor.splices_ = splices_;
  editor.path_ = path_;
  editor.path_.push_back(static_cast<const BoxHeader&>(child));
  ASSIGN_OR_RETURN(editor.children_, BoxList::In(child, field_bytes));
  editor.children_offset_ = child.offset + child.header_bytes + field_bytes;
  return editor;
}

absl::StatusOr<BoxEditor> BoxEditor::Enter(
    std::initializer_list<FourCc> path) const {
  BoxEditor editor = *this;
  for (const FourCc type : path) {
    ASSIGN_OR_RETURN(const Box child, editor.children_.Require(type));
    ASSIGN_OR_RETURN(editor, editor.Enter(child));
  }
  return editor;
}

void BoxEditor::Replace(const Box& child, Bytes bytes) const {
  splices_->push_back({child.offset, child.size, std::move(bytes), path_});
}

void BoxEditor::Set(std::initializer_list<FourCc> types, Bytes bytes) const {
  for (const Box& child : children_) {
    if (child.type.IsOneOf(types)) Replace(child, std::exchange(bytes, {}));
  }
  if (!bytes.empty()) {
    splices_->push_back({AppendOffset(), 0, std::move(bytes), path_});
  }
}

// Ahead of what ends the list for a reader: QuickTime's terminators, and a box
// that runs to the end of its parent.
uint64_t BoxEditor::AppendOffset() const {
  uint64_t offset = children_offset_;
  for (const Box& child : children_) {
    if (child.type == FourCc() || BitReader(child.bytes).Peek(32) == 0) break;
    offset = child.end();
  }
  return offset;
}

absl::StatusOr<Bytes> ApplySplices(const Box& box,
                                   std::vector<Splice> splices) {
  ASSIGN_OR_RETURN(std::vector<Splice> headers, ResizedHeaders(splices));
  std::move(headers.begin(), headers.end(), std::back_inserter(splices));
  // At one offset, the end of an inner box comes before the end of its parent,
  // and both before the box that starts there.
  std::stable_sort(
      splices.begin(), splices.end(), [](const Splice& a, const Splice& b) {
        return std::tuple(a.offset, a.old_size, b.ancestors.size()) <
               std::tuple(b.offset, b.old_size, a.ancestors.size());
      });
  Bytes result;
  size_t copied = 0;
  for (const Splice& splice : splices) {
    const size_t start = splice.offset - box.offset;
    if (start < copied) {
      return absl::InternalError(
          absl::StrCat(box.Place(), ": two changes overlap"));
    }
    Append(box.bytes.subspan(copied, start - copied), result);
    Append(splice.bytes, result);
    copied = start + splice.old_size;
  }
  Append(box.bytes.subspan(copied), result);
  return result;
}

void OffsetMap::Add(const std::vector<Splice>& splices) {
  std::map<uint64_t, int64_t> growth_at_end;
  for (const Splice& splice : splices) {
    if (splice.growth() == 0) continue;
    growth_at_end[splice.offset + splice.old_size] += splice.growth();
  }
  for (const auto& [end, growth] : growth_at_end) {
    shifts_.push_back(
        {end, growth + (shifts_.empty() ? 0 : shifts_.back().bytes)});
  }
}

uint64_t OffsetMap::Map(uint64_t offset) const {
  const auto later = std::partition_point(
      shifts_.begin(), shifts_.end(),
      [&](const Shift& shift) { return shift.from_offset <= offset; });
  return (samples_ != nullptr ? samples_->Map(offset) : offset) +
         (later == shifts_.begin() ? 0 : std::prev(later)->bytes);
}

}  // namespace loudmill::mp4
