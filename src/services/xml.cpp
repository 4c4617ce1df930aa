#include "xml.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <pugixml.hpp>

#include "sipigw/base/text.hpp"

namespace sipigw::services {
namespace {

std::string local_name(std::string_view written) {
  return std::string(written.substr(written.find(':') + 1));
}

/// False if it is nested too deeply.
bool copy_element(const pugi::xml_node& node, std::size_t depth, XmlElement& element) {
  element.name = local_name(node.name());
  element.text = trim(node.text().get());
  for (const pugi::xml_attribute attribute : node.attributes()) {
    element.attributes.emplace_back(local_name(attribute.name()), attribute.value());
  }
  return depth <= XmlElement::max_depth &&
         std::all_of(node.begin(), node.end(), [&](const pugi::xml_node& child) {
           return child.type() != pugi::node_element ||
                  copy_element(child, depth + 1, element.children.emplace_back());
         });
}

}  // namespace

Result<XmlElement> XmlElement::parse(std::string_view document, std::string_view root) {
  if (document.size() > max_size) {
    return Error{fmt::format("it is larger than {} octets", max_size)};
  }
  pugi::xml_document tree;
  if (const auto result = tree.load_buffer(document.data(), document.size(),
                                           pugi::parse_default | pugi::parse_doctype);
      !result) {
    return Error{result.description()};
  }
  if (tree.find_child(
          [](const pugi::xml_node& node) { return node.type() == pugi::node_doctype; })) {
    return Error{"it has a document type declaration"};
  }
  XmlElement element;
  if (!copy_element(tree.document_element(), 1, element)) {
    return Error{fmt::format("it is nested more than {} deep", max_depth)};
  }
  return element.is(root) ? Result<XmlElement>(std::move(element))
                          : Error{fmt::format("its root is not {}", root)};
}

bool XmlElement::is(std::string_view other) const {
  return equals_ignoring_case(name, other);
}

const XmlElement& XmlElement::child(std::string_view wanted) const {
  static const XmlElement absent;
  const auto found =
      std::ranges::find_if(children, [&](const XmlElement& each) { return each.is(wanted); });
  return found == children.end() ? absent : *found;
}

std::string_view XmlElement::attribute(std::string_view wanted) const {
  for (const auto& [key, value] : attributes) {
    if (equals_ignoring_case(key, wanted)) {
      return value;
    }
  }
  return {};
}

std::string xml_field(std::string_view name, std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    escaped += c == '&' || c == '<' || c == '>' ? fmt::format("&#{};", int{c}) : std::string(1, c);
  }
  return fmt::format("<{0}>{1}</{0}>", name, escaped);
}

std::string xml_document(std::string_view root, std::string_view name_space,
                         std::string_view content) {
  return fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?><{0} xmlns="{1}">{2}</{0}>)", root,
                     name_space, content);
}

}  // namespace sipigw::services
