#include "sipigw/lab/trace.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "sipigw/base/text.hpp"

namespace sipigw::lab {
namespace {

using std::chrono::microseconds;

constexpr std::array<std::string_view, 3> neighbour_names{"carrier", "exchange", "media-gateway"};
constexpr std::array<std::string_view, 2> flow_names{"sent", "received"};

constexpr std::size_t time_width = 6;
constexpr std::size_t gateway_column = 38;
constexpr std::array<std::size_t, 3> neighbour_columns{7, 85, 99};

constexpr std::size_t fraction_digits = 6;
constexpr std::int64_t per_second = 1'000'000;

std::string_view take_until(std::string_view& text, char separator) {
  const std::string_view word = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(word.size() + 1, text.size()));
  return word;
}

template <typename Enum, std::size_t Count>
std::optional<Enum> named(const std::array<std::string_view, Count>& names, std::string_view name) {
  const auto found = std::ranges::find(names, name);
  return found == names.end() ? std::nullopt
                              : std::optional(static_cast<Enum>(found - names.begin()));
}

std::string arrow(std::string label, std::size_t length, bool rightwards) {
  const std::size_t room = length - 4;
  if (label.size() > room) {
    label.replace(room - 3, std::string::npos, "...");
  }
  std::string line = (rightwards ? "- " : "< ") + label + " ";
  line.resize(length, '-');
  line.back() = rightwards ? '>' : '-';
  return line;
}

}  // namespace

Result<TraceLine> TraceLine::parse(std::string_view text) {
  const auto seconds = parse_number<std::uint32_t>(take_until(text, '.'));
  const std::string_view fraction_text = take_until(text, ' ');
  const auto fraction = parse_number<std::uint32_t>(fraction_text);
  const auto neighbour = named<Neighbour>(neighbour_names, take_until(text, ' '));
  const auto flow = named<Flow>(flow_names, take_until(text, ' '));
  if (!seconds || !fraction || fraction_text.size() != fraction_digits || !neighbour || !flow) {
    return Error{"expected a line such as \"1700000000.123456 exchange sent ANM\""};
  }
  return TraceLine{WallTime(std::chrono::seconds(*seconds) + microseconds(*fraction)), *neighbour,
                   *flow, std::string(text)};
}

std::string TraceLine::to_string() const {
  const auto count = std::chrono::floor<microseconds>(time.time_since_epoch()).count();
  return fmt::format("{}.{:06} {} {} {}", count / per_second, count % per_second,
                     neighbour_names.at(static_cast<std::size_t>(neighbour)),
                     flow_names.at(static_cast<std::size_t>(flow)), printable(summary));
}

std::string Ladder::heading() {
  return fmt::format("{:7}{:28}{:43}{:9}{}", "time", "carrier", "sipigw", "exchange",
                     "media gateway");
}

std::string Ladder::row(const TraceLine& line) {
  origin_ = origin_.value_or(line.time);
  const std::chrono::duration<double> elapsed = std::max(line.time, *origin_) - *origin_;
  std::string row = fmt::format("{:6.3f}", elapsed.count()).substr(0, time_width);
  row.resize(neighbour_columns.back() + 1, ' ');
  row[gateway_column] = '|';
  for (const std::size_t column : neighbour_columns) {
    row[column] = '|';
  }

  const std::size_t column = neighbour_columns.at(static_cast<std::size_t>(line.neighbour));
  const auto [left, right] = std::minmax(column, gateway_column);
  const bool rightwards = (line.flow == Flow::sent) == (column == left);
  const std::size_t length = right - left - 1;
  return row.replace(left + 1, length, arrow(printable(line.summary), length, rightwards));
}

}  // namespace sipigw::lab
