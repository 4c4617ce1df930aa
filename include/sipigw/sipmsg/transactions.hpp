#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "sipigw/base/strong_id.hpp"
#include "sipigw/sipmsg/message.hpp"
#include "sipigw/sipmsg/transport_address.hpp"

// The port between the core, which keeps dialogs, and the edge, which keeps transactions
// (RFC 3261 17). Every call is made on the core's thread, and neither side calls back from inside
// a call to it. The layer guarantees:
//
// As server
// - A request is delivered once, with well-formed Via, From, To, Call-ID and CSeq; of a BYE's From
//   and To, only the tags. Its retransmissions get the last response. An INVITE gets 100 Trying.
// - A 2xx to an INVITE is retransmitted until its ACK. Then exactly one of on_ack() and
//   on_ack_timeout() follows. The ACK of any other response is absorbed.
// - A request that has already come by another path gets 482 (RFC 3261 8.2.2.2).
// - A CANCEL gets 200 if it matches an INVITE, and 481 if not or if a 2xx has been sent.
//
// As client
// - Every request given to send_request() gets exactly one final response, a local one if need be.
//   Besides, for 64*T1 after an INVITE's first 2xx, each 2xx with a new To tag is delivered once.
// - A final response other than 2xx is acknowledged. The ACK given to send_ack() is repeated
//   whenever its 2xx is retransmitted.
// - A CANCEL, and a BYE even after its local 503, is tried for 64*T1 while its next hop is away.
// - A cancelled INVITE with no final response 64*T1 after the CANCEL ends with a local 408.
//
// Ids are never 0 and never reused, and using one whose transaction has ended is harmless.

namespace sipigw::sipmsg {

using ServerTransactionId = StrongId<struct ServerTransactionTag, std::uint64_t>;
using ClientTransactionId = StrongId<struct ClientTransactionTag, std::uint64_t>;

/// Any number by which the user finds who sent a request. It comes back with each response.
using Owner = std::uint64_t;

enum class ResponseOrigin : std::uint8_t {
  peer,
  timeout,            ///< a local 408
  transport_failure,  ///< a local 503: the request could not be sent (RFC 3261 8.1.3.1)
};

/// Where a request within a dialog may go. Each address is tried in turn until one gives a response
/// other than 503 (RFC 3263 4.3). An ACK, which gets no response, goes on to the next if it is
/// refused, or if its 2xx keeps coming.
struct NextHops {
  /// The first Route or the Request-URI comes first. If it has an IP address, this is it.
  std::optional<TransportAddress> numeric;
  /// If it has a host name, these are the name's addresses in DNS, and of those first the ones on
  /// the host of `address`, since no other server may know the dialog.
  std::optional<Uri> named;
  /// For the addresses of `named`: each as it is to be tried, or nothing if the call must not go
  /// there. It runs after the look-up, when the call may be gone.
  std::function<std::optional<TransportAddress>(const TransportAddress&)> screen;
  /// Next, the source of a connection that the peer has made, but only while that is open.
  std::optional<TransportAddress> connection;
  /// Where the peer listens.
  TransportAddress address;
  /// The last resort, where it may listen instead.
  std::optional<TransportAddress> alternative;
};

class TransactionLayer {
 public:
  virtual ~TransactionLayer() = default;

  /// `response` holds only the status, the To tag (Message::set_to_tag), further headers and the
  /// body. The layer supplies Via, From, To, Call-ID, CSeq and, in a 101 to 299 to an INVITE,
  /// Record-Route. A To tag in the request, or else the first one given, holds for the whole
  /// transaction; a final response with none gets a random one.
  virtual void respond(ServerTransactionId id, Message response) = 0;

  /// `request` is complete but for Via, and is neither ACK nor CANCEL. It goes to `next_hop`
  /// whatever its Request-URI and Route say.
  virtual ClientTransactionId send_request(Message request, const TransportAddress& next_hop,
                                           Owner owner) = 0;

  /// Acknowledges a 2xx. `ack` is complete but for Via.
  virtual void send_ack(Message ack, const TransportAddress& next_hop) = 0;

  // As send_request() and send_ack(), with a choice of next hops.
  virtual ClientTransactionId route_request(Message request, const NextHops& hops, Owner owner) {
    return send_request(std::move(request), hops.numeric.value_or(hops.address), owner);
  }
  virtual void route_ack(Message ack, const NextHops& hops) {
    send_ack(std::move(ack), hops.numeric.value_or(hops.address));
  }

  /// Cancels an INVITE, with further headers such as Reason. The CANCEL is held back until a
  /// provisional response has come (RFC 3261 9.1), and its own response is not reported.
  virtual void cancel(ClientTransactionId id, Headers headers) = 0;

  /// Sends once, without a transaction, the complete 2xx to an INVITE of an earlier run. Its ACK
  /// comes to on_stray_ack(). False if it cannot.
  virtual bool repeat_answer(const Message& /*response*/, const TransportAddress& /*destination*/) {
    return false;
  }

  /// The listener that requests to `next_hop` leave from, for Contact; nothing if none fits.
  virtual std::optional<TransportAddress> local_address(const TransportAddress& next_hop) const = 0;
};

class TransactionUser {
 public:
  virtual ~TransactionUser() = default;

  /// Any request but ACK and CANCEL. The user owes it a final response.
  virtual void on_request(ServerTransactionId id, const Message& request,
                          const TransportAddress& source, const TransportAddress& local) = 0;

  /// The ACK of the 2xx sent on `id`.
  virtual void on_ack(ServerTransactionId id, const Message& ack) = 0;

  /// The 2xx sent on `id` had no ACK in 64*T1. The user should send BYE (RFC 3261 13.3.1.4).
  virtual void on_ack_timeout(ServerTransactionId id) = 0;

  /// The INVITE `id` is cancelled. The layer has answered the CANCEL; the user sends the 487,
  /// unless a final response of its own has crossed this event. A crossing 2xx ends in on_ack() or
  /// on_ack_timeout() like any other.
  virtual void on_cancel(ServerTransactionId id, const Message& cancel) = 0;

  /// Any response, 100 included. A local one has the request's From, To, Call-ID and CSeq.
  virtual void on_response(ClientTransactionId id, Owner owner, const Message& response,
                           ResponseOrigin origin) = 0;

  /// A 2xx to an INVITE that matches no transaction, such as one of an earlier run. Any peer may
  /// have sent it.
  virtual void on_stray_answer(const Message& /*response*/) {}
  /// An ACK from a known source that matches no transaction.
  virtual void on_stray_ack(const Message& /*ack*/) {}

  /// Where the sender of that INVITE listens. The layer asks after on_request(), in case the
  /// INVITE's connection is lost and the port in its Via cannot be reached.
  virtual std::optional<TransportAddress> where_caller_listens(ServerTransactionId /*id*/) {
    return std::nullopt;
  }
};

}  // namespace sipigw::sipmsg
