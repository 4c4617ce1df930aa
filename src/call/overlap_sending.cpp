#include "overlap_sending.hpp"

#include <algorithm>
#include <utility>

#include "early_dialogs.hpp"
#include "sipigw/mapping/setup.hpp"

namespace sipigw::call {

using sipmsg::Message;
using sipmsg::Status;

bool OverlapSending::takes_digits() const {
  return call_.setup->sends_overlap && !call_.setup->progress.acm_sent &&
         (call_.phase == Phase::preparing || call_.phase == Phase::calling) &&
         mapping::can_take_digits(call_.setup->iam);
}

bool OverlapSending::on_sam(const isup::Message& sam) {
  Setup& setup = *call_.setup;
  const std::string digits =
      sam.get<isup::SubsequentNumber>().value_or(isup::SubsequentNumber{}).digits;
  if (!takes_digits() || digits.empty()) {
    return false;
  }
  mapping::add_digits(setup.iam, digits);
  const auto called = mapping::called_number(setup.iam, CircuitSide(core_, call_).trunk().traits);
  if (!called) {
    Release(core_, call_).by_gateway(called.error());
    return false;
  }
  const std::string dialled = digits.substr(0, digits.find(isup::end_of_pulsing));
  call_.called += dialled;
  if (call_.phase == Phase::preparing) {
    return false;  // The first INVITE will have them.
  }
  if (call_.sip.state == SipState::inviting && sip_.interconnect().overlap == SipOverlap::info) {
    setup.unsent_digits += digits;
    send_waiting_digits();
  } else if (!dialled.empty()) {
    supersede();
    invitation_.send_with_more_digits();
  }
  return call_.sip.state == SipState::inviting;
}

void OverlapSending::send_waiting_digits() {
  Setup& setup = *call_.setup;
  if (setup.unsent_digits.empty() || setup.progress.acm_sent ||
      call_.sip.dialog.remote_tag.empty() || setup.digits_info != sipmsg::ClientTransactionId{}) {
    return;
  }
  Message info = call_.sip.dialog.make_request(sipmsg::Method::info);
  mapping::set_subsequent_digits(info, std::exchange(setup.unsent_digits, {}));
  setup.digits_info = sip_.send_in_dialog(std::move(info));
}

void OverlapSending::on_info_response(sipmsg::ClientTransactionId id) {
  if (id == call_.setup->digits_info) {
    call_.setup->digits_info = {};
    send_waiting_digits();
  }
}

OverlapSending::Fate OverlapSending::on_failure(const Message& response) {
  Setup& setup = *call_.setup;
  if (response.status != Status::address_incomplete && response.status != Status::not_found) {
    return Fate::failed;
  }
  if (!setup.superseded.empty()) {
    return_to(setup.superseded.size() - 1);
    return Fate::goes_on;
  }
  const bool has_more =
      setup.unsent_digits.find_first_not_of(isup::end_of_pulsing) != std::string::npos;
  if (has_more && !setup.progress.acm_sent) {
    invitation_.send_with_more_digits();
    return Fate::goes_on;
  }
  return takes_digits() ? Fate::awaits_digits : Fate::failed;
}

void OverlapSending::on_response_to_other(sipmsg::ClientTransactionId id, const Message& response) {
  Setup& setup = *call_.setup;
  const auto earlier = std::ranges::find(setup.superseded, id, &SupersededInvite::id);
  if (earlier == setup.superseded.end()) {
    return;
  }
  if (!setup.progress.alerting &&
      (is_success(response.status) || response.status == Status::ringing)) {
    core_.sip.cancel(call_.sip.sent_request, {});
    return_to(static_cast<std::size_t>(earlier - setup.superseded.begin()));
  } else if (is_final(response.status)) {
    setup.superseded.erase(earlier);
  }
}

void OverlapSending::supersede() {
  Setup& setup = *call_.setup;
  if (call_.sip.state == SipState::inviting) {
    setup.superseded.push_back(
        {call_.sip.sent_request, setup.invite, setup.offer, EarlyDialogs(core_, call_).take_all()});
  }
}

void OverlapSending::return_to(std::size_t position) {
  Setup& setup = *call_.setup;
  const auto entry = setup.superseded.begin() + static_cast<std::ptrdiff_t>(position);
  EarlyDialogs(core_, call_).take_all();
  call_.sip.state = SipState::inviting;
  call_.sip.sent_request = entry->id;
  setup.invite = std::move(entry->invite);
  setup.offer = std::move(entry->offer);
  setup.parked_forks = std::move(entry->forks);
  setup.superseded.erase(entry);
}

}  // namespace sipigw::call
