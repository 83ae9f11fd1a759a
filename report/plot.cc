#include "report/plot.h"

#include <algorithm>
#include <bitset>
#include <cmath>
#include <optional>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/strip.h"
#include "report/units.h"

namespace loudmill {
namespace {

using Point = v1::Overview::Point;
using Level = std::optional<double> (*)(const Point&);

// In the units of the viewBox, which are about pixels.
constexpr int kWidth = 920;
constexpr int kLeft = 64;
constexpr int kTimeWidth = 720;
constexpr int kTop = 22;
constexpr int kLevelHeight = 220;
constexpr int kBottom = kTop + kLevelHeight;
constexpr int kHistogramLeft = kLeft + kTimeWidth + 16;
constexpr int kHistogramWidth = kWidth - kHistogramLeft;
constexpr int kLaneHeight = 15;

struct Axes {
  double start_seconds;
  double length_seconds;
  int low_lufs;
  int high_lufs;

  double X(double seconds) const {
    return kLeft +
           kTimeWidth *
               std::clamp((seconds - start_seconds) / length_seconds, 0.0, 1.0);
  }
  double Y(double lufs) const {
    return kTop + kLevelHeight *
                      std::clamp((high_lufs - lufs) / (high_lufs - low_lufs),
                                 0.0, 1.0);
  }
};

Axes AxesOf(const v1::CheckResponse& result) {
  const v1::Loudness& loudness = result.loudness();
  const v1::Limits& limits = result.compliance().limits();
  const double target = limits.has_target_lufs() ? limits.target_lufs() : -23;
  const double high = std::max(
      target + 5,
      OPTIONAL_FIELD(loudness, max_momentary_lufs).value_or(target) + 1);
  const double low = std::min(
      {target - 15,
       OPTIONAL_FIELD(loudness, range_low_lufs).value_or(target) - 5,
       OPTIONAL_FIELD(loudness, integrated_lufs).value_or(target) - 5});
  const v1::Overview& overview = result.overview();
  return {overview.start_seconds(),
          std::max(0.1, overview.step_seconds() * overview.points_size()),
          5 * static_cast<int>(std::floor(std::clamp(low, -75.0, -15.0) / 5)),
          5 * static_cast<int>(std::ceil(std::clamp(high, -10.0, 40.0) / 5))};
}

std::string Text(double x, double y, absl::string_view anchor,
                 absl::string_view text) {
  return absl::StrFormat(
      R"(<text x="%.0f" y="%.0f" text-anchor="%s">%s</text>)", x, y, anchor,
      text);
}

std::string Path(absl::string_view style, absl::string_view steps) {
  return steps.empty()
             ? ""
             : absl::StrCat("<path class=\"", style, "\" d=\"", steps, "\"/>");
}

std::string Box(double x, double y, double width, double height) {
  return absl::StrFormat("M%.1f %.1fh%.1fv%.1fh%.1fz", x, y, width, height,
                         -width);
}

// Across the histogram too.
std::string Rule(double y) {
  return absl::StrFormat("M%d %.1fH%d", kLeft, y, kWidth);
}

double TickSeconds(double length_seconds) {
  constexpr double kMostTicks = 9;
  for (const double seconds :
       {0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0,
        600.0, 900.0, 1800.0, 3600.0, 7200.0, 10800.0, 21600.0}) {
    if (length_seconds / seconds <= kMostTicks) return seconds;
  }
  return 86400 * std::ceil(length_seconds / 86400 / kMostTicks);
}

std::string Grid(const Axes& axes) {
  std::string lines;
  std::string labels = Text(kLeft - 8, kTop - 12, "end", "LUFS");
  const int step = axes.high_lufs - axes.low_lufs > 50 ? 10 : 5;
  for (int lufs = axes.high_lufs; lufs >= axes.low_lufs; lufs -= step) {
    lines += Rule(axes.Y(lufs));
    labels += Text(kLeft - 8, axes.Y(lufs) + 4, "end",
                   absl::StrCat(lufs < 0 ? "−" : "", std::abs(lufs)));
  }
  const double tick = TickSeconds(axes.length_seconds);
  const double first = std::ceil(axes.start_seconds / tick) * tick;
  for (int i = 0; i < 12 && first + i * tick <=
                                axes.start_seconds + axes.length_seconds + 1e-6;
       ++i) {
    const double seconds = first + i * tick;
    absl::StrAppendFormat(&lines, "M%.1f %dV%d", axes.X(seconds), kTop,
                          kBottom + 4);
    labels += Text(axes.X(seconds), kBottom + 17, "middle",
                   absl::StripSuffix(FormatTime(seconds), ".0"));
  }
  return Path("grid", lines) + labels;
}

// Whether dialnorm gave some segment a target of its own.
bool HasOwnTargets(const v1::CheckResponse& result) {
  return std::ranges::any_of(
      result.segments(), [&](const v1::CheckedSegment& part) {
        const v1::Limits& limits = part.compliance().limits();
        return limits.has_target_lufs() &&
               limits.target_lufs() !=
                   result.compliance().limits().target_lufs();
      });
}

std::string TargetBand(const v1::CheckResponse& result, const Axes& axes) {
  std::string bands;
  std::string targets;
  const auto add = [&](const v1::Limits& limits, double left, double right) {
    const double top = limits.has_max_lufs() ? axes.Y(limits.max_lufs()) : kTop;
    const double bottom =
        limits.has_min_lufs() ? axes.Y(limits.min_lufs()) : kBottom;
    if (limits.has_min_lufs() || limits.has_max_lufs())
      bands += Box(left, top, right - left, bottom - top);
    if (limits.has_target_lufs())
      absl::StrAppendFormat(&targets, "M%.1f %.1fH%.1f", left,
                            axes.Y(limits.target_lufs()), right);
  };
  const v1::Limits& limits = result.compliance().limits();
  if (HasOwnTargets(result)) {
    for (const v1::CheckedSegment& part : result.segments()) {
      const v1::Segment& segment = part.segment();
      add(part.compliance().limits(), axes.X(segment.start_seconds()),
          axes.X(OPTIONAL_FIELD(segment, end_seconds).value_or(HUGE_VAL)));
    }
  } else {
    add(limits, kLeft, kWidth);
  }
  std::string svg = Path("band", bands) + Path("target", targets);
  if (limits.has_max_short_term_lufs())
    svg += Path("limit", Rule(axes.Y(limits.max_short_term_lufs())));
  return svg;
}

std::string Vertex(const v1::Overview& overview, const Axes& axes, int index,
                   double lufs) {
  return absl::StrFormat("%.1f %.1f ",
                         axes.X(overview.start_seconds() +
                                (index + 0.5) * overview.step_seconds()),
                         axes.Y(lufs));
}

// A line through `level`, broken where that is undefined. With `lower`, the
// area between the two.
std::string Trace(const v1::Overview& overview, const Axes& axes, Level level,
                  Level lower = nullptr) {
  std::string steps;
  for (int i = 0; i < overview.points_size(); ++i) {
    const int first = i;
    std::string run;
    for (; i < overview.points_size() && level(overview.points(i)); ++i) {
      run += Vertex(overview, axes, i, *level(overview.points(i)));
    }
    for (int back = i - 1; lower != nullptr && back >= first; --back) {
      run += Vertex(overview, axes, back,
                    lower(overview.points(back)).value_or(axes.low_lufs));
    }
    if (!run.empty())
      absl::StrAppend(&steps, "M", run, lower != nullptr ? "z" : "h0");
  }
  return steps;
}

// Once a step spans several seconds, its extremes matter more than its shape.
bool IsFolded(const v1::Overview& overview) {
  return overview.step_seconds() > 1;
}

std::string Traces(const v1::Overview& overview, const Axes& axes) {
  const Level momentary = [](const Point& point) {
    return OPTIONAL_FIELD(point, max_momentary_lufs);
  };
  const Level highest = [](const Point& point) {
    return OPTIONAL_FIELD(point, max_short_term_lufs);
  };
  const Level lowest = [](const Point& point) {
    return OPTIONAL_FIELD(point, min_short_term_lufs);
  };
  const Level mean = [](const Point& point) {
    return OPTIONAL_FIELD(point, mean_short_term_lufs);
  };
  return IsFolded(overview)
             ? Path("spread", Trace(overview, axes, highest, lowest)) +
                   Path("short", Trace(overview, axes, mean))
             : Path("momentary", Trace(overview, axes, momentary)) +
                   Path("short", Trace(overview, axes, highest));
}

std::string Histogram(const v1::Overview& overview, const Axes& axes) {
  // What is off the scale counts for its last bin.
  std::vector<double> seconds(axes.high_lufs - axes.low_lufs);
  for (const v1::Overview::Bin& bin : overview.short_term_histogram()) {
    const double index =
        std::clamp<double>(bin.low_lufs() - axes.low_lufs, 0,
                           static_cast<double>(seconds.size() - 1));
    seconds[static_cast<size_t>(index)] += bin.seconds();
  }
  const double most = *std::max_element(seconds.begin(), seconds.end());
  std::string bars;
  for (size_t i = 0; i < seconds.size(); ++i) {
    if (seconds[i] <= 0) continue;
    const double low = axes.low_lufs + static_cast<double>(i);
    bars += Box(kHistogramLeft, axes.Y(low + 1) + 0.4,
                std::max(1.0, kHistogramWidth * seconds[i] / most),
                axes.Y(low) - axes.Y(low + 1) - 0.8);
  }
  return absl::StrCat(
      Path("gap",
           Box(kLeft + kTimeWidth + 1, kTop - 2,
               kHistogramLeft - kLeft - kTimeWidth - 1, kLevelHeight + 4)),
      Path("histogram", bars),
      Text(kHistogramLeft, kTop - 12, "start", "Time at each level"),
      most > 0
          ? Text(kWidth, kBottom + 17, "end",
                 absl::StripSuffix(
                     FormatTime(most < 60 ? most : std::round(most)), ".0"))
          : "");
}

// Stretches of time, held by the column so that any number stays small.
class Marks {
 public:
  explicit Marks(const Axes& axes) : axes_(axes) {}

  void Add(double start_seconds, double end_seconds, int least_columns = 3) {
    const int first = std::min(static_cast<int>(axes_.X(start_seconds)) - kLeft,
                               kTimeWidth - least_columns);
    const int end = std::max(static_cast<int>(axes_.X(end_seconds)) - kLeft,
                             first + least_columns);
    for (int column = first; column < end; ++column) columns_.set(column);
  }

  std::string Draw(absl::string_view style, int y) const {
    std::string steps;
    for (int column = 0; column < kTimeWidth; ++column) {
      const int first = column;
      while (column < kTimeWidth && columns_[column]) ++column;
      if (column > first)
        absl::StrAppendFormat(&steps, "M%d %dh%dv10H%dz", kLeft + first, y,
                              column - first, kLeft + first);
    }
    return Path(style, steps);
  }

  bool empty() const { return columns_.none(); }

 private:
  const Axes& axes_;
  std::bitset<kTimeWidth> columns_;
};

struct Lanes {
  Marks speech, overs, failures, warnings, passed, failed;

  // Findings stop after so many, and cover only the segments if there are any.
  void AddOvers(const v1::Overview& overview, const v1::Limits& limits) {
    constexpr double kRoundingDb = 0.055;  // Half a tenth over still passes.
    if (!limits.has_max_true_peak_dbtp()) return;
    double seconds = overview.start_seconds();
    for (const Point& point : overview.points()) {
      if (OPTIONAL_FIELD(point, true_peak_dbtp) >
          limits.max_true_peak_dbtp() + kRoundingDb) {
        overs.Add(seconds, seconds + overview.step_seconds());
      }
      seconds += overview.step_seconds();
    }
  }

  void AddFindings(const v1::Compliance& compliance) {
    for (const v1::Finding& finding : compliance.findings()) {
      if (!finding.has_time_seconds() || finding.rule() == "segment") continue;
      Marks& marks = finding.rule() == "true_peak"                ? overs
                     : finding.severity() == v1::Finding::FAILURE ? failures
                                                                  : warnings;
      marks.Add(finding.time_seconds(),
                std::max(finding.time_seconds(), finding.end_seconds()));
    }
  }
};

// Advances `y` past the lanes.
std::string DrawLanes(const v1::CheckResponse& result, const Axes& axes,
                      int& y) {
  const Marks none(axes);
  Lanes lanes = {none, none, none, none, none, none};
  for (const v1::TimeRange& range : result.speech()) {
    lanes.speech.Add(range.start_seconds(), range.end_seconds(), 1);
  }
  lanes.AddFindings(result.compliance());
  lanes.AddOvers(result.overview(), result.compliance().limits());
  for (const v1::CheckedSegment& part : result.segments()) {
    lanes.AddFindings(part.compliance());
    Marks& marks = part.compliance().verdict() == v1::Compliance::PASS
                       ? lanes.passed
                       : lanes.failed;
    marks.Add(part.segment().start_seconds(), part.segment().end_seconds(), 2);
  }
  std::string svg;
  const auto add_lane = [&](absl::string_view label, const std::string& marks) {
    absl::StrAppend(&svg, Text(kLeft - 8, y + 9, "end", label),
                    Path("lane", Box(kLeft, y, kTimeWidth, 10)), marks);
    y += kLaneHeight;
  };
  if (result.loudness().has_dialogue_percent())
    add_lane("Speech", lanes.speech.Draw("speech", y));
  add_lane("Overs", lanes.overs.Draw("over", y));
  if (!lanes.warnings.empty() || !lanes.failures.empty()) {
    add_lane("Findings", lanes.warnings.Draw("warned", y) +
                             lanes.failures.Draw("failed", y));
  }
  if (!result.segments().empty()) {
    add_lane("Segments",
             lanes.passed.Draw("passed", y) + lanes.failed.Draw("failed", y));
  }
  return svg;
}

std::string Legend(const v1::CheckResponse& result) {
  const auto key = [](absl::string_view style, absl::string_view meaning) {
    const bool is_area = style == "band" || style == "spread";
    return absl::StrCat(R"(<span><svg viewBox="0 0 20 10" aria-hidden="true">)",
                        Path(style, is_area ? "M0 0h20v10H0z" : "M0 5h20"),
                        "</svg>", meaning, "</span>");
  };
  const v1::Compliance& compliance = result.compliance();
  return absl::StrCat(
      "<figcaption>", key("short", "Short-term"),
      IsFolded(result.overview()) ? key("spread", "Its lowest to highest")
                                  : key("momentary", "Momentary"),
      !compliance.has_judged_lufs()
          ? ""
          : key("judged", compliance.basis() == v1::Compliance::DIALOGUE
                              ? "Dialogue loudness"
                              : "Integrated loudness"),
      key("band", HasOwnTargets(result) ? "Target band of each segment"
                                        : "Target band"),
      compliance.limits().has_max_short_term_lufs()
          ? key("limit", "Short-term limit")
          : "",
      "</figcaption>");
}

}  // namespace

std::string PlotFigure(const v1::CheckResponse& result) {
  const Axes axes = AxesOf(result);
  const v1::Compliance& compliance = result.compliance();
  int height = kBottom + 27;
  const std::string lanes = DrawLanes(result, axes, height);
  return absl::StrCat(
      absl::StrFormat(
          R"(<figure><svg class="plot" viewBox="0 0 %d %d" role="img" )"
          R"(aria-label="Loudness over time, and its histogram">)",
          kWidth, height),
      Grid(axes), TargetBand(result, axes), Traces(result.overview(), axes),
      compliance.has_judged_lufs()
          ? Path("judged", Rule(axes.Y(compliance.judged_lufs())))
          : "",
      Histogram(result.overview(), axes), lanes, "</svg>", Legend(result),
      "</figure>\n");
}

}  // namespace loudmill
