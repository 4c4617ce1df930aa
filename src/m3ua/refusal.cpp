#include <algorithm>

#include "sipigw/m3ua/codec.hpp"

namespace sipigw::m3ua {
namespace {

/// Judged by the header alone, because the rest may be malformed.
bool is_error_message(ByteView octets) {
  return octets.size() >= 4 && MessageType{ByteReader(octets.subspan(2)).u16()} == MessageType::err;
}

}  // namespace

std::optional<Message> refusal_of(ByteView octets, ErrorCode code, const Message& offender) {
  if (is_error_message(octets)) {
    return {};
  }
  const ByteView opening = octets.first(std::min<std::size_t>(octets.size(), 40));
  Message error{.type = MessageType::err,
                .error_code = code,
                .routing_contexts = offender.routing_contexts,
                .diagnostic_information = Bytes(opening.begin(), opening.end())};
  if (code == ErrorCode::invalid_network_appearance) {
    error.network_appearance = offender.network_appearance;
  }
  return error;
}

}  // namespace sipigw::m3ua
