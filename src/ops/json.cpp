#include "sipigw/ops/json.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace sipigw::ops {

Json::Json() = default;
Json::Json(Kind kind, std::int64_t number) : kind_(kind), number_(number) {}
Json::Json(std::string text) : kind_(Kind::text), text_(std::move(text)) {}
Json::Json(std::string_view text) : kind_(Kind::text), text_(text) {}
Json::Json(const char* text) : kind_(Kind::text), text_(text) {}
Json::Json(const Json& other) = default;
Json::Json(Json&& other) noexcept = default;
Json& Json::operator=(const Json& other) = default;
Json& Json::operator=(Json&& other) noexcept = default;
Json::~Json() = default;

Json Json::array() {
  return {Kind::array, 0};
}

Json Json::object(std::initializer_list<Member> members) {
  Json value(Kind::object, 0);
  value.members_.reserve(3 * members.size());  // Most objects are added to.
  value.members_ = members;
  return value;
}

Json Json::decimal(double number) {
  if (!std::isfinite(number)) {
    return {};
  }
  Json value(Kind::number, static_cast<std::int64_t>(std::clamp(number, -1e18, 1e18)));
  value.text_ = fmt::format("{}", number);
  return value;
}

Json Json::text_or_null(std::string_view text) {
  return text.empty() ? Json() : Json(text);
}

void Json::add(Json item) {
  items_.push_back(std::move(item));
}

void Json::add(std::string key, Json value) {
  members_.push_back({std::move(key), std::move(value)});
}

const Json& Json::operator[](std::string_view key) const {
  static const Json absent;
  const auto found = std::ranges::find(members_, key, &Member::key);
  return found == members_.end() ? absent : found->value;
}

}  // namespace sipigw::ops
