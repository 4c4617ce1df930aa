#pragma once

#include <cstdint>
#include <string>
#include <unordered_map>

#include "sipigw/dialog/dialog.hpp"
#include "sipigw/isup/cause.hpp"
#include "sipigw/isup/message.hpp"
#include "sipigw/isup/variant.hpp"
#include "sipigw/lab/calls.hpp"
#include "sipigw/lab/trace.hpp"
#include "sipigw/sipmsg/transactions.hpp"

namespace sipigw::lab {

struct CarrierSettings {
  sipmsg::TransportAddress local;
  /// Where every request goes.
  sipmsg::TransportAddress gateway;
  /// Of the ISUP in SIP-I bodies; null for plain SIP.
  const isup::Variant* variant = &isup::itu();
  /// Opens each tag and Call-ID, and must differ from run to run.
  std::string instance = "lab";
  CallSettings calls;
};

/// A simulated SIP or SIP-I carrier. It offers and accepts G.711, and sends no RTP.
class Carrier final : public Caller, public sipmsg::TransactionUser {
 public:
  /// `trace` may be null.
  Carrier(CarrierSettings settings, sipmsg::TransactionLayer& sip, TimerWheel& timers,
          Trace* trace);
  ~Carrier() override;

  void call(std::string_view number) override;
  void hang_up_all() override;
  bool is_ready() const override { return true; }

  void on_request(sipmsg::ServerTransactionId id, const sipmsg::Message& request,
                  const sipmsg::TransportAddress& source,
                  const sipmsg::TransportAddress& local) override;
  void on_ack(sipmsg::ServerTransactionId id, const sipmsg::Message& ack) override;
  void on_ack_timeout(sipmsg::ServerTransactionId id) override;
  void on_cancel(sipmsg::ServerTransactionId id, const sipmsg::Message& cancel) override;
  void on_response(sipmsg::ClientTransactionId id, sipmsg::Owner owner,
                   const sipmsg::Message& response, sipmsg::ResponseOrigin origin) override;

 private:
  /// Odd for a call that we placed; twice the INVITE's transaction id for one that we received.
  using CallId = sipmsg::Owner;
  enum class State : std::uint8_t { ringing, answered, releasing };
  struct Call {
    CallId id = 0;
    State state = State::ringing;
    dialog::Dialog dialog;
    /// The headers of our INVITE, until it is answered.
    sipmsg::Message invite;
    sipmsg::ClientTransactionId transaction;
    /// Our answer to the offer in a received INVITE.
    std::string sdp;
    /// Set once it is clear that the call has failed.
    std::string failure;
    TimerId timer;

    bool is_ours() const { return id % 2 == 1; }
  };

  void on_invite(sipmsg::ServerTransactionId id, const sipmsg::Message& invite);
  void on_bye(Call& call, sipmsg::ServerTransactionId id, const sipmsg::Message& bye);
  void on_answer(Call& call, const sipmsg::Message& response);
  void answer(Call& call, const isup::Message& encapsulated);
  void refuse(Call& call, sipmsg::Status status, isup::Cause cause);
  void cancel(Call& call, std::string_view failure);
  void hang_up(Call& call);
  void end(Call& call, std::string_view failure);

  Call* find(CallId id);
  Call* find_by_tag(std::string_view tag);
  std::string tag_of(CallId id) const;
  void respond_to_invite(const Call& call, sipmsg::Message response);
  void respond(sipmsg::ServerTransactionId id, sipmsg::Message response);
  sipmsg::ClientTransactionId send(const Call& call, sipmsg::Message request);
  void record(Flow flow, const sipmsg::Message& message);

  CarrierSettings settings_;
  std::string contact_;
  sipmsg::TransactionLayer& sip_;
  TimerWheel& timers_;
  Trace* trace_;
  std::unordered_map<CallId, Call> calls_;
};

}  // namespace sipigw::lab
