#include "call_identification.hpp"

#include <utility>

#include "../provisional_responses.hpp"
#include "sipigw/services/identification.hpp"

namespace sipigw::call {

bool CallIdentification::take(const isup::Message& message) {
  ServiceState& state = call_.services;
  if (message.type() == isup::MessageType::idr && call_.is_from_sip()) {
    state.awaits_identification = true;
    if (!sip_.policy().identifies_malicious_calls() || !context().is_itu()) {
      give_up();  // Q.731.7 7.7
      return true;
    }
    if (call_.setup && !call_.setup->sdp_has_left) {  // An INFO needs a dialog.
      ProvisionalResponses(core_, call_)
          .send(sipmsg::Message::response(sipmsg::Status::session_progress), nullptr);
    }
    state.identification_info = send_info(message);
    return true;
  }
  if (message.type() != isup::MessageType::irs || call_.is_from_sip()) {
    return false;
  }
  // The call may have moved to another interconnect, or lost its dialog, since it was asked.
  if (std::exchange(state.awaits_identification, false) &&
      sip_.policy().identifies_malicious_calls() && call_.sip.state != SipState::none &&
      !call_.sip.dialog.remote_tag.empty()) {
    send_info(message);
  }
  return true;
}

void CallIdentification::on_info(mapping::Content& content) {
  const sipmsg::BodyPart* const part = content.service_part(mapping::identification_type);
  if (part == nullptr || !context().is_itu()) {
    return;
  }
  const auto message = services::identification_message(*part, context());
  if (!message) {
    content.fault = {sipmsg::Status::bad_request, isup::Cause::invalid_message,
                     "MCID XML: " + message.error().message};
    report(content.fault->explanation);
    return give_up();
  }
  bool& awaits = call_.services.awaits_identification;
  const bool is_request = message->type() == isup::MessageType::idr;
  if (call_.is_from_sip() ? !is_request && awaits : is_request) {
    awaits = is_request;
    tell_exchange(*message);
  }
}

void CallIdentification::on_response(sipmsg::ClientTransactionId id,
                                     const sipmsg::Message& response) {
  if (id == call_.services.identification_info && !is_success(response.status)) {
    give_up();
  }
}

sipmsg::ClientTransactionId CallIdentification::send_info(const isup::Message& message) {
  sipmsg::Message info = call_.sip.dialog.make_request(sipmsg::Method::info);
  sipmsg::set_body(info, {services::identification_body(message, context())});
  return sip_.send_in_dialog(std::move(info));
}

void CallIdentification::give_up() {
  if (call_.is_from_sip() && std::exchange(call_.services.awaits_identification, false)) {
    tell_exchange(services::identification_refusal());
  }
}

}  // namespace sipigw::call
