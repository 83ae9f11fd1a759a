// Writes loudness into a copy of a WAVE, RF64 or BW64 file.

#ifndef CONTAINER_BEXT_REWRITER_H_
#define CONTAINER_BEXT_REWRITER_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "audio/byte_source.h"

namespace loudmill::bext {

// The fields that version 2 adds to the 'bext' chunk (EBU Tech 3285).
struct Loudness {
  std::optional<double> integrated_lufs = {};
  std::optional<double> range_lu = {};
  std::optional<double> true_peak_dbtp = {};
  std::optional<double> max_momentary_lufs = {};
  std::optional<double> max_short_term_lufs = {};
};

// Appends the whole new file to `sink`, in order. An existing 'bext' keeps its
// place and its other fields; a new one goes ahead of 'fmt '. An absent value
// is marked unused, and one out of range is clamped and adds to `warnings`.
absl::Status Rewrite(ByteSource& source, const Loudness& loudness,
                     ByteSink& sink, std::vector<std::string>& warnings);

}  // namespace loudmill::bext

#endif  // CONTAINER_BEXT_REWRITER_H_
