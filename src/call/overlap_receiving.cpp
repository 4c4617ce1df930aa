#include "overlap_receiving.hpp"

#include <algorithm>
#include <utility>

#include "incoming_call.hpp"
#include "session_changes.hpp"
#include "sip_messages.hpp"
#include "sipigw/isup/digits.hpp"
#include "sipigw/mapping/setup.hpp"

namespace sipigw::call {

using sipmsg::Message;
using sipmsg::ServerTransactionId;
using sipmsg::Status;

bool OverlapReceiving::is_dialling() const {
  return call_.phase == Phase::preparing || call_.phase == Phase::calling;
}

bool OverlapReceiving::on_invite(ServerTransactionId id, const Message& invite) {
  const auto called = mapping::called_number(invite, core_.country_code);
  if (!is_dialling() || !called || called->digits.size() <= call_.setup->dialled.digits.size()) {
    sip_.refuse(id, Status::address_incomplete,
                "the call's number is complete, or as long already");
    return true;
  }
  const mapping::TelephoneNumber& dialled = call_.setup->dialled;
  const std::string digits = called->digits.substr(dialled.digits.size());
  if (call_.phase == Phase::calling && called->global == dialled.global &&
      called->digits.starts_with(dialled.digits) && can_add(digits) && replace_invite(id, invite)) {
    add(digits);
    IncomingCall(core_, call_).on_further_invite();
    return true;
  }
  release_.by_gateway({Status::address_incomplete, isup::Cause::invalid_number_format,
                       "an INVITE with more digits begins the call anew"});
  return false;
}

void OverlapReceiving::on_info(ServerTransactionId id, const std::string& digits) {
  if (is_dialling() && !can_add(digits)) {
    return sip_.refuse(id, Status::address_incomplete,
                       "the call's route or trunk takes no such digits");
  }
  core_.sip.respond(id, Message::response(Status::ok));
  if (is_dialling()) {
    add(digits);
  }
}

// Digits that come later must not take a call where the routes would not.
bool OverlapReceiving::can_add(const std::string& digits) const {
  const Setup& setup = *call_.setup;
  const std::string dialled(isup::before_end_of_pulsing(digits));
  mapping::TelephoneNumber longer = setup.dialled;
  longer.digits += dialled;
  const Routing routing = core_.router.analyse(*call_.sip.interconnect, longer);
  return (call_.phase == Phase::preparing || circuit_.trunk().settings.overlap) &&
         (call_.urgency != mapping::Urgency::emergency || dialled.empty()) &&
         mapping::can_take_digits(setup.iam) && longer.digits.size() <= mapping::max_digits &&
         !refusal_for(routing, {}) &&
         std::ranges::find(routing.targets, *call_.circuit.trunk) != routing.targets.end() &&
         routing.rewritten.value_or(longer).digits == setup.called.digits + dialled;
}

void OverlapReceiving::add(const std::string& digits) {
  Setup& setup = *call_.setup;
  const std::string dialled(isup::before_end_of_pulsing(digits));
  setup.dialled.digits += dialled;
  setup.called.digits += dialled;
  call_.called += dialled;
  mapping::add_digits(setup.iam, digits);
  if (call_.association) {  // The other node may set the bearer up only for a whole number.
    core_.timers.stop(call_.association->timer);
  }
  if (call_.phase == Phase::calling) {
    IncomingCall(core_, call_)
        .send_forward(
            isup::Message(isup::MessageType::sam).set(isup::SubsequentNumber{.digits = digits}));
  }
}

// 6.2.1: the new INVITE has its own offer and answer, on the same bearer.
bool OverlapReceiving::replace_invite(ServerTransactionId id, const Message& invite) {
  SipLeg& leg = call_.sip;
  Setup& setup = *call_.setup;
  const mapping::Content content = sip_.content_of(invite);
  auto dialog = dialog::Dialog::as_uas(invite, core_.calls.make_tag(call_.id));
  const bool is_alike = knows(invite, "100rel") == knows(setup.invite, "100rel");
  if (!dialog || content.fault || !content.sdp || !is_alike || leg.pending_answer ||
      !SessionChanges(core_, call_).take_offer(*content.sdp)) {
    return false;
  }
  Message refusal = Message::response(Status::address_incomplete);
  refusal.set_to_tag(leg.dialog.local_tag);
  core_.sip.respond(leg.received_invite, std::move(refusal));
  core_.calls.set_received_invite(call_, id);
  core_.timers.stop(leg.timer);
  leg.dialog = std::move(*dialog);
  leg.answer_is_due = leg.early_offers_allowed = setup.sdp_has_left = false;
  setup.reliable.queue.clear();
  setup.invite = invite;
  SessionTimer(core_, call_).on_request(invite);
  return true;
}

}  // namespace sipigw::call
