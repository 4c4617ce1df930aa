#pragma once

#include <memory>
#include <optional>
#include <string>

#include "signalling_point.hpp"
#include "sipigw/m3ua/association.hpp"
#include "sipigw/m3ua/codec.hpp"

namespace sipigw::m3ua {

/// What both ends do with an association: code messages, answer bad ones with ERR, check the
/// routing context, carry DATA and keep the heartbeat. A subclass adds the state machine.
class Link : private AssociationUser {
 public:
  const LinkStatus& status() const { return status_; }
  LinkState state() const { return status_.state; }

  /// On stream 0. If the transport does not take it, T(ack) at one end repeats the exchange.
  void send(const Message& message);
  bool send_data(const Message& message);

 protected:
  /// Nothing, or why the message is answered with ERR.
  using Verdict = std::optional<Fault>;

  Link(SignallingPoint& point, std::string name);

  virtual Verdict handle(const Message& message) = 0;
  /// The association is gone. This may destroy the link.
  virtual void on_lost(std::string_view cause) = 0;

  void adopt(std::unique_ptr<Association> association);
  void on_connected() override;
  void on_closed(std::string_view cause) final;

  void set_state(LinkState state);
  /// Logs it unless it is the same as the last.
  void note_problem(std::string_view problem);
  Fault unexpected(const Message& message) const;
  SignallingPoint& point() const { return point_; }

 private:
  void on_message(std::uint16_t stream, ByteView octets) final;
  Verdict dispatch(const Message& message);
  Verdict check_routing_context(const Message& message) const;
  void receive_data(const ProtocolData& data);
  void refuse(ByteView octets, const Fault& fault, const Message& offender);
  bool send_on(std::uint16_t stream, const Message& message);
  void check_silence();

  SignallingPoint& point_;
  LinkStatus status_;
  std::unique_ptr<Association> association_;
  Timer heartbeat_;
  TimePoint last_heard_;
  Bytes encoded_;
};

/// The link for an SLS: its own while that is usable, so that the loss of one link moves no other
/// link's traffic, or else one of the usable ones. Null if there is none.
template <typename Links, typename Usable>
Link* choose_link(const Links& links, std::uint8_t sls, Usable is_usable) {
  if (links.empty()) {
    return nullptr;
  }
  if (const auto& own = links[sls % links.size()]; is_usable(*own)) {
    return own.get();
  }
  std::size_t usable = 0;
  for (const auto& link : links) {
    usable += is_usable(*link) ? 1U : 0U;
  }
  std::size_t to_skip = usable == 0 ? 0 : sls / links.size() % usable;
  for (const auto& link : links) {
    if (is_usable(*link) && to_skip-- == 0) {
      return link.get();
    }
  }
  return nullptr;
}

/// Sends an MTP-TRANSFER request over the usable link that its SLS selects.
template <typename Links, typename Usable>
bool route(SignallingPoint& point, const Links& links, const Message& data, Usable is_usable) {
  Link* const link = choose_link(links, data.protocol_data->sls, is_usable);
  if (link == nullptr) {
    ++point.unroutable;
    return false;
  }
  return link->send_data(data);
}

template <typename Links>
NetworkStatus status_of(const SignallingPoint& point, const Links& links) {
  NetworkStatus status{.misrouted = point.misrouted.count(), .unroutable = point.unroutable};
  for (const auto& link : links) {
    status.links.push_back(link->status());
  }
  return status;
}

}  // namespace sipigw::m3ua
