#pragma once

#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <utility>

#include "sipigw/isup/message.hpp"
#include "sipigw/isup/variant.hpp"
#include "sipigw/sipmsg/transactions.hpp"

namespace sipigw::test {

/// A description with one audio line at 127.0.0.1, whose `line` is the rest: "4000 RTP/AVP 8".
std::string sdp_with(std::string_view line = "4000 RTP/AVP 8");

/// With segmented preconditions, whose local status is that.
std::string sdp_with_local_status(const std::string& status);

std::string t38_description(std::string_view port = "4002");

/// A SIP message that a test writes or reads.
struct Sip {
  sipmsg::Message message;

  Sip& with(std::string_view header, std::string_view value);
  Sip& without(std::string_view header);
  Sip& with_part(std::string_view content_type, std::string content);
  Sip& with_sdp(std::string sdp = sdp_with()) {
    return with_part("application/sdp", std::move(sdp));
  }
  Sip& with(const isup::Message& isup);

  /// Empty if it is absent.
  std::string header(std::string_view name) const;
  /// Of Reason; 0 if there is none.
  int q850_cause() const;
  std::string sdp() const;
  bool sdp_has(std::string_view text) const { return sdp().find(text) != std::string::npos; }
  std::optional<isup::Message> isup(const isup::Variant& variant = isup::itu()) const;
};

/// Without a body.
Sip bare_invite(std::string_view number = "+49305550100");
/// With an offer of A-law.
Sip invite(std::string_view number = "+49305550100");

/// The SIP peer and the transaction layer before it, played by a test.
class ScriptedSip final : public sipmsg::TransactionLayer {
 public:
  struct Request : Sip {
    sipmsg::ClientTransactionId id;
    sipmsg::Owner owner = 0;
    sipmsg::TransportAddress next_hop;
    /// Of a response.
    sipmsg::ServerTransactionId answers;
    /// Of a request in a dialog; `next_hop` is their last.
    sipmsg::NextHops hops;
  };

  /// Starts the Call-IDs of invite() anew, so that they do not depend on earlier tests.
  ScriptedSip();

  sipmsg::ServerTransactionId send(const Sip& request);
  void send_cancel(std::string_view reason = {});
  /// For the last 2xx to an INVITE.
  void send_ack(const Sip& ack = {});
  void let_ack_time_out();
  /// A request in the dialog that was set up last.
  Sip in_dialog(sipmsg::Method method);
  Sip prack_for(const Sip& response) {
    return in_dialog(sipmsg::Method::prack).with("RAck", response.header("RSeq") + " 1 INVITE");
  }
  static Sip response(const Request& request, int status, std::string_view to_tag = "callee");
  void send(const Request& request, const Sip& response,
            sipmsg::ResponseOrigin origin = sipmsg::ResponseOrigin::peer);
  void answer(const Request& request, int status) { send(request, response(request, status)); }

  /// The next message must be this one; otherwise the test ends.
  Sip expect(int status);
  Request expect(sipmsg::Method method);
  void expect_nothing();
  /// All that has come since the last look.
  std::deque<Request> take() { return std::exchange(received_, {}); }
  bool owes_ack() const { return !unacknowledged_.empty(); }
  /// Requests of either side that have no final response, and 2xx that have no ACK.
  std::size_t open_transactions() const { return served_.size() + awaited_.size(); }
  /// Acknowledges each 2xx, and answers each request that has no final response: an INVITE with
  /// 487, and any other with 200.
  void end_transactions();
  /// They go with the process that crashes.
  void forget_transactions();

  void respond(sipmsg::ServerTransactionId id, sipmsg::Message response) override;
  sipmsg::ClientTransactionId send_request(sipmsg::Message request,
                                           const sipmsg::TransportAddress& next_hop,
                                           sipmsg::Owner owner) override;
  void send_ack(sipmsg::Message ack, const sipmsg::TransportAddress& next_hop) override;
  sipmsg::ClientTransactionId route_request(sipmsg::Message request, const sipmsg::NextHops& hops,
                                            sipmsg::Owner owner) override;
  void route_ack(sipmsg::Message ack, const sipmsg::NextHops& hops) override;
  void cancel(sipmsg::ClientTransactionId id, sipmsg::Headers headers) override;
  bool repeat_answer(const sipmsg::Message& response,
                     const sipmsg::TransportAddress& destination) override;
  std::optional<sipmsg::TransportAddress> local_address(
      const sipmsg::TransportAddress& next_hop) const override;

  sipmsg::TransactionUser* user = nullptr;
  sipmsg::TransportAddress source = *sipmsg::TransportAddress::parse("udp:127.0.0.1:5070");
  std::set<sipmsg::Transport> listens_on{sipmsg::Transport::udp};
  std::function<void()> after_sending = [] {};
  /// Sees each message of the core's, under a heading that says where it goes.
  std::function<void(std::string_view heading, std::string_view message)> tap = [](auto...) {};

 private:
  Request next(const std::string& expected);
  sipmsg::ServerTransactionId end_unacknowledged();

  std::deque<Request> received_;
  std::map<sipmsg::ServerTransactionId, sipmsg::Message> served_;
  std::map<sipmsg::ClientTransactionId, Request> awaited_;
  std::uint64_t last_id_ = 0;
  sipmsg::ServerTransactionId last_invite_;
  std::vector<sipmsg::ServerTransactionId> unacknowledged_;
  /// From, To and Call-ID of the peer's requests.
  sipmsg::Headers dialog_;
  std::uint32_t cseq_ = 1;
};

}  // namespace sipigw::test
