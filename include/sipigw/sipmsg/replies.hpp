#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "sipigw/base/endpoint.hpp"
#include "sipigw/sipmsg/message.hpp"
#include "sipigw/sipmsg/transport_address.hpp"

// What a response takes from its request.

namespace sipigw::sipmsg {

/// The first value of the first Via field.
Result<Via> top_via(const Message& message);

/// Gives the request's top Via, which `via` is, the `received` and `rport` of its source (RFC 3261
/// 18.2.1, RFC 3581). Whatever the sender wrote there itself is dropped.
void note_source(Message& request, const Via& via, const Endpoint& source);

/// The port at the source's address that gets the responses; with a connection, once that is lost
/// (RFC 3261 18.2.2). `maddr` is not obeyed, or anyone could aim our responses at any host.
std::uint16_t reply_port(const Via& via, const TransportAddress& source);

/// The header lines that each response repeats: Via, From, To, Call-ID and CSeq (RFC 3261 8.2.6.2),
/// in the request's order and spelling. The last lacks its line end.
std::string repeated_lines(const Message& request);

/// The wire form of a response that has none of those headers itself, or only a To for its tag.
/// `added_tag` is empty if To is to stay as it is.
std::string reply_text(const Message& response, std::string_view repeated_lines,
                       std::string_view added_tag);

}  // namespace sipigw::sipmsg
