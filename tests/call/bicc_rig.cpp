#include "call/bicc_rig.hpp"

#include "sipigw/isup/indicators.hpp"

namespace sipigw::test {

Bytes ipbcp(Tunnelled type, std::uint16_t port, std::uint8_t payload_type) {
  return encode(bicc::Ipbcp{
      type, {*IpAddress::parse("127.0.0.2"), port}, {*sdp::static_codec(payload_type)}});
}

isup::Message with_bearer(isup::Message message, ByteView data) {
  return message.add(bicc::segments_of(data, 0).at(0));
}

isup::Message apm(const Elements& elements) {
  return with_bearer(isup::Message(Type::apm), encode(elements));
}

isup::Message bicc_iam(Procedure procedure, std::vector<bicc::Codec> codecs, bool announces_cot) {
  const Elements elements{
      .action =
          procedure == Procedure::backward ? Action::connect_backward : Action::connect_forward,
      .codec_list = std::move(codecs),
      .kind = bicc::BearerKind::ip_rtp,
      .uses_tunnel = true,
      .tunnelled = procedure == Procedure::fast_forward ? ipbcp(Tunnelled::request) : Bytes()};
  isup::Message message = iam();
  if (announces_cot) {
    message.set(isup::NatureOfConnectionIndicators{
        .continuity_check = isup::ContinuityCheck::performed_on_previous_circuit});
  }
  return with_bearer(message, encode(elements));
}

Elements elements_in(const isup::Message& message) {
  const auto data = bicc::Reassembly().take(message.find(isup::ApplicationTransport::code).value());
  return bicc::decode(data->value())->elements;
}

bicc::Ipbcp ipbcp_in(const Elements& elements) {
  const auto message = bicc::decode_ipbcp(elements.tunnelled);
  if (!message) {
    throw std::runtime_error(message.error().message);
  }
  return *message;
}

void make_bicc(call::TrunkInterconnect& trunk, bool is_direct) {
  trunk.bicc = {.is_direct = is_direct};
  trunk.bicc->gateways.resize(is_direct ? 0 : 1, "mgw1");
  trunk.iam_before_preconditions = true;
  trunk.options.segmentation = false;
}

BiccRig::BiccRig(bool is_direct) {
  exchange.variant = &isup::bicc();
  policy().profile = mapping::Profile::sip;
  make_bicc(settings.trunks.front(), is_direct);
}

void BiccRig::accept_bearer(unsigned cic, Elements response) {
  response.tunnelled = ipbcp(Tunnelled::accepted);
  exchange.send(cic, apm(response));
}

unsigned BiccRig::answered_from_sip(const Sip& request, const Elements& response) {
  const unsigned cic = call_from_sip(request);
  accept_bearer(cic, response);
  if (bearers().is_direct) {
    sip.expect(183);
  }
  exchange.send(cic, con());
  sip.expect(200);
  sip.send_ack();
  return cic;
}

unsigned BiccRig::answered_from_node(const isup::Message& message, const std::string& answer) {
  const auto request = call_from_exchange(message);
  sip.send(request, ScriptedSip::response(request, 200).with_sdp(answer));
  sip.expect(Method::ack);
  expect_apm(2);
  exchange.expect(2, Type::con);
  return 2;
}

void BiccRig::acknowledge(const Sip& provisional) {
  sip.send(sip.prack_for(provisional));
  sip.expect(200);
}

void BiccRig::hang_up(unsigned cic) {
  sip.send(sip.in_dialog(Method::bye));
  sip.expect(200);
  EXPECT_EQ(cause_in(complete_our_release(cic)), 16);
  expect_all_released();
}

const lab::MediaContext& BiccRig::only_context() {
  if (media_gateway.context_count() != 1) {
    throw std::runtime_error("there is not just one context");
  }
  return media_gateway.contexts().all().begin()->second;
}

}  // namespace sipigw::test
