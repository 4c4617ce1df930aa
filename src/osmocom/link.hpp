#pragma once

#include <optional>

#include "library.hpp"
#include "sipigw/m3ua/codec.hpp"
#include "sipigw/m3ua/routes.hpp"
#include "sipigw/net/descriptor.hpp"
#include "sipigw/osmocom/network.hpp"

namespace sipigw::osmocom {

/// One ASP of the library, whose socket our loop watches. Each message is looked at before the
/// library may read it: that keeps from it what would make it abort, and yields the states of
/// destinations, which it gives to no user but SCCP.
class Link {
 public:
  /// What the links of a network share.
  struct Context {
    const m3ua::NetworkSettings& settings;
    m3ua::Users& users;
    net::EventLoop& loop;
    Log& log;
    FaultLog bad_messages;
    /// Follows each call into the library.
    std::function<void()> look_soon;
  };

  /// The library's own send queue has no limit.
  static constexpr std::size_t max_queued = 20'000;

  Link(Context& context, osmo_ss7_as& server, const LinkSettings& settings, net::Descriptor poller);
  Link(const Link&) = delete;
  Link& operator=(const Link&) = delete;
  ~Link();

  /// Catches up with what the library has done to the ASP and its socket.
  void look();

  const m3ua::LinkStatus& status() const { return status_; }
  m3ua::RouteState route_to(m3ua::PointCode remote) const;
  /// Counts DATA that is about to be sent; false if it is too long or the queue is full.
  bool admit(ByteView payload);

 private:
  void restart();
  m3ua::LinkState state_in_library() const;
  void follow_state();
  void follow_socket();
  void serve();
  bool screen(int socket);
  bool is_for_library(ByteView octets);
  void refuse(ByteView octets, const m3ua::Fault& fault);

  Context& context_;
  osmo_ss7_asp* asp_;
  m3ua::LinkStatus status_;
  m3ua::Routes routes_;
  std::size_t queued_ = 0;
  /// Within a message that is too long.
  bool is_skipping_ = false;
  /// The library closes and replaces its socket unannounced, which an epoll set of ours survives.
  net::Descriptor poller_;
  net::Watch watch_;
};

}  // namespace sipigw::osmocom
