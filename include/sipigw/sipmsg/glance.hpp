#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "sipigw/base/endpoint.hpp"
#include "sipigw/sipmsg/message.hpp"

namespace sipigw::sipmsg {

/// A request from UDP and its stateless refusal: read() and replies.hpp in one piece. A returned
/// view lasts as long as the Glance.
class Glance {
 public:
  struct Reply {
    std::string text;
    /// At the request's source address (RFC 3261 18.2.2, RFC 3581).
    std::uint16_t port = 0;
  };

  /// Nothing for a response, a request with a fault, or one that lacks what a reply needs.
  static std::optional<Glance> at(std::string_view datagram);

  std::string_view method() const { return request_.method_text; }
  std::string_view call_id() const { return request_.call_id(); }
  std::string_view from_tag() const { return request_.from_tag(); }
  std::string_view to_tag() const { return request_.to_tag(); }
  /// 0 if it cannot be read.
  std::uint32_t cseq() const;
  /// Of the top Via.
  std::string_view branch() const { return via_.branch(); }

  /// Without Via, From, To, Call-ID and CSeq.
  Message excerpt() const;
  /// `tag` goes into a To that has none.
  Reply reply(Status status, std::string_view tag, const Endpoint& source) const;

 private:
  Message request_;
  Via via_;
};

}  // namespace sipigw::sipmsg
