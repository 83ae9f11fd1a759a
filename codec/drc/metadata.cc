#include "codec/drc/metadata.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "codec/drc/config_parser.h"

namespace loudmill {

DrcMetadata DrcMetadata::Parse(std::span<const uint8_t> loudness_info_set,
                               std::span<const uint8_t> uni_drc_config) {
  DrcMetadata metadata;
  const auto keep = [&](const char* name, auto parsed, auto& part) {
    if (parsed.ok()) {
      part = *std::move(parsed);
    } else {
      metadata.faults.push_back(absl::StrCat(
          name, " is malformed and is ignored: ", parsed.status().message()));
    }
  };
  if (!loudness_info_set.empty()) {
    keep("loudnessInfoSet", drc::ParseLoudnessInfoSet(loudness_info_set),
         metadata.loudness);
  }
  if (!uni_drc_config.empty()) {
    keep("uniDrcConfig", drc::ParseConfig(uni_drc_config), metadata.config);
  }
  return metadata;
}

void DrcMetadata::AddTo(StreamNotes& notes) const {
  if (auto declared = drc::DeclaredBy(loudness)) {
    notes.declared_loudness.push_back(*std::move(declared));
  }
  notes.warnings.insert(notes.warnings.end(), faults.begin(), faults.end());
}

}  // namespace loudmill
