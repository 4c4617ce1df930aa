#include "unwanted_answers.hpp"

#include <algorithm>

#include "sip_sender.hpp"
#include "sip_side.hpp"

namespace sipigw::call {
namespace {

using sipmsg::Message;
using sipmsg::Method;

/// Whether the call's open INVITE may yet be answered in that dialog, through its transaction.
bool may_become_wanted(const Call& call, const Message& response) {
  const bool is_open =
      call.sip.state == SipState::inviting || call.sip.state == SipState::cancelling;
  if (!is_open || !call.setup) {
    return false;
  }
  return response.cseq()->number >= call.setup->invite.cseq()->number ||
         call.sip.dialog.matches(response) ||
         std::ranges::any_of(call.setup->parked_forks,
                             [&](const auto& fork) { return fork.dialog.matches(response); });
}

enum class Reply : std::uint8_t { ack, ack_and_bye };

std::optional<PastDialogs::Entry> recall(Core& core, CallId id, const Message& response) {
  const TimePoint now = core.timers.now();
  auto past = core.past_dialogs.recall(id, response.call_id(), now, core.sip_t1);
  if (const Call* const call = core.calls.find(id);
      !past && call != nullptr && call->sip.dialog.call_id == response.call_id()) {
    past = PastDialogs::entry_of(*call, core.hops, now);
  }
  if (past && past->peer.interconnect && !core.peers.knows(*past->peer.interconnect)) {
    past->peer.interconnect.reset();
  }
  return past;
}

void send(Core& core, Reply reply, const PastDialogs::Entry& past, const Message& response) {
  // The response repeats all that the dialog needs of the INVITE, which may be long gone. This URI
  // serves only if it has no Contact.
  const auto to = sipmsg::NameAddress::parse(response.headers.get("To").value_or(""));
  Message invite =
      Message::request(Method::invite, (to ? to->uri : past.peer.listening.to_uri()).to_string());
  for (const std::string_view name : {"From", "To", "Call-ID", "CSeq"}) {
    invite.headers.add(name, response.headers.get(name).value_or(""));
  }
  auto dialog = dialog::Dialog::as_uac(invite, response);
  if (!dialog) {
    return;
  }
  const SipSender sender(core, past.peer.interconnect);
  const sipmsg::NextHops hops = core.hops.towards(past.peer, *dialog);
  sender.send_ack(dialog->make_ack(dialog->local_cseq), hops);
  if (reply == Reply::ack_and_bye) {
    // As an early dialog, it may have had a PRACK and an UPDATE.
    dialog->local_cseq = std::max(dialog->local_cseq, past.cseq);
    sender.send_request(dialog->make_request(Method::bye), hops, 0);
  }
}

}  // namespace

void end_unwanted_dialog(Core& core, CallId id, const Message& response) {
  if (const auto past = recall(core, id, response)) {
    send(core, Reply::ack_and_bye, *past, response);
  }
}

void StrayAnswers::take(const Message& response) {
  const auto id = call_in_tag(response.from_tag());
  if (!id || !response.cseq()) {
    return;
  }
  if (Call* const call = core_.calls.find(*id);
      call != nullptr && call->sip.dialog.call_id == response.call_id()) {
    if (call->sip.dialog.local_tag != response.from_tag() || may_become_wanted(*call, response)) {
      return;
    }
    // To a re-INVITE that has timed out, or was under way when the last run died.
    if (call->sip.state != SipState::none && call->sip.dialog.matches(response)) {
      if (charge(response.call_id()) != nullptr) {
        SipSide(core_, *call).send_ack(response);
      }
      return;
    }
    if (call->is_from_sip()) {  // A re-INVITE does not fork.
      return;
    }
  }
  const auto past = recall(core_, *id, response);
  Account* const account = past ? charge(response.call_id()) : nullptr;
  if (account == nullptr) {
    return;
  }
  const std::size_t tag = std::hash<std::string_view>()(response.to_tag());
  if (std::ranges::count(account->ended, tag) != 0) {
    send(core_, Reply::ack, *past, response);
  } else if (account->ended.size() < most_dialogs) {
    account->ended.push_back(tag);
    send(core_, Reply::ack_and_bye, *past, response);
  }
}

StrayAnswers::Account* StrayAnswers::charge(std::string_view sip_call_id) {
  const TimePoint now = core_.timers.now();
  while (!by_age_.empty() &&
         by_age_.front()->second.opened + PastDialogs::life(core_.sip_t1) < now) {
    accounts_.erase(by_age_.front());
    by_age_.pop_front();
  }
  const auto [account, is_new] = accounts_.try_emplace(std::string(sip_call_id), Account{now});
  if (is_new) {
    by_age_.push_back(account);
  }
  return ++account->second.acks <= most_acks ? &account->second : nullptr;
}

}  // namespace sipigw::call
