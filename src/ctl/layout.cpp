#include "layout.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "sipigw/base/text.hpp"

namespace sipigw::ctl {
namespace {

using ops::Json;

/// `lead` opens the first line, and as many spaces the others.
void write_outline(const Json& object, std::string lead, std::string& out) {
  for (const auto& [key, value] : object.members()) {
    out += lead + printable(key) + ":";
    lead.assign(lead.size(), ' ');
    if (!value.members().empty()) {
      out += '\n';
      write_outline(value, lead + "  ", out);
    } else if (!value.items().empty()) {
      out += '\n';
      for (const Json& item : value.items()) {
        if (item.members().empty()) {
          out += fmt::format("{}  - {}\n", lead, cell(item));
        }
        write_outline(item, lead + "  - ", out);
      }
    } else {
      out += fmt::format(" {}\n", cell(value));
    }
  }
}

}  // namespace

std::string cell(const Json& value) {
  if (value.kind() == Json::Kind::number || value.kind() == Json::Kind::boolean) {
    return value.dump();
  }
  std::string text = printable(value.text());
  for (const Json& item : value.items()) {
    text += (text.empty() ? "" : ", ") + cell(item);
  }
  return text.empty() ? "-" : text;
}

std::string elapsed(const Json& seconds) {
  if (seconds.is_null()) {
    return "-";
  }
  const std::int64_t minutes = seconds.number() / 60;
  const std::int64_t hours = minutes / 60;
  if (hours >= 24) {
    return fmt::format("{}d{:02}h", hours / 24, hours % 24);
  }
  if (hours > 0) {
    return fmt::format("{}h{:02}m", hours, minutes % 60);
  }
  return minutes > 0 ? fmt::format("{}m{:02}s", minutes, seconds.number() % 60)
                     : fmt::format("{}s", seconds.number());
}

std::string table(const std::vector<Row>& rows) {
  std::vector<std::size_t> widths;
  for (const Row& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t column = 0; column < row.size(); ++column) {
      widths[column] = std::max(widths[column], row[column].size());
    }
  }
  std::string text;
  for (const Row& row : rows) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      text += row[column];
      text.append(column + 1 < row.size() ? widths[column] + 2 - row[column].size() : 0, ' ');
    }
    text += '\n';
  }
  return text;
}

std::string outline(const Json& object) {
  std::string text;
  write_outline(object, "", text);
  return text;
}

}  // namespace sipigw::ctl
