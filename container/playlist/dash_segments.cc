#include "container/playlist/dash_segments.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "audio/status.h"

namespace loudmill::playlist {
namespace {

constexpr size_t kMostBytes = 8192;  // Of a name.
// Less of a segment than this within a period is the rounding of its length.
constexpr double kSliverSeconds = 0.05;

// An element such as SegmentTemplate, with what it inherits from its like in
// the adaptation set and the period.
class Inherited {
 public:
  Inherited(Node representation, absl::string_view name)
      : levels_{Child(representation, name),
                Child(representation.parent(), name),
                Child(representation.parent().parent(), name)} {}

  // 0 if the representation has it, and 3 if nothing has.
  ptrdiff_t distance() const {
    return std::ranges::find_if_not(levels_, &Node::empty) - levels_.begin();
  }

  absl::string_view operator[](absl::string_view attribute) const {
    for (const Node level : levels_) {
      if (!Text(level, attribute).empty()) return Text(level, attribute);
    }
    return {};
  }

  std::vector<Node> All(absl::string_view name) const {
    for (const Node level : levels_) {
      if (!Child(level, name).empty()) return Children(level, name);
    }
    return {};
  }

 private:
  std::array<Node, 3> levels_;
};

// "0-719".
absl::StatusOr<std::optional<ByteRange>> ParseRange(absl::string_view text) {
  if (text.empty()) return std::nullopt;
  const std::pair<absl::string_view, absl::string_view> ends =
      absl::StrSplit(text, '-');
  const std::optional<uint64_t> first = Number(ends.first);
  const std::optional<uint64_t> last = Number(ends.second);
  if (!first || !last || *last < *first)
    return absl::InvalidArgumentError(
        absl::StrCat("'", text, "' is no byte range"));
  return ByteRange{*first, *last - *first + 1};
}

class Lister {
 public:
  Lister(Node representation, const Inherited& addressing, const Period& period,
         std::string base, Budget& budget)
      : representation_(representation),
        addressing_(addressing),
        period_(period),
        base_(std::move(base)),
        budget_(budget),
        urls_(addressing.All("SegmentURL")),
        media_(addressing["media"]),
        timescale_(static_cast<double>(std::max<uint64_t>(
            Number(addressing["timescale"]).value_or(1), 1))),
        offset_ticks_(Number(addressing["presentationTimeOffset"]).value_or(0)),
        first_number_(Number(addressing["startNumber"]).value_or(1)),
        last_number_(Number(addressing["endNumber"]).value_or(UINT64_MAX)) {}

  absl::StatusOr<std::vector<MediaSegment>> List() && {
    const std::vector<Node> timelines = addressing_.All("SegmentTimeline");
    const uint64_t ticks = Number(addressing_["duration"]).value_or(0);
    if (urls_.empty() && media_.empty()) {
      AddWholeFile();
      return std::move(segments_);
    }
    RETURN_IF_ERROR(ReadInit());
    if (!timelines.empty()) {
      RETURN_IF_ERROR(AddTimeline(Children(timelines[0], "S")));
    } else if (ticks == 0 && urls_.size() > 1) {
      return absl::InvalidArgumentError("its segments have no duration");
    } else if (ticks == 0) {
      RETURN_IF_ERROR(Add(offset_ticks_, period_.duration_seconds.value_or(0)));
    } else {
      is_nominal_ = true;
      RETURN_IF_ERROR(AddRepeats(offset_ticks_, ticks, UINT64_MAX).status());
    }
    return std::move(segments_);
  }

 private:
  void AddWholeFile() {
    MediaSegment segment = {.media = {base_}, .is_whole_file = true};
    Fit(-static_cast<double>(offset_ticks_) / timescale_, HUGE_VAL, segment);
    if (!period_.duration_seconds) segment.duration_seconds = 0;
    segments_.push_back(std::move(segment));
  }

  absl::Status ReadInit() {
    const std::vector<Node> elements = addressing_.All("Initialization");
    if (addressing_["initialization"].empty() && elements.empty())
      return absl::OkStatus();
    const Node element = elements.empty() ? Node() : elements[0];
    ASSIGN_OR_RETURN(const std::string name,
                     Expand(addressing_["initialization"], 0, 0));
    ASSIGN_OR_RETURN(const Resource init,
                     Locate(name.empty() ? Text(element, "sourceURL") : name,
                            Text(element, "range")));
    init_ = std::make_shared<Resource>(init);
    return absl::OkStatus();
  }

  absl::Status AddTimeline(const std::vector<Node>& entries) {
    uint64_t time = 0;
    for (size_t i = 0; i < entries.size(); ++i) {
      time = Number(Text(entries[i], "t")).value_or(time);
      const uint64_t ticks = Number(Text(entries[i], "d")).value_or(0);
      if (ticks == 0)
        return absl::InvalidArgumentError("an S element has no duration");
      const absl::string_view repeats = Text(entries[i], "r");
      uint64_t count =
          std::min(Number(repeats).value_or(0), UINT64_MAX - 2) + 1;
      if (absl::StartsWith(repeats, "-")) {
        // Up to the next entry, or else to the period's end.
        const auto next = i + 1 < entries.size()
                              ? Number(Text(entries[i + 1], "t"))
                              : std::nullopt;
        count = next ? (std::max(*next, time) - time + ticks - 1) / ticks
                     : UINT64_MAX;
      }
      ASSIGN_OR_RETURN(time, AddRepeats(time, ticks, count));
    }
    return absl::OkStatus();
  }

  // Returns the time after them. A `count` of UINT64_MAX fills the period.
  absl::StatusOr<uint64_t> AddRepeats(uint64_t time, uint64_t ticks,
                                      uint64_t count) {
    const bool is_listed = !urls_.empty() || last_number_ != UINT64_MAX;
    if (count == UINT64_MAX && !is_listed && !period_.duration_seconds) {
      return absl::UnimplementedError(
          "a live manifest whose segments follow from the time of day is not "
          "supported");
    }
    // What is listed after the last period's stated end is there all the same.
    const double end = period_.duration_seconds.value_or(HUGE_VAL) +
                       (period_.is_last && (is_listed || count != UINT64_MAX)
                            ? 1
                            : -kSliverSeconds);
    for (; count > 0 && SecondsOf(time) < end &&
           first_number_ + index_ <= last_number_ &&
           (urls_.empty() || index_ < urls_.size());
         --count, time += ticks, ++index_) {
      RETURN_IF_ERROR(Add(time, static_cast<double>(ticks) / timescale_));
    }
    return time;
  }

  // From the period's start.
  double SecondsOf(uint64_t time) const {
    return static_cast<double>(static_cast<int64_t>(time - offset_ticks_)) /
           timescale_;
  }

  absl::Status Add(uint64_t time, double seconds) {
    MediaSegment segment = {.init = init_,
                            .sequence = first_number_ + index_,
                            .has_nominal_duration = is_nominal_};
    if (urls_.empty()) {
      ASSIGN_OR_RETURN(const std::string name,
                       Expand(media_, segment.sequence, time));
      ASSIGN_OR_RETURN(segment.media, Locate(name, ""));
    } else {
      ASSIGN_OR_RETURN(segment.media,
                       Locate(Text(urls_[index_], "media"),
                              Text(urls_[index_], "mediaRange")));
    }
    RETURN_IF_ERROR(budget_.Spend(segment));
    if (seconds > kMostSeconds ||
        std::abs(SecondsOf(time)) > 100 * kMostSeconds)
      return PastLimit("seconds", static_cast<uint64_t>(kMostSeconds));
    if (SecondsOf(time) < 0 && SecondsOf(time) + seconds < kSliverSeconds)
      return absl::OkStatus();
    Fit(SecondsOf(time), seconds, segment);
    segments_.push_back(std::move(segment));
    return absl::OkStatus();
  }

  // Keeps what lies within the period, of media that starts at `start` in it.
  void Fit(double start, double seconds, MediaSegment& segment) const {
    const double period_end = period_.duration_seconds.value_or(HUGE_VAL);
    segment.skip_seconds = std::max(-start, 0.0);
    segment.start_seconds = period_.start_seconds + std::max(start, 0.0);
    segment.duration_seconds = std::max(
        std::min(start + seconds, period_end) - std::max(start, 0.0), 0.0);
    // The length of the whole is often rounded down, and no audio may go
    // unjudged.
    if (!period_.is_last &&
        start + seconds * (is_nominal_ ? 1.5 : 1) > period_end)
      segment.cut_seconds = period_end - start;
  }

  absl::StatusOr<Resource> Locate(absl::string_view reference,
                                  absl::string_view range) const {
    Resource resource = {base_};
    if (!reference.empty()) {
      ASSIGN_OR_RETURN(resource.location, Resolve(base_, reference));
    }
    ASSIGN_OR_RETURN(resource.range, ParseRange(range));
    return resource;
  }

  // 5.3.9.4.4: $RepresentationID$, $Number%05d$ and the like.
  absl::StatusOr<std::string> Expand(absl::string_view pattern, uint64_t number,
                                     uint64_t time) const {
    std::string name;
    bool is_identifier = true;
    for (const absl::string_view part : absl::StrSplit(pattern, '$')) {
      is_identifier = !is_identifier;
      const std::pair<absl::string_view, absl::string_view> split =
          absl::StrSplit(part, '%');
      const absl::string_view identifier = split.first;
      const int width = static_cast<int>(std::min<uint64_t>(
          Number(absl::StripSuffix(split.second, "d")).value_or(1), 32));
      if (!is_identifier || part.empty()) {
        absl::StrAppend(&name, is_identifier ? "$" : part);
      } else if (identifier == "RepresentationID") {
        absl::StrAppend(&name, Text(representation_, "id"));
      } else if (identifier == "Number" || identifier == "Time") {
        absl::StrAppendFormat(&name, "%0*d", width,
                              identifier == "Time" ? time : number);
      } else if (identifier == "Bandwidth") {
        absl::StrAppendFormat(
            &name, "%0*d", width,
            Number(Text(representation_, "bandwidth")).value_or(0));
      } else {
        return absl::UnimplementedError(absl::StrCat(
            "a template with $", part.substr(0, 40), "$ is not supported"));
      }
      if (name.size() > kMostBytes)
        return PastLimit("bytes in a name", kMostBytes);
    }
    return name;
  }

  Node representation_;
  const Inherited& addressing_;
  const Period& period_;
  std::string base_;
  Budget& budget_;
  std::vector<Node> urls_;
  absl::string_view media_;
  double timescale_;
  uint64_t offset_ticks_;
  uint64_t first_number_;
  uint64_t last_number_;
  uint64_t index_ = 0;
  bool is_nominal_ = false;
  std::shared_ptr<const Resource> init_;
  std::vector<MediaSegment> segments_;
};

}  // namespace

absl::StatusOr<std::string> BaseOf(Node node, const std::string& base) {
  const absl::string_view reference =
      absl::StripAsciiWhitespace(Child(node, "BaseURL").child_value());
  if (base.size() + reference.size() > kMostBytes)
    return PastLimit("bytes in a name", kMostBytes);
  return reference.empty() ? base : Resolve(base, reference);
}

absl::StatusOr<std::vector<MediaSegment>> ListSegments(Node representation,
                                                       const Period& period,
                                                       Budget& budget) {
  ASSIGN_OR_RETURN(std::string base,
                   BaseOf(representation.parent(), period.base));
  ASSIGN_OR_RETURN(base, BaseOf(representation, base));
  const std::array<Inherited, 3> ways = {
      Inherited(representation, "SegmentTemplate"),
      Inherited(representation, "SegmentList"),
      Inherited(representation, "SegmentBase")};
  const Inherited& nearest =
      *std::ranges::min_element(ways, {}, &Inherited::distance);
  RETURN_IF_ERROR(budget.Spend({.media = {base}}));
  return Lister(representation, nearest, period, base, budget).List();
}

}  // namespace loudmill::playlist
