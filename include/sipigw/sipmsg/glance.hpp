#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "sipigw/base/endpoint.hpp"
#include "sipigw/sipmsg/message.hpp"

namespace sipigw::sipmsg {

/// A request from UDP and its stateless refusal: read() and replies.hpp in one piece. A returned
/// view refers to the datagram. It stays only for programs written against the last release.
class Glance {
 public:
  struct Reply {
    std::string text;
    /// At the request's source address (RFC 3261 18.2.2, RFC 3581).
    std::uint16_t port = 0;
  };

  /// Nothing for a response, and for a request that is faulty or written in an unusual way.
  static std::optional<Glance> at(std::string_view datagram);

  std::string_view method() const { return in_datagram(request_.method_text); }
  std::string_view call_id() const { return in_datagram(request_.call_id()); }
  std::string_view from_tag() const { return in_datagram(request_.from_tag()); }
  std::string_view to_tag() const { return in_datagram(request_.to_tag()); }
  /// 0 if it cannot be read.
  std::uint32_t cseq() const;
  /// Of the top Via.
  std::string_view branch() const { return in_datagram(via_.branch()); }

  /// Without Via, From, To, Call-ID and CSeq.
  Message excerpt() const;
  /// `tag` goes into a To that has none.
  Reply reply(Status status, std::string_view tag, const Endpoint& source) const;

 private:
  std::string_view in_datagram(std::string_view piece) const;

  std::string_view datagram_;
  Message request_;
  Via via_;
};

}  // namespace sipigw::sipmsg
