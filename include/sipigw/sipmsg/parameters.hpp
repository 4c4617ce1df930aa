#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace sipigw::sipmsg {

struct Parameter {
  std::string name;
  /// Without quotes and escapes. Empty for a flag such as "lr".
  std::string value;
  /// Written in quotes even if it is a token. Has no meaning in a URI.
  bool quoted = false;

  bool operator==(const Parameter&) const = default;
};

/// The ";name=value" pairs of a URI or a header value, in order. Look-ups ignore the name's case.
class Parameters {
 public:
  Parameters() = default;
  Parameters(std::initializer_list<Parameter> items) : items_(items) {}

  std::optional<std::string_view> get(std::string_view name) const;
  bool has(std::string_view name) const { return get(name).has_value(); }
  /// Whether the parameter has that value, in any case: `is("user", "phone")`.
  bool is(std::string_view name, std::string_view value) const;

  void add(Parameter parameter) { items_.push_back(std::move(parameter)); }
  void set(std::string_view name, std::string_view value = {});
  void remove(std::string_view name);

  auto begin() const { return items_.begin(); }
  auto end() const { return items_.end(); }
  bool empty() const { return items_.empty(); }

  bool operator==(const Parameters&) const = default;

 private:
  std::vector<Parameter> items_;
};

}  // namespace sipigw::sipmsg
