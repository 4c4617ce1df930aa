#include "sipigw/isup/codec.hpp"
#include "sipigw/isup/supervision.hpp"
#include "sipigw/mapping/identity.hpp"
#include "stand_ins.hpp"

namespace sipigw::explain {

void StandInExchanges::send(Exchange from, isup::Cic cic, const isup::Message& message) {
  if (auto octets = isup::encode(variant_of(from), cic, message)) {
    replies_.emplace_back(
        [this, from, payload = std::move(*octets)] { users_.at(from)->on_transfer(0, payload); });
  }
}

bool StandInExchanges::attach(m3ua::ServiceIndicator service, m3ua::PointCode remote,
                              m3ua::MtpUser& user) {
  return users_.emplace(Exchange(service, remote), &user).second;
}

void StandInExchanges::detach(m3ua::ServiceIndicator service, m3ua::PointCode remote) {
  users_.erase({service, remote});
}

// Only as the calling side: of a call from SIP, nothing after the IAM is of interest.
void StandInExchanges::continue_bearer(Exchange exchange, isup::Cic cic, const isup::Message& apm) {
  using bicc::Action;
  const auto data =
      bicc::Reassembly().take(apm.find(isup::ApplicationTransport::code).value_or(ByteView()));
  const auto reading = bicc::decode(data ? data->value_or(Bytes()) : Bytes());
  if (!reading) {
    return;
  }
  const Action action = reading->elements.action;
  const auto tunnelled = bicc::decode_ipbcp(reading->elements.tunnelled);
  bicc::Elements elements;
  if (action == Action::forward_with_notification ||
      action == Action::forward_with_notification_and_codec) {
    elements.action = Action::connected;
  }
  if (tunnelled ? tunnelled->type == bicc::Ipbcp::Type::request
                : action != Action::selected_codec) {
    elements.tunnelled =
        made_up_ipbcp(tunnelled ? bicc::Ipbcp::Type::accepted : bicc::Ipbcp::Type::request);
  }
  send(exchange, cic,
       isup::Message(isup::MessageType::apm).add(bicc::segments_of(encode(elements), 0).front()));
}

bool StandInExchanges::transfer(m3ua::ServiceIndicator service, m3ua::PointCode code,
                                std::uint8_t /*sls*/, ByteView payload) {
  using enum isup::MessageType;
  const Exchange remote(service, code);
  const auto decoded = isup::decode_with_cic(variant_of(remote), payload);
  if (!decoded) {
    return false;
  }
  const auto& [cic, message] = *decoded;
  if (const auto range = message.get<isup::RangeAndStatus>(); range && message.type() == grs) {
    send(remote, cic, isup::Message(gra).set(isup::RangeAndStatus::with_status(range->range)));
  } else if (message.type() == rsc) {
    send(remote, cic, isup::Message(rlc));
  } else {
    received_.push_back(*decoded);
  }
  if (message.type() == inr) {
    send(remote, cic, mapping::inf_for(message, isup::Message(iam)));
  } else if (message.type() == apm) {
    continue_bearer(remote, cic, message);
  }
  return true;
}

}  // namespace sipigw::explain
