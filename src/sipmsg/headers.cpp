#include "sipigw/sipmsg/headers.hpp"

#include <algorithm>
#include <array>

#include "address_syntax.hpp"
#include "sipigw/base/text.hpp"

namespace sipigw::sipmsg {
namespace {

struct CompactForm {
  char letter;
  std::string_view name;
};

// RFC 3261 7.3.3 and the IANA registry of header fields
constexpr auto compact_forms = std::to_array<CompactForm>({
    {'a', "Accept-Contact"},
    {'b', "Referred-By"},
    {'c', "Content-Type"},
    {'d', "Request-Disposition"},
    {'e', "Content-Encoding"},
    {'f', "From"},
    {'i', "Call-ID"},
    {'j', "Reject-Contact"},
    {'k', "Supported"},
    {'l', "Content-Length"},
    {'m', "Contact"},
    {'o', "Event"},
    {'r', "Refer-To"},
    {'s', "Subject"},
    {'t', "To"},
    {'u', "Allow-Events"},
    {'v', "Via"},
    {'x', "Session-Expires"},
    {'y', "Identity"},
});

std::string_view expanded(std::string_view name) {
  const auto* const form =
      std::ranges::find(compact_forms, to_lower(name[0]), &CompactForm::letter);
  return form == compact_forms.end() ? name : form->name;
}

inline std::string_view full_name(std::string_view name) {
  return name.size() == 1 ? expanded(name) : name;
}

auto named(std::string_view name) {
  return [full = full_name(name)](const Header& field) {
    return equals_ignoring_case(full_name(field.name), full);
  };
}

void append_list_items(std::vector<std::string_view>& items, std::string_view value) {
  char closer = 0;  // of the quotes or brackets that we are in
  std::size_t start = 0;
  const auto end_item = [&](std::size_t end) {
    if (const std::string_view item = trim(value.substr(start, end - start)); !item.empty()) {
      items.push_back(item);
    }
    start = end + 1;
  };
  for (std::size_t at = 0; at < value.size(); ++at) {
    const char c = value[at];
    if (closer == '"' && c == '\\') {
      ++at;
    } else if (closer != 0) {
      closer = c == closer ? '\0' : closer;
    } else if (c == '"' || c == '<') {
      closer = c == '<' ? '>' : '"';
    } else if (c == ',') {
      end_item(at);
    }
  }
  end_item(value.size());
}

bool holds_addresses(std::string_view name) {
  constexpr auto names = std::to_array<std::string_view>(
      {"From", "To", "Contact", "Route", "Record-Route", "P-Asserted-Identity",
       "P-Preferred-Identity", "P-Called-Party-ID", "Remote-Party-ID", "Diversion", "History-Info",
       "Referred-By", "Refer-To", "Reply-To"});
  return std::ranges::any_of(
      names, [name](std::string_view each) { return same_header_name(name, each); });
}

void append_addresses(std::vector<std::string_view>& items, std::string_view list) {
  while (!list.empty()) {
    const std::size_t end = end_of_first_address(list);
    if (const std::string_view item = trim(list.substr(0, end)); !item.empty()) {
      items.push_back(item);
    }
    list = trim(list.substr(std::min(end + 1, list.size())));
  }
}

}  // namespace

bool same_header_name(std::string_view left, std::string_view right) {
  return equals_ignoring_case(full_name(left), full_name(right));
}

std::vector<std::string_view> split_list(std::string_view value) {
  std::vector<std::string_view> items;
  append_list_items(items, value);
  return items;
}

std::optional<std::string_view> Headers::get(std::string_view name) const {
  const auto field = std::ranges::find_if(fields_, named(name));
  if (field == fields_.end()) {
    return std::nullopt;
  }
  return field->value;
}

std::vector<std::string_view> Headers::get_all(std::string_view name) const {
  std::vector<std::string_view> values;
  for (const Header& field : fields_) {
    if (same_header_name(field.name, name)) {
      values.emplace_back(field.value);
    }
  }
  return values;
}

std::vector<std::string_view> Headers::get_list(std::string_view name) const {
  std::vector<std::string_view> items;
  for (const Header& field : fields_) {
    if (!same_header_name(field.name, name)) {
      continue;
    }
    if (holds_addresses(name)) {
      append_addresses(items, field.value);
    } else {
      append_list_items(items, field.value);
    }
  }
  return items;
}

bool Headers::lists(std::string_view name, std::string_view token) const {
  return std::ranges::any_of(
      get_list(name), [token](std::string_view item) { return equals_ignoring_case(item, token); });
}

void Headers::add(std::string_view name, std::string_view value) {
  constexpr std::size_t usual_count = 12;
  Header field{std::string(name), std::string(value)};  // the views may point into fields_
  if (fields_.capacity() == 0) {
    fields_.reserve(usual_count);
  }
  fields_.push_back(std::move(field));
}

void Headers::set(std::string_view name, std::string_view value) {
  const auto first = std::ranges::find_if(fields_, named(name));
  if (first == fields_.end()) {
    add(name, value);
    return;
  }
  first->value = value;
  fields_.erase(std::remove_if(first + 1, fields_.end(), named(first->name)), fields_.end());
}

void Headers::replace_first(std::string_view name, std::string value) {
  if (const auto first = std::ranges::find_if(fields_, named(name)); first != fields_.end()) {
    first->value = std::move(value);
  }
}

void Headers::remove(std::string_view name) {
  std::erase_if(fields_, named(name));
}

}  // namespace sipigw::sipmsg
