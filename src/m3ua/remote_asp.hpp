#pragma once

#include "link.hpp"

namespace sipigw::m3ua {

/// A signalling gateway's end of one accepted association (RFC 4666 4.3.4).
class RemoteAsp final : public Link {
 public:
  class Observer {
   public:
    virtual ~Observer() = default;
    /// Follows the acknowledgement, so that NTFY does too. In the state `down` the association is
    /// gone, and the observer destroys the ASP.
    virtual void on_state_change(RemoteAsp& asp, LinkState before) = 0;
  };

  RemoteAsp(SignallingPoint& point, std::unique_ptr<Association> association, Observer& observer);

  bool is_active() const { return state() == LinkState::active; }
  /// Sends NTFY, unless the ASP is down.
  void notify(NotifyStatus status, std::optional<AspIdentifier> about = {});
  void yield_to(const RemoteAsp& alternate);

 private:
  Verdict handle(const Message& message) override;
  Verdict on_aspup(const Message& message);
  Verdict on_traffic_maintenance(const Message& message);
  void on_lost(std::string_view cause) override;
  void enter(LinkState next);

  Observer& observer_;
  std::optional<AspIdentifier> identifier_;
};

}  // namespace sipigw::m3ua
