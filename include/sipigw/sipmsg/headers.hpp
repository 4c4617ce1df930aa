#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace sipigw::sipmsg {

struct Header {
  std::string name;
  std::string value;

  bool operator==(const Header&) const = default;
};

/// Header fields in their order and spelling. Look-ups ignore case and take a compact form ("f")
/// for its full name ("From"). A returned view lasts until the next change.
class Headers {
 public:
  Headers() = default;
  Headers(std::initializer_list<Header> fields) : fields_(fields) {}

  /// The whole value of the first field of that name.
  std::optional<std::string_view> get(std::string_view name) const;
  /// The whole value of each field of that name.
  std::vector<std::string_view> get_all(std::string_view name) const;
  /// The items of a comma-separated list, over all fields of that name. In a header of addresses,
  /// a comma in an unquoted display name ends no item.
  std::vector<std::string_view> get_list(std::string_view name) const;
  bool has(std::string_view name) const { return get(name).has_value(); }
  /// Whether the list holds the token, in any case: `lists("Supported", "100rel")`.
  bool lists(std::string_view name, std::string_view token) const;

  void add(std::string_view name, std::string_view value);
  /// Leaves one field of that name, in the place of the first.
  void set(std::string_view name, std::string_view value);
  /// Changes only the first field of that name, if there is one.
  void replace_first(std::string_view name, std::string value);
  void remove(std::string_view name);
  void reserve(std::size_t count) { fields_.reserve(count); }

  auto begin() const { return fields_.begin(); }
  auto end() const { return fields_.end(); }
  std::size_t size() const { return fields_.size(); }
  bool empty() const { return fields_.empty(); }

  bool operator==(const Headers&) const = default;

 private:
  std::vector<Header> fields_;
};

bool same_header_name(std::string_view left, std::string_view right);

/// Splits at the commas outside quotes and angle brackets. Items are trimmed; empty ones are lost.
std::vector<std::string_view> split_list(std::string_view value);

}  // namespace sipigw::sipmsg
