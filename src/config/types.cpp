#include "types.hpp"

#include <array>
#include <optional>

#include "sipigw/base/text.hpp"
#include "sipigw/config/text_file.hpp"
#include "spelling.hpp"

namespace sipigw::config {
namespace {

using namespace std::chrono_literals;

std::string as_it_is(const std::string& text) {
  return text;
}

bool is_name(std::string_view text) {
  constexpr std::size_t longest = 64;
  return !text.empty() && text.size() <= longest && std::ranges::all_of(text, [](char c) {
    return is_digit(c) || (to_lower(c) >= 'a' && to_lower(c) <= 'z') || c == '-' || c == '_' ||
           c == '.';
  });
}

struct Unit {
  std::string_view symbol;
  Duration length;
};
constexpr auto units = std::to_array<Unit>({{"h", 1h}, {"min", 1min}, {"s", 1s}, {"ms", 1ms}});

std::optional<Duration> parse_duration(std::string_view text) {
  const std::size_t unit_at = std::min(text.find_first_not_of("0123456789."), text.size());
  const std::string symbol = to_lower(trim(text.substr(unit_at)));
  const auto* const unit = std::ranges::find(units, symbol, &Unit::symbol);
  const auto parts = split(text.substr(0, unit_at), '.');
  const std::string_view decimals = parts.size() == 2 ? parts[1] : "0";
  const auto whole = parse_number<std::uint32_t>(parts[0]);
  if (unit == units.end() || !whole || parts.size() > 2 || decimals.size() > 3 ||
      !all_digits(decimals)) {
    return std::nullopt;
  }
  const auto thousandths = *parse_number<unsigned>(fmt::format("{:0<3}", decimals));
  const Duration fraction = unit->length * thousandths;
  if (fraction % 1000 != 0ms) {
    return std::nullopt;
  }
  return unit->length * *whole + fraction / 1000;
}

Outcome check_side(const Endpoint& address, Side side) {
  if (side == Side::remote && (address.address.is_unspecified() || address.port == 0)) {
    return Error{fmt::format("nothing can be sent to {}; give the neighbour's own address and port",
                             address.to_string())};
  }
  return Done{};
}

}  // namespace

Type<std::size_t> word_among(const std::vector<std::string>& words,
                             const std::vector<std::string>& unsupported) {
  std::string listed;
  for (const std::string& word : words) {
    listed += fmt::format("{}`{}`", listed.empty() ? "" : ", ", word);
  }
  return {listed,
          [words, unsupported](std::string_view written) -> Result<std::size_t> {
            const std::string word = to_lower(written);
            if (const auto found = std::ranges::find(words, word); found != words.end()) {
              return static_cast<std::size_t>(found - words.begin());
            }
            const bool is_known = std::ranges::find(unsupported, word) != unsupported.end();
            return Error{fmt::format("'{}' is not {}; use {}", written,
                                     is_known ? "supported" : "a valid value", one_of(words))};
          },
          [words](std::size_t position) { return words.at(position); },
          {Form::Base::word, words}};
}

Result<std::uint64_t> parse_in_range(std::string_view text, std::uint64_t least,
                                     std::uint64_t most) {
  const auto value = parse_number<std::uint64_t>(text);
  if (!value || *value < least || *value > most) {
    return Error{
        fmt::format("'{}' is not valid; write a whole number from {} to {}", text, least, most)};
  }
  return *value;
}

Type<std::string> text(std::string type_name, bool (*is_valid)(std::string_view),
                       std::string remedy) {
  auto parse = [type_name, is_valid,
                advice = std::move(remedy)](std::string_view written) -> Result<std::string> {
    if (!is_valid(written)) {
      return Error{fmt::format("'{}' is not a valid {}; {}", written, type_name, advice)};
    }
    return std::string(written);
  };
  return {std::move(type_name), std::move(parse), as_it_is};
}

Type<std::string> any_text() {
  return text("text", [](std::string_view /*written*/) { return true; }, "");
}

Type<std::string> name() {
  return text("name", is_name, "use 1 to 64 ASCII letters, digits, '-', '_' and '.'");
}

Type<std::string> path() {
  const auto is_path = [](std::string_view written) {
    return !written.empty() && written.find('\0') == std::string_view::npos;
  };
  return text("path", is_path, "write it like /var/lib/sipigw");
}

Type<std::string> plain_file() {
  return checked(path(), [](const std::string& file) { return check_is_plain_file(file); });
}

Type<std::string> name_in(std::string section, std::vector<std::string> defined) {
  return {
      fmt::format("name in `{}`", section),
      [where = std::move(section),
       names = std::move(defined)](std::string_view written) -> Result<std::string> {
        if (std::ranges::find(names, written) == names.end()) {
          return Error{fmt::format("'{}' is not defined under {}; {}", written, where,
                                   names.empty() ? "define it there" : suggestion(written, names))};
        }
        return std::string(written);
      },
      as_it_is};
}

Type<std::string> e164(std::size_t least_digits) {
  return {"`+` and digits",
          [least_digits](std::string_view written) -> Result<std::string> {
            constexpr std::size_t most_digits = 15;  // E.164 6.1
            const std::string_view digits = written.substr(written.empty() ? 0 : 1);
            if ((!written.empty() && written[0] != '+') || digits.starts_with('0') ||
                !std::ranges::all_of(digits, is_digit) || digits.size() < least_digits ||
                digits.size() > most_digits) {
              return Error{
                  fmt::format("'{}' is not in +E.164 form; write '+' and up to {} digits, "
                              "the country code first, like +4930",
                              written, most_digits)};
            }
            return std::string(written);
          },
          as_it_is};
}

Type<bool> boolean() {
  return {"`true`, `false`",
          [](std::string_view written) -> Result<bool> {
            const std::string word = to_lower(written);
            const bool is_true = word == "true" || word == "yes" || word == "on";
            if (!is_true && word != "false" && word != "no" && word != "off") {
              return Error{fmt::format("'{}' is not a valid value; use true or false", written)};
            }
            return is_true;
          },
          [](bool value) { return value ? "true" : "false"; },
          {Form::Base::boolean}};
}

std::string to_string(Duration value) {
  const Unit& unit = *std::ranges::find_if(units, [&](const Unit& each) {
    return each.length == 1ms || (value >= each.length && value % each.length == 0ms);
  });
  return fmt::format("{}{}", value / unit.length, unit.symbol);
}

Type<Duration> duration(Duration least, Duration most) {
  return {"duration",
          [least, most](std::string_view written) -> Result<Duration> {
            const auto value = parse_duration(written);
            if (!value) {
              return Error{
                  fmt::format("'{}' is not a duration; write a number with the unit {}, like {}",
                              written, least < 1s ? "ms, s or min" : "s, min or h",
                              most >= std::chrono::days(7) ? "4h" : "20s")};
            }
            if (*value < least || *value > most) {
              return Error{fmt::format("'{}' is out of range; use {} to {}", written,
                                       to_string(least), to_string(most))};
            }
            return *value;
          },
          [](Duration value) { return to_string(value); },
          {Form::Base::duration}};
}

Type<m3ua::PointCode> point_code(m3ua::PointCodeWidth width) {
  return {"point code",
          [width](std::string_view written) { return m3ua::parse_point_code(written, width); },
          [](m3ua::PointCode code) { return m3ua::to_string(code); }};
}

Type<Endpoint> endpoint(Side side) {
  const auto parse = [side](std::string_view written) -> Result<Endpoint> {
    if (const auto address = IpAddress::parse(written); address && side == Side::local) {
      return Endpoint{*address, 0};
    }
    return Endpoint::parse(written);
  };
  return checked<Endpoint>(
      {side == Side::local ? "`ADDRESS[:PORT]`" : "`ADDRESS:PORT`", parse, &Endpoint::to_string},
      [side](const Endpoint& address) { return check_side(address, side); });
}

Type<sipmsg::TransportAddress> sip_address(Side side) {
  using sipmsg::TransportAddress;
  return checked<TransportAddress>(
      {"`udp:`, `tcp:`, `tls:`, `sctp:` or `sctp-udp:`, and `ADDRESS:PORT`",
       TransportAddress::parse, &TransportAddress::to_string},
      [side](const TransportAddress& address) { return check_side(address.endpoint, side); });
}

bool is_host_name(std::string_view text) {
  constexpr std::size_t longest = 253;
  const auto labels = split(text, '.');
  return text.size() <= longest && !all_digits(labels.back()) &&
         std::ranges::all_of(labels, [](std::string_view label) {
           return is_name(label) && label.size() < 64 && !label.starts_with('-');
         });
}

}  // namespace sipigw::config
