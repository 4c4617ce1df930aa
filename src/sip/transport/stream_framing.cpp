#include "stream_framing.hpp"

#include <optional>

#include "sipigw/base/text.hpp"
#include "sipigw/sipmsg/message.hpp"

namespace sipigw::sip {

Result<std::size_t> size_of_next(std::string_view stream) {
  std::optional<std::string_view> length;
  for (std::size_t start = 0, end = stream.find('\n'); end != std::string_view::npos;
       start = end + 1, end = stream.find('\n', start)) {
    const std::string_view line = stream.substr(start, end - start);
    if (line.empty() || line == "\r") {
      if (!length) {
        return Error{"message lacks Content-Length on a stream"};
      }
      const auto octets = parse_number<std::uint32_t>(*length);
      return octets ? Result<std::size_t>(end + 1 + *octets) : Error{"bad Content-Length"};
    }
    if (line.starts_with(' ') || line.starts_with('\t')) {  // RFC 3261 7.3.1
      length = length && length->empty() ? trim(line) : length;
    } else if (const std::size_t colon = line.find(':');
               !length && colon != std::string_view::npos &&
               sipmsg::same_header_name(trim(line.substr(0, colon)), "Content-Length")) {
      length = trim(line.substr(colon + 1));
    }
  }
  return stream.size() > sipmsg::max_message_size ? stream.size() : 0;
}

}  // namespace sipigw::sip
