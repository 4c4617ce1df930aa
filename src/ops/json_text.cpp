// nlohmann-json is slow to compile, so only this file includes it.
#include <algorithm>
#include <nlohmann/json.hpp>

#include "sipigw/ops/json.hpp"

namespace sipigw::ops {
namespace {

using Library = nlohmann::json;

class Builder final : public Library::json_sax_t {
 public:
  Json root;
  std::string problem = "it is nested too deeply";

  bool null() override { return add({}); }
  bool boolean(bool value) override { return add(value); }
  bool number_integer(number_integer_t value) override { return add(value); }
  bool number_unsigned(number_unsigned_t value) override {
    return value > INT64_MAX ? add(std::to_string(value)) : add(value);
  }
  bool number_float(number_float_t /*value*/, const string_t& text) override { return add(text); }
  bool string(string_t& text) override { return add(text); }
  bool binary(binary_t& /*octets*/) override { return false; }
  bool start_object(std::size_t /*size*/) override { return open(Json::object()); }
  bool start_array(std::size_t /*size*/) override { return open(Json::array()); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }
  bool key(string_t& text) override {
    open_.back().key = text;
    return true;
  }
  bool parse_error(std::size_t position, const std::string& /*token*/,
                   const Library::exception& /*error*/) override {
    problem = "its syntax fails at character " + std::to_string(position);
    return false;
  }

 private:
  bool open(Json container) {
    open_.push_back({"", std::move(container)});
    return open_.size() <= Json::max_depth;
  }

  bool close() {
    Json closed = std::move(open_.back().value);
    open_.pop_back();
    return add(std::move(closed));
  }

  bool add(Json value) {
    if (open_.empty()) {
      root = std::move(value);
    } else if (auto& [next_key, parent] = open_.back(); parent.kind() == Json::Kind::array) {
      parent.add(std::move(value));
    } else {
      parent.add(std::move(next_key), std::move(value));
    }
    return true;
  }

  /// Each container, with the key of its next member.
  std::vector<Json::Member> open_;
};

void write_text(const std::string& text, std::string& out) {
  if (std::ranges::all_of(text,
                          [](char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\'; })) {
    out.append(1, '"').append(text).append(1, '"');
  } else {
    out += Library(text).dump(-1, ' ', true, Library::error_handler_t::replace);
  }
}

void write(const Json& value, std::string& out) {
  std::string_view separator;
  switch (value.kind()) {
    case Json::Kind::null:
      out += "null";
      break;
    case Json::Kind::boolean:
      out += value.is_true() ? "true" : "false";
      break;
    case Json::Kind::number:
      out += value.text().empty() ? std::to_string(value.number()) : value.text();
      break;
    case Json::Kind::text:
      write_text(value.text(), out);
      break;
    case Json::Kind::array:
      out += '[';
      for (const Json& item : value.items()) {
        out += std::exchange(separator, ", ");
        write(item, out);
      }
      out += ']';
      break;
    case Json::Kind::object:
      out += '{';
      for (const auto& [key, member] : value.members()) {
        out += std::exchange(separator, ", ");
        write_text(key, out);
        out += ": ";
        write(member, out);
      }
      out += '}';
      break;
  }
}

}  // namespace

Result<Json> Json::parse(std::string_view text) {
  Builder builder;
  if (!Library::sax_parse(text, &builder)) {
    return Error{"not valid JSON: " + builder.problem};
  }
  return std::move(builder.root);
}

std::string Json::dump() const {
  constexpr std::size_t size_of_a_record = 1024;
  std::string out;
  out.reserve(size_of_a_record);
  write(*this, out);
  return out;
}

}  // namespace sipigw::ops
