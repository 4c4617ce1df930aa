#include "early_dialogs.hpp"

#include <utility>

#include "session_changes.hpp"
#include "sipigw/base/text.hpp"

namespace sipigw::call {

using sipmsg::Message;

void EarlyDialogs::exchange_with(Fork& fork) {
  SipLeg& leg = call_.sip;
  std::swap(leg.dialog, fork.dialog);
  std::swap(leg.session, fork.session);
  std::swap(leg.early_offers_allowed, fork.early_offers_allowed);
  std::swap(leg.sent_change, fork.sent_change);
  std::swap(call_.setup->received_rseq, fork.received_rseq);
}

bool EarlyDialogs::select(std::string_view remote_tag) {
  if (remote_tag.empty()) {
    return false;
  }
  for (Fork& fork : call_.setup->parked_forks) {
    if (fork.dialog.remote_tag == remote_tag) {
      exchange_with(fork);
    }
  }
  return call_.sip.dialog.remote_tag == remote_tag;
}

void EarlyDialogs::join(const Message& response) {
  constexpr std::size_t max_parked_forks = 16;
  Setup& setup = *call_.setup;
  if (select(response.to_tag())) {
    if (is_success(response.status)) {
      call_.sip.dialog.confirm(response);
    }
    return;
  }
  if (!is_success(response.status) && response.to_tag().empty()) {
    return;
  }
  Fork fork{.dialog = *dialog::Dialog::as_uac(setup.invite, response), .session = setup.offer};
  exchange_with(fork);
  if (!fork.dialog.remote_tag.empty()) {
    if (setup.parked_forks.size() == max_parked_forks) {
      setup.parked_forks.erase(setup.parked_forks.begin());
    }
    setup.parked_forks.push_back(std::move(fork));
  }
  for (const isup::Message& held : std::exchange(setup.held_messages, {})) {
    sip_.send_info(held);
  }
}

bool EarlyDialogs::acknowledge(const Message& provisional) {
  const auto rseq = parse_number<std::uint32_t>(provisional.headers.get("RSeq").value_or(""));
  if (!rseq || !provisional.headers.lists("Require", "100rel") || provisional.to_tag().empty()) {
    return true;
  }
  auto& last = call_.setup->received_rseq;
  if (last && *rseq != *last + 1) {
    return false;
  }
  last = rseq;
  Message prack = call_.sip.dialog.make_request(sipmsg::Method::prack);
  prack.headers.add("RAck", fmt::format("{} {} INVITE", *rseq, call_.setup->invite_cseq));
  sip_.send_in_dialog(std::move(prack));
  return true;
}

void EarlyDialogs::confirm_preconditions() {
  confirm_own();
  for (Fork& fork : call_.setup->parked_forks) {
    exchange_with(fork);
    confirm_own();
    exchange_with(fork);
  }
}

void EarlyDialogs::confirm_own() {
  auto& preconditions = call_.sip.session.preconditions;
  if (preconditions && !preconditions->local_met && call_.sip.early_offers_allowed &&
      !call_.setup->awaits_continuity) {
    preconditions->local_met = true;
    SessionChanges(core_, call_).send_offer_in_update();
  }
}

}  // namespace sipigw::call
