#pragma once

#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "sipigw/bicc/application_transport.hpp"
#include "sipigw/bicc/elements.hpp"
#include "sipigw/bicc/ipbcp.hpp"
#include "sipigw/h248/message.hpp"
#include "sipigw/isup/message.hpp"
#include "sipigw/isup/variant.hpp"
#include "sipigw/m3ua/mtp.hpp"
#include "sipigw/mapping/policy.hpp"
#include "sipigw/media/gateway.hpp"
#include "sipigw/sipmsg/transactions.hpp"

// Neighbours in memory, which agree to everything that a call needs until its IAM or INVITE leaves.

namespace sipigw::explain {

/// Their replies wait here, as no port may call back from inside a call to it.
using Replies = std::deque<std::function<void()>>;

inline Bytes made_up_ipbcp(bicc::Ipbcp::Type type, mapping::Law law = mapping::Law::a) {
  return encode(bicc::Ipbcp{type,
                            *Endpoint::parse("192.0.2.201:4000"),
                            {*sdp::static_codec(law == mapping::Law::a ? 8 : 0)}});
}

/// All the exchanges of one SS7 network.
class StandInExchanges final : public m3ua::MtpService {
 public:
  StandInExchanges(m3ua::PointCode ours, const isup::Variant& variant, Replies& replies)
      : ours_(ours), variant_(variant), replies_(replies) {}

  using Exchange = std::pair<m3ua::ServiceIndicator, m3ua::PointCode>;

  void send(Exchange from, isup::Cic cic, const isup::Message& message);
  /// But for the resets.
  const std::vector<isup::CircuitMessage>& received() const { return received_; }

  bool attach(m3ua::ServiceIndicator service, m3ua::PointCode remote, m3ua::MtpUser& user) override;
  void detach(m3ua::ServiceIndicator service, m3ua::PointCode remote) override;
  m3ua::PointCode local_point_code() const override { return ours_; }
  bool is_reachable(m3ua::PointCode /*remote*/) const override { return true; }
  bool transfer(m3ua::ServiceIndicator service, m3ua::PointCode code, std::uint8_t sls,
                ByteView payload) override;

 private:
  const isup::Variant& variant_of(Exchange exchange) const {
    return exchange.first == m3ua::ServiceIndicator::bicc ? isup::bicc() : variant_;
  }
  void continue_bearer(Exchange exchange, isup::Cic cic, const isup::Message& apm);

  m3ua::PointCode ours_;
  const isup::Variant& variant_;
  Replies& replies_;
  std::map<Exchange, m3ua::MtpUser*> users_;
  std::vector<isup::CircuitMessage> received_;
};

/// A media gateway, with our real controller of it.
class StandInGateway final : private h248::Sender {
 public:
  StandInGateway(media::GatewaySettings settings, Replies& replies, TimerWheel& timers, Log& log);

  media::Gateway& controller() { return controller_; }

 private:
  void send(ByteView message) override;
  void play_bearer(unsigned version, const h248::Command& asked, const h248::Signal& signal);

  Replies& replies_;
  media::Gateway controller_;
  std::uint32_t last_transaction_ = 0;
};

/// All the SIP peers.
class StandInPeers final : public sipmsg::TransactionLayer {
 public:
  struct Invited {
    sipmsg::Message invite;
    sipmsg::TransportAddress peer;
  };

  StandInPeers(std::vector<sipmsg::TransportAddress> listeners, Replies& replies)
      : listeners_(std::move(listeners)), replies_(replies) {}

  void call(sipmsg::TransactionUser& user, const sipmsg::Message& invite,
            const sipmsg::TransportAddress& source);
  const std::optional<Invited>& invited() const { return invited_; }
  const std::optional<sipmsg::Message>& final_response() const { return final_response_; }
  bool has_sent_prack() const { return last_id_.value > invite_id.value; }

  /// The n-th of a range that leads nowhere, in the family of the listener for that transport.
  IpAddress made_up_address(sipmsg::Transport transport, std::uint16_t n) const;

  void respond(sipmsg::ServerTransactionId id, sipmsg::Message response) override;
  sipmsg::ClientTransactionId send_request(sipmsg::Message request,
                                           const sipmsg::TransportAddress& next_hop,
                                           sipmsg::Owner owner) override;
  void send_ack(sipmsg::Message /*ack*/, const sipmsg::TransportAddress& /*next_hop*/) override {}
  void cancel(sipmsg::ClientTransactionId /*id*/, sipmsg::Headers /*headers*/) override {}
  std::optional<sipmsg::TransportAddress> local_address(
      const sipmsg::TransportAddress& next_hop) const override;

 private:
  static constexpr sipmsg::ServerTransactionId invite_id{1};

  void send(sipmsg::ServerTransactionId id, sipmsg::Message request);

  std::vector<sipmsg::TransportAddress> listeners_;
  Replies& replies_;
  sipmsg::TransactionUser* user_ = nullptr;
  sipmsg::Message invite_;
  sipmsg::TransportAddress source_;
  sipmsg::ServerTransactionId last_id_ = invite_id;
  std::optional<Invited> invited_;
  std::optional<sipmsg::Message> final_response_;
};

}  // namespace sipigw::explain
