#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "sipigw/base/endpoint.hpp"
#include "sipigw/sipmsg/message.hpp"

namespace sipigw::sipmsg {

/// Enough of a request from UDP to refuse it, at a fraction of the cost of parse(). It refers to
/// the datagram, and checks less than parse() does.
class Glance {
 public:
  struct Reply {
    std::string text;
    /// At the request's source address (RFC 3261 18.2.2, RFC 3581).
    std::uint16_t port = 0;
  };

  /// Nothing for a response, and for a request that is written in an unusual way.
  static std::optional<Glance> at(std::string_view datagram);

  std::string_view method() const { return method_; }
  std::string_view call_id() const { return call_id_; }
  std::string_view from_tag() const { return from_tag_; }
  std::string_view to_tag() const { return to_tag_; }
  /// 0 if it cannot be read.
  std::uint32_t cseq() const { return cseq_; }
  /// Of the top Via.
  std::string_view branch() const { return branch_; }

  /// Without Via, From, To, Call-ID and CSeq.
  Message excerpt() const;
  /// `tag` goes into a To that has none.
  Reply reply(Status status, std::string_view tag, const Endpoint& source) const;

 private:
  enum class Role : std::uint8_t { via, from, to, call_id, cseq, other };

  struct Field {
    std::string_view name;
    std::string_view value;
    Role role = Role::other;
  };

  static Role role_of(std::string_view name);
  std::span<const Field> fields() const { return std::span(fields_).first(field_count_); }
  bool take_fields(std::string_view& text);
  bool take_first(const Field& field);
  bool take_via(std::string_view value);
  void append_top_via(std::string& out, const Endpoint& source) const;

  std::string_view method_;
  std::string_view request_uri_;
  std::string_view call_id_;
  std::string_view from_tag_;
  std::string_view to_tag_;
  std::uint32_t cseq_ = 0;
  std::string_view body_;
  std::array<Field, 48> fields_;
  std::size_t field_count_ = 0;

  // The first Via field, in parts
  std::string_view sent_by_;
  std::string_view host_;
  std::uint16_t port_ = 0;
  std::string_view via_parameters_;
  std::string_view branch_;
  std::string_view lower_vias_;
  bool wants_rport_ = false;
};

}  // namespace sipigw::sipmsg
