// Reading a manifest's XML, whatever prefixes its namespaces have.

#ifndef CONTAINER_PLAYLIST_MPD_XML_H_
#define CONTAINER_PLAYLIST_MPD_XML_H_

#include <cstdint>
#include <optional>
#include <pugixml.hpp>
#include <string>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/string_view.h"

namespace loudmill::playlist {

using Node = pugi::xml_node;

inline bool IsCalled(absl::string_view qualified_name, absl::string_view name) {
  return qualified_name.substr(qualified_name.find(':') + 1) == name;
}

inline std::vector<Node> Children(Node parent, absl::string_view name) {
  std::vector<Node> children;
  for (const Node child : parent.children()) {
    if (IsCalled(child.name(), name)) children.push_back(child);
  }
  return children;
}

// The first of that name; empty if there is none.
inline Node Child(Node parent, absl::string_view name) {
  return parent.find_child(
      [&](Node child) { return IsCalled(child.name(), name); });
}

// Empty if there is none.
inline absl::string_view Text(Node node, absl::string_view attribute) {
  return node
      .find_attribute([&](pugi::xml_attribute one) {
        return IsCalled(one.name(), attribute);
      })
      .value();
}

inline std::optional<uint64_t> Number(absl::string_view text) {
  uint64_t number = 0;
  return absl::SimpleAtoi(text, &number) ? std::optional(number) : std::nullopt;
}

}  // namespace loudmill::playlist

#endif  // CONTAINER_PLAYLIST_MPD_XML_H_
