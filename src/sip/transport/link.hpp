#pragma once

#include <memory>
#include <string_view>

#include "sipigw/m3ua/association.hpp"
#include "sipigw/net/stream.hpp"
#include "sipigw/sipmsg/codes.hpp"

namespace sipigw::sip {

/// RFC 5626 3.5.1
inline constexpr std::string_view ping = "\r\n\r\n";
inline constexpr std::string_view pong = "\r\n";

inline constexpr std::size_t max_unsent_octets = std::size_t{4} << 20U;

/// Carries whole SIP messages over one TCP, TLS or SCTP connection. No call to it calls its user.
class Link {
 public:
  class User {
   public:
    virtual ~User() = default;

    /// Not for an accepted TCP or SCTP connection, which is established from the start.
    virtual void on_established() = 0;
    /// Any octets have come, even less than a message.
    virtual void on_heard() = 0;
    /// A message or a ping.
    virtual void on_message(std::string_view text) = 0;
    /// Nothing tells where the next message begins, so the link closes.
    virtual void on_unframed(std::string_view head, sipmsg::Status refusal,
                             std::string_view cause) = 0;
    /// The last call, which may destroy the link.
    virtual void on_closed(std::string_view cause) = 0;
  };

  /// The kernel ends a stream whose output the peer's host has not acknowledged for that long.
  static std::unique_ptr<Link> over(std::unique_ptr<net::StreamConnection> stream,
                                    Duration longest_unacknowledged);
  static std::unique_ptr<Link> over(std::unique_ptr<m3ua::Association> association);

  virtual ~Link() = default;

  virtual void start(User& user) = 0;
  /// What is sent before it is established waits for that. False if too much waits, or it is
  /// closing.
  virtual bool send(std::string_view text) = 0;
  /// It calls its user no more, and is fit only to be destroyed.
  virtual void abort() = 0;
  /// Of TCP and TLS, those that the kernel has not taken.
  virtual std::size_t unsent_octets() const = 0;
};

}  // namespace sipigw::sip
