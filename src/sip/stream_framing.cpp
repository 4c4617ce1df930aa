#include "stream_framing.hpp"

#include <fmt/core.h>

#include "sipigw/base/text.hpp"
#include "sipigw/sipmsg/message.hpp"

namespace sipigw::sip {

Result<std::size_t> size_of_next(std::string_view stream) {
  constexpr std::string_view blank_line = "\r\n\r\n";
  const std::size_t end = stream.find(blank_line);
  if (end == std::string_view::npos) {
    return std::size_t{0};
  }
  const auto lines = split(stream.substr(0, end), '\n');
  for (std::size_t index = 0; index < lines.size(); ++index) {
    const std::string_view line = lines[index];
    const std::size_t colon = line.find(':');
    if (colon == std::string_view::npos || line.starts_with(' ') || line.starts_with('\t') ||
        !sipmsg::same_header_name(trim(line.substr(0, colon)), "Content-Length")) {
      continue;
    }
    const std::string_view value = trim(line.substr(colon + 1));
    const bool is_folded = value.empty() && index + 1 < lines.size();
    const auto length = parse_number<std::uint16_t>(is_folded ? trim(lines[index + 1]) : value);
    if (!length || end + blank_line.size() + *length > sipmsg::max_message_size) {
      return Error{fmt::format("Content-Length is bad, or makes more than {} octets",
                               sipmsg::max_message_size)};
    }
    return end + blank_line.size() + *length;
  }
  return Error{"message lacks Content-Length on a stream"};
}

}  // namespace sipigw::sip
