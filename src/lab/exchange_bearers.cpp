// The exchange as a BICC node: its half of each bearer's set-up (Q.1902.4 7.4 and 7.5).

#include <algorithm>
#include <utility>

#include "sipigw/bicc/codecs.hpp"
#include "sipigw/bicc/ipbcp.hpp"
#include "sipigw/lab/exchange.hpp"

namespace sipigw::lab {

using bicc::Action;
using bicc::Elements;
using bicc::Ipbcp;
using bicc::Procedure;

namespace {

Endpoint rtp_end_of(isup::Cic cic) {
  constexpr std::uint32_t first_port = 40000;
  constexpr std::uint32_t ports = 10000;
  return {*IpAddress::parse("127.0.0.1"),
          static_cast<std::uint16_t>(first_port + 2 * (cic.value % ports))};
}

Elements naming(isup::Cic cic, Action action) {
  Elements elements{.action = action, .address = bicc::nsap_of(rtp_end_of(cic).address)};
  ByteWriter(elements.connection_id).u32(cic.value);
  return elements;
}

}  // namespace

Bytes Exchange::request_of(const Circuit& circuit) const {
  constexpr std::uint8_t pcma = 8;
  const auto formats = bicc::formats_of(circuit.bearer.codec);
  const sdp::Codec plain = formats.empty() ? *sdp::static_codec(pcma) : formats.front();
  return encode(Ipbcp{Ipbcp::Type::request,
                      rtp_end_of(circuit.cic),
                      {settings_.bearers.uses_framing ? bicc::nb_framing() : plain}});
}

void Exchange::add_bearer_data(Circuit& circuit, isup::Message& iam) const {
  const BearerSettings& own = settings_.bearers;
  circuit.bearer = {.procedure = own.procedure};
  Elements elements = own.procedure == Procedure::backward
                          ? naming(circuit.cic, Action::connect_backward)
                          : Elements{.action = Action::connect_forward};
  elements.codec_list = own.codecs;
  elements.kind = bicc::BearerKind::ip_rtp;
  elements.uses_tunnel = true;
  if (own.procedure == Procedure::fast_forward) {
    elements.tunnelled = request_of(circuit);
  }
  circuit.bearer.unsent = bicc::segments_of(encode(elements), 1);
  iam.add(circuit.bearer.unsent.front());
  circuit.bearer.unsent.erase(circuit.bearer.unsent.begin());
}

void Exchange::send_bearer_data(const Circuit& circuit, const Elements& elements) {
  for (const auto& segment : bicc::segments_of(encode(elements), 1)) {
    send(circuit.cic, isup::Message(isup::MessageType::apm).add(segment));
  }
}

void Exchange::read_bearer_data(Circuit& circuit, const isup::Message& message) {
  for (const isup::RawParameter parameter : message) {
    if (!bicc::is_bearer_data(parameter)) {
      continue;
    }
    for (const auto& segment : std::exchange(circuit.bearer.unsent, {})) {
      send(circuit.cic, isup::Message(isup::MessageType::apm).add(segment));
    }
    const auto data = circuit.bearer.reassembly.take(parameter.contents);
    const auto reading = data ? bicc::decode(data->value_or(Bytes())) : data.error();
    if (!reading) {
      return release(circuit, isup::Cause::protocol_error);
    }
    if (*data) {
      on_bearer_elements(circuit, reading->elements);
    } else if (message.type() == isup::MessageType::iam) {
      send_bearer_data(circuit, {});
    }
  }
  ring_when_ready(circuit);
}

/// What goes back for a codec list: the first of it that this node has, and all those.
Elements Exchange::selection_from(const Elements& offered) const {
  const std::vector<bicc::Codec>& own = settings_.bearers.codecs;
  Elements choice;
  for (const bicc::Codec& codec : own) {
    const auto formats = bicc::formats_of(codec);
    std::ranges::copy_if(offered.codec_list, std::back_inserter(choice.codec_list),
                         [&](const bicc::Codec& each) {
                           const auto others = bicc::formats_of(each);
                           return !others.empty() && sdp::same_encoding(others[0], formats.at(0));
                         });
  }
  if (!choice.codec_list.empty()) {
    choice.codec = bicc::selection_of(choice.codec_list.front());
  }
  return choice;
}

Elements Exchange::response_to_iam(Circuit& circuit, const Elements& elements) const {
  Elements response = selection_from(elements);
  circuit.bearer.codec = response.codec.value_or(bicc::Codec{});
  if (elements.action == Action::connect_backward) {
    response.action = response.codec ? Action::selected_codec : Action::none;
    response.tunnelled = request_of(circuit);
    return response;
  }
  const bool notifies = circuit.bearer.notifies = settings_.bearers.asks_for_notification;
  const Elements names = naming(circuit.cic, {});
  response.connection_id = names.connection_id;
  response.address = names.address;
  response.action =
      Action{static_cast<std::uint8_t>(static_cast<int>(Action::forward_without_notification) +
                                       (notifies ? 1 : 0) + (response.codec ? 2 : 0))};
  return response;
}

void Exchange::on_bearer_elements(Circuit& circuit, const Elements& elements) {
  Bearer& bearer = circuit.bearer;
  bearer.codec = elements.codec.value_or(bearer.codec);
  Elements response;
  switch (elements.action) {
    case Action::connect_forward:
    case Action::connect_backward:
      response = response_to_iam(circuit, elements);
      break;
    case Action::forward_with_notification:
    case Action::forward_with_notification_and_codec:
      bearer.notifies = true;
      [[fallthrough]];
    case Action::forward_without_notification:
    case Action::forward_without_notification_and_codec:
      response.tunnelled =
          bearer.procedure == Procedure::delayed_forward ? request_of(circuit) : Bytes();
      break;
    case Action::connected:
      bearer.is_up = true;
      break;
    case Action::modify_codec:
    case Action::modify_to_selected_codec:
      response.action = Action::codec_modified;
      break;
    case Action::negotiate_codec:
      response = selection_from(elements);
      response.action =
          response.codec ? Action::modify_to_selected_codec : Action::negotiation_failed;
      break;
    default:
      break;
  }
  if (!elements.tunnelled.empty() && !take_tunnelled(circuit, elements.tunnelled, response)) {
    return release(circuit, isup::Cause::resource_unavailable);
  }
  if (response != Elements{}) {
    send_bearer_data(circuit, response);
  }
}

bool Exchange::take_tunnelled(Circuit& circuit, const Bytes& pdu, Elements& response) {
  auto message = bicc::decode_ipbcp(pdu);
  if (!message || message->is_refusal()) {
    return false;
  }
  if (message->type == Ipbcp::Type::request) {
    response.tunnelled = encode(
        Ipbcp{Ipbcp::Type::accepted, rtp_end_of(circuit.cic), message->codecs, message->ptime});
  }
  Bearer& bearer = circuit.bearer;
  if (circuit.is_our_call && bearer.notifies && !bearer.is_up) {
    response.action = Action::connected;
  }
  bearer.is_up = bearer.is_up || circuit.is_our_call || !bearer.notifies;
  return true;
}

}  // namespace sipigw::lab
