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
  /// The room beyond that for what the library answers by itself, such as BEAT ACK and ERR.
  static constexpr std::size_t max_answers = 1'000;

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
  void follow_notification(m3ua::NotifyStatus status);
  std::uint64_t queued() const { return handed_over_.current - written_; }
  bool has_room_for_answer();
  void serve();
  bool screen(int socket);
  bool is_for_library(ByteView octets);
  void refuse(ByteView octets, const m3ua::Fault& fault);

  Context& context_;
  osmo_ss7_asp* asp_;
  m3ua::LinkStatus status_;
  m3ua::Routes routes_;
  /// The library's count of all that it has queued, and how many of those have left the queue.
  const rate_ctr& handed_over_;
  std::uint64_t written_ = 0;
  /// The peer has ended the active state, and the library will not ask for it again.
  bool is_demoted_ = false;
  /// Another ASP has the traffic, and taking it back would start an endless contest.
  bool is_overridden_ = false;
  /// Within a message that is too long.
  bool is_skipping_ = false;
  /// The library closes and replaces its socket unannounced, which an epoll set of ours survives.
  net::Descriptor poller_;
  net::Watch watch_;
};

}  // namespace sipigw::osmocom
