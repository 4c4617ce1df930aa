#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "sipigw/base/result.hpp"

namespace sipigw::services {

/// An element of a service's body. Names lose their prefixes, and are compared in any case.
struct XmlElement {
  static constexpr std::size_t max_size = 32768;
  static constexpr std::size_t max_depth = 12;

  std::string name;
  /// Trimmed.
  std::string text;
  std::vector<std::pair<std::string, std::string>> attributes;
  std::vector<XmlElement> children;

  /// A document with a type declaration is refused, so no entity is ever resolved.
  static Result<XmlElement> parse(std::string_view document, std::string_view root);

  bool is(std::string_view other) const;
  /// An element without a name stands for one that is absent.
  const XmlElement& child(std::string_view wanted) const;
  std::string_view attribute(std::string_view wanted) const;
  /// As xs:boolean.
  bool is_true() const { return text == "true" || text == "1"; }
};

/// An element that holds only text.
std::string xml_field(std::string_view name, std::string_view text);
std::string xml_document(std::string_view root, std::string_view name_space,
                         std::string_view content);

}  // namespace sipigw::services
