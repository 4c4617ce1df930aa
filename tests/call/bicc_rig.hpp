#pragma once

#include "call/rig.hpp"
#include "sipigw/bicc/application_transport.hpp"
#include "sipigw/bicc/elements.hpp"
#include "sipigw/bicc/ipbcp.hpp"

namespace sipigw::test {

using bicc::Action;
using bicc::Elements;
using bicc::Procedure;
using Tunnelled = bicc::Ipbcp::Type;

/// From the other node, whose media are at 127.0.0.2.
Bytes ipbcp(Tunnelled type, std::uint16_t port = 6000, std::uint8_t payload_type = 8);
isup::Message with_bearer(isup::Message message, ByteView data);
isup::Message apm(const Elements& elements);
isup::Message bicc_iam(Procedure procedure, std::vector<bicc::Codec> codecs = {},
                       bool announces_cot = false);
Elements elements_in(const isup::Message& message);
bicc::Ipbcp ipbcp_in(const Elements& elements);
void make_bicc(call::TrunkInterconnect& trunk, bool is_direct);

/// The trunk speaks BICC, and the carrier plain SIP.
class BiccRig : public CallRig {
 protected:
  explicit BiccRig(bool is_direct = false);

  call::BiccSettings& bearers() { return *settings.trunks.front().bicc; }
  Elements expect_apm(unsigned cic) { return elements_in(exchange.expect(cic, Type::apm)); }
  /// The response to a fast forward set-up.
  void accept_bearer(unsigned cic, Elements response = {Action::forward_without_notification});
  /// Both return the CIC.
  unsigned answered_from_sip(const Sip& request = invite(),
                             const Elements& response = {Action::forward_without_notification});
  unsigned answered_from_node(const isup::Message& message = bicc_iam(Procedure::fast_forward),
                              const std::string& answer = sdp_with());
  void acknowledge(const Sip& provisional);
  void hang_up(unsigned cic);
  /// The one context that there is.
  const lab::MediaContext& only_context();
};

}  // namespace sipigw::test
