#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "sipigw/base/result.hpp"
#include "sipigw/sipmsg/message.hpp"
#include "sipigw/sipmsg/transport_address.hpp"

namespace sipigw::dialog {

/// The state of one dialog (RFC 3261 12). The fields are public so that it can be stored and
/// restored; change them through the functions.
struct Dialog {
  std::string call_id;
  std::string local_tag;
  /// Empty if the peer sent none (RFC 3261 12.1.1).
  std::string remote_tag;
  /// The From and To values of our requests, tags included.
  std::string local_party;
  std::string remote_party;
  /// A URI.
  std::string remote_target;
  /// The Route value of our requests, nearest proxy first; empty if there is none.
  std::string route_set;
  /// Of our last request; 0 before the first.
  std::uint32_t local_cseq = 0;
  std::optional<std::uint32_t> remote_cseq;

  /// RFC 3261 12.1.1. The error, such as a missing Contact, is fit for a 400.
  static Result<Dialog> as_uas(const sipmsg::Message& request, std::string_view local_tag);
  /// RFC 3261 12.1.2. Each fork's response makes its own dialog. A 2xx must be acknowledged however
  /// poor it is, so without a usable Contact the target is the INVITE's Request-URI, and only a
  /// fault in `invite` is an error.
  static Result<Dialog> as_uac(const sipmsg::Message& invite, const sipmsg::Message& response);

  /// Takes the route set and target anew from the 2xx that confirms our early dialog, and keeps
  /// the sequence numbers (RFC 3261 13.2.2.4).
  void confirm(const sipmsg::Message& response);

  /// Whether a request or response that we received belongs to this dialog.
  bool matches(const sipmsg::Message& received) const;

  /// Notes the CSeq of a received request other than ACK and CANCEL. False if it is out of order,
  /// which the caller answers with 500 (RFC 3261 12.2.2).
  [[nodiscard]] bool accept_cseq(const sipmsg::Message& request);

  /// Takes the Contact, if there is a usable one, of a re-INVITE or UPDATE or of the 2xx to ours.
  void refresh_target(const sipmsg::Message& received);

  /// The next request (RFC 3261 12.2.1.1). The caller adds Contact to a re-INVITE or UPDATE.
  sipmsg::Message make_request(sipmsg::Method method);
  /// The ACK of a 2xx to our INVITE with that sequence number (RFC 3261 13.2.2.4).
  sipmsg::Message make_ack(std::uint32_t invite_cseq) const;

  /// The first route, or else the remote target, if that is a numeric address. Where there is
  /// nothing, the caller uses the configured peer.
  std::optional<sipmsg::TransportAddress> next_hop() const;

  bool operator==(const Dialog&) const = default;
};

}  // namespace sipigw::dialog
