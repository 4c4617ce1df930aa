#include "sipigw/sipmsg/parameters.hpp"

#include <algorithm>

#include "sipigw/base/text.hpp"

namespace sipigw::sipmsg {
namespace {

auto parameter_named(std::string_view name) {
  return [name](const Parameter& item) { return equals_ignoring_case(item.name, name); };
}

}  // namespace

std::optional<std::string_view> Parameters::get(std::string_view name) const {
  const auto item = std::ranges::find_if(items_, parameter_named(name));
  if (item == items_.end()) {
    return std::nullopt;
  }
  return item->value;
}

bool Parameters::is(std::string_view name, std::string_view value) const {
  const auto found = get(name);
  return found && equals_ignoring_case(*found, value);
}

void Parameters::set(std::string_view name, std::string_view value) {
  const auto item = std::ranges::find_if(items_, parameter_named(name));
  if (item == items_.end()) {
    add({std::string(name), std::string(value)});
  } else {
    item->value = value;
  }
}

void Parameters::remove(std::string_view name) {
  std::erase_if(items_, parameter_named(name));
}

}  // namespace sipigw::sipmsg
