#pragma once

#include <functional>

#include "link.hpp"

namespace sipigw::m3ua {

/// Our end of one link to a signalling gateway or IPSP (RFC 4666 4.3.4). It connects and comes up
/// by itself, and becomes active when its application server says so.
class Asp final : public Link {
 public:
  /// `on_change` follows each change of state.
  Asp(SignallingPoint& point, LinkSettings settings, std::function<void()> on_change);
  ~Asp() override;

  /// In the state `inactive`: sends ASPAC. Without an answer in T(ack) the link is inactive again,
  /// once it has renewed any registration.
  void activate();
  bool stands_by() const { return state() == LinkState::inactive && !is_withdrawn(); }
  /// Whether another ASP took over from this one and still has the traffic.
  bool is_overridden() const { return overridden_; }
  /// Whether the peer's last word is that the application server has no active ASP.
  bool is_called_for() const { return is_called_for_; }

 private:
  void connect();
  void on_connected() override;
  void on_lost(std::string_view cause) override;
  void deactivate() override;
  void request_up();
  void request_registration();
  void audit(bool is_of_all);
  void schedule_audit();
  void await_ack(MessageType request, TimerWheel::Action on_expiry);
  void enter(LinkState state);

  Verdict handle(const Message& message) override;
  Verdict on_aspup_ack(const Message& message);
  Verdict on_aspac_ack(const Message& message);
  void on_registration_response(const Message& message);
  void on_notify(NotifyStatus status);

  LinkSettings settings_;
  std::function<void()> on_change_;
  /// Times whatever the current state waits for.
  Timer timer_;
  Timer audit_timer_;
  Duration retry_delay_;
  bool overridden_ = false;
  bool is_called_for_ = false;
};

}  // namespace sipigw::m3ua
