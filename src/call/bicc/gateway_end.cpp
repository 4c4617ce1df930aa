#include "gateway_end.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "../incoming_call.hpp"
#include "codec_choice.hpp"
#include "digits.hpp"
#include "set_up.hpp"

namespace sipigw::call {

void GatewayEnd::choose_gateway() {
  const std::vector<GatewayId>& candidates = circuit_.trunk().gateways;
  const auto best = std::ranges::min_element(candidates, {}, [&](GatewayId id) {
    const media::Gateway& gateway = core_.interconnects.gateway(id);
    return std::tuple(std::ranges::count(call_.setup->failed_gateways, id), !gateway.in_service(),
                      gateway.live_bearers());
  });
  if (best == candidates.end()) {
    return fail(isup::Cause::resource_unavailable, "the trunk no longer has a media gateway");
  }
  state_.gateway = *best;
}

media::NetworkEnd GatewayEnd::network_end() const {
  return {.codec = CodecChoice(core_, call_).network_format(),
          .uses_framing = settings_.uses_framing,
          .is_calling_side = call_.is_from_sip(),
          .family = settings_.family,
          .realm = settings_.realm,
          .reports_digits = Digits(core_, call_).are_signalled()};
}

void GatewayEnd::order(media::Configuration configuration) {
  constexpr std::size_t most_orders = 64;
  if (end_.orders.size() < most_orders) {
    end_.orders.push_back(std::move(configuration));
  } else if (configuration.digit) {
    report("a digit is dropped, as too many wait for the media gateway");
  } else {
    fail(isup::Cause::resource_unavailable, "too many bearer changes wait for the media gateway");
  }
}

void GatewayEnd::proceed() {
  if (end_.orders.empty() || !call_.bearer.reserved || call_.bearer.pending_configurations != 0) {
    return;
  }
  end_.is_ordering = true;
  end_.orders_codec = end_.orders.front().network && end_.orders.front().network->codec;
  end_.was_refused = end_.was_refused && !end_.orders_codec;
  circuit_.configure_bearer(std::move(end_.orders.front()));
  end_.orders.erase(end_.orders.begin());
}

void GatewayEnd::on_tunnelled(const Bytes& pdu) {
  BearerSetUp(core_, call_).send_tunnelled(pdu);
  if (const auto message = bicc::decode_ipbcp(pdu);
      message && message->is_refusal() && !state_.end_is_up) {
    fail(isup::Cause::resource_unavailable, "the media gateway has refused the BICC bearer");
  } else if (!state_.has_begun) {
    IncomingCall(core_, call_).proceed();
  }
}

}  // namespace sipigw::call
