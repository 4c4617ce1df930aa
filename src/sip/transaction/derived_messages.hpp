#pragma once

#include "incoming.hpp"
#include "sipigw/sipmsg/transactions.hpp"

// The messages that the transaction layer makes from one of our requests.

namespace sipigw::sip {

/// The wire form of a request that has no Via, with ours on top (RFC 3261 18.1.1, RFC 3581).
std::string text_with_via(const Message& request, const TransportAddress& local,
                          std::string_view branch);

/// A 408 or 503 (RFC 3261 8.1.3.1).
Message local_response(const Message& request, sipmsg::ResponseOrigin origin);

/// RFC 3261 9.1
Message cancel_for(const Message& invite, const sipmsg::Headers& further_headers);

/// RFC 3261 17.1.1.3
Message ack_for_failure(const Message& invite, const Message& response);

}  // namespace sipigw::sip
