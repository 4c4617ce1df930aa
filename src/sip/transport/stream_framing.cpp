#include "stream_framing.hpp"

#include <algorithm>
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

Result<std::size_t> StreamFramer::size_of_next(std::string_view stream) {
  const std::string_view fresh = stream.substr(searched_ - std::min<std::size_t>(searched_, 2));
  const bool may_have_headers = searched_ == 0 || stream.size() > sipmsg::max_message_size ||
                                fresh.find("\n\r\n") != std::string_view::npos ||
                                fresh.find("\n\n") != std::string_view::npos;
  const auto size = size_ == 0 && may_have_headers ? sip::size_of_next(stream) : size_;
  const bool is_whole = !size || (*size != 0 && *size <= stream.size());
  searched_ = is_whole ? 0 : stream.size();
  size_ = is_whole ? 0 : *size;
  return size;
}

}  // namespace sipigw::sip
