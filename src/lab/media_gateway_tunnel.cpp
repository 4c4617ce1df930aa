// The lab gateway's end of a BICC bearer (Q.1950 A.6 and A.7, Q.1970).

#include "sipigw/base/text.hpp"
#include "sipigw/bicc/ipbcp.hpp"
#include "sipigw/lab/media_gateway.hpp"

namespace sipigw::lab {

void MediaGateway::on_tunnel_signal(const std::string& name, const h248::Signal& signal) {
  using bicc::Ipbcp;
  const Termination* const termination = contexts_.termination_named(name);
  if (termination == nullptr || !termination->local) {
    return;
  }
  const auto send_up = [&](Ipbcp::Type type, std::vector<sdp::Codec> codecs) {
    const Bytes pdu = encode(Ipbcp{type, termination->local->endpoint, std::move(codecs)});
    notify(name, {"bt/TIND", {h248::Element::property("BIT", to_hex(pdu))}});
  };
  const std::vector<sdp::Codec> own = termination->property("threegup/mode").empty()
                                          ? termination->local->codecs
                                          : std::vector{bicc::nb_framing()};
  if (equals_ignoring_case(signal.name, "gb/EstBNC") ||
      equals_ignoring_case(signal.name, "gb/ModBNC")) {
    return send_up(Ipbcp::Type::request, own);
  }
  if (!equals_ignoring_case(signal.name, "bt/BIT")) {
    return;
  }
  const auto pdu = from_hex(parameter_of(h248::Event{signal.name, signal.parameters}, "bit"));
  const auto message = bicc::decode_ipbcp(pdu ? *pdu : Bytes());
  if (!message || message->is_refusal()) {
    return;
  }
  const bool is_request = message->type == Ipbcp::Type::request;
  if (is_request) {
    send_up(Ipbcp::Type::accepted, message->codecs);
  }
  notify(name, {"gb/BNCChange", {h248::Element::property("Type", "Est")}});
}

}  // namespace sipigw::lab
