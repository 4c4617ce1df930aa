#include "non_invite_transactions.hpp"

#include <fmt/core.h>
#include <sofia-sip/su_uniqueid.h>

#include <cerrno>

#include "conversion.hpp"

namespace sipigw::sip {
namespace {

/// RFC 3261 17.2.3, with enough besides the branch for peers whose branches are not unique.
std::string key_of(msg_t* request) {
  const sip_t& sip = *sip_object(request);
  return fmt::format("{} {}:{} {} {} {} {} {}", or_empty(sip.sip_via->v_branch),
                     sip.sip_via->v_host, or_empty(sip.sip_via->v_port), sip.sip_cseq->cs_seq,
                     sip.sip_cseq->cs_method_name, sip.sip_call_id->i_id,
                     or_empty(sip.sip_from->a_tag), or_empty(sip.sip_to->a_tag));
}

}  // namespace

bool NonInviteTransactions::absorb(msg_t* request) {
  const auto found = by_key_.find(key_of(request));
  if (found == by_key_.end()) {
    return false;
  }
  if (found->second->response.status != Status::none) {
    send(*found->second, request);
  }
  return true;
}

void NonInviteTransactions::open(ServerTransactionId id, MsgPtr request, const Path& path) {
  Transaction& transaction = transactions_[id];
  transaction.key = key_of(request.get());
  transaction.path = path;
  transaction.transport.reset(nta_incoming_transport(agent_.get(), nullptr, request.get()));
  transaction.request = std::move(request);
  by_key_.emplace(transaction.key, &transaction);
  ++open_count_;
}

void NonInviteTransactions::respond(ServerTransactionId id, Message response) {
  const auto found = transactions_.find(id);
  if (found == transactions_.end() || !found->second.request) {
    return;
  }
  Transaction& transaction = found->second;
  if (transaction.to_tag.empty() && response.status != Status::trying &&
      sip_object(transaction.request.get())->sip_to->a_tag == nullptr) {
    transaction.to_tag = response.to_tag().empty() ? fmt::format("tag={:x}", su_random64())
                                                   : to_tag_parameter(response);
  }
  const bool final = is_final(response.status);
  transaction.response = std::move(response);
  agent_.note_use(transaction.path);
  if (send(transaction, transaction.request.get()) == EMSGSIZE && final) {
    transaction.response = Message::response(Status::server_internal_error);
    send(transaction, transaction.request.get());
  }
  if (!final) {
    return;
  }
  transaction.request.reset();
  transaction.transport.reset();
  --open_count_;
  if (transaction.path.next_hop.transport == sipmsg::Transport::udp) {
    timers_.start(64 * t1_, [this, id] { forget(id); });  // Timer J
  } else {
    forget(id);
  }
}

/// Returns the error number, or 0.
int NonInviteTransactions::send(const Transaction& transaction, msg_t* request) {
  const MsgPtr response = to_response(agent_.get(), transaction.response);
  if (!response) {
    return ENOMEM;
  }
  if (!transaction.to_tag.empty()) {
    su_home_t* const home = msg_home(response.get());
    sip_to_t*& to = sip_object(response.get())->sip_to;
    to = sip_to_dup(home, sip_object(request)->sip_to);
    sip_to_tag(home, to, transaction.to_tag.c_str());
  }
  // A retransmission is answered on the transport that is delivering it.
  tport_t* const transport =
      request == transaction.request.get() ? transaction.transport.get() : nullptr;
  const int result =
      nta_msg_mreply(agent_.get(), msg_ref_create(response.get()), nullptr, 0, nullptr,
                     msg_ref_create(request), NTATAG_TPORT(transport), TAG_END());
  return result == 0 ? 0 : msg_errno(response.get());
}

void NonInviteTransactions::forget(ServerTransactionId id) {
  const auto found = transactions_.find(id);
  by_key_.erase(found->second.key);
  transactions_.erase(found);
}

}  // namespace sipigw::sip
