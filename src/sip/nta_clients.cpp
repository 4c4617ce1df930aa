#include "nta_clients.hpp"

#include <utility>

#include "conversion.hpp"

namespace sipigw::sip {

bool NtaClients::begin(ClientTransactionId id, std::string_view request, const Path& path,
                       bool /*in_dialog*/) {
  Carried& carried = carried_[id] = {this, id};
  carried.outgoing = agent_.send(request, path, on_response, &carried);
  return carried.outgoing != nullptr;
}

void NtaClients::end(ClientTransactionId id) {
  if (const auto carried = carried_.extract(id)) {
    nta_outgoing_destroy(carried.mapped().outgoing);
  }
}

void NtaClients::send_cancel(std::string_view cancel, const Path& path) {
  nta_outgoing_destroy(agent_.send(cancel, path, nullptr, nullptr));  // it runs on alone
}

int NtaClients::on_response(void* context, nta_outgoing_t* outgoing, const sip_t* sip) {
  const Carried carried = *static_cast<Carried*>(context);
  if (nta_sip_is_internal(sip) != 0) {
    using enum sipmsg::ResponseOrigin;
    const bool is_timeout = nta_outgoing_status(outgoing) == code(Status::request_timeout);
    carried.clients->transactions_.fail(carried.id, is_timeout ? timeout : transport_failure);
  } else {
    const MsgPtr msg(nta_outgoing_getresponse(outgoing));
    carried.clients->pass_on(carried.id, msg.get(), true);
  }
  return 0;
}

void NtaClients::receive(msg_t* msg) {
  const sip_t& sip = *sip_object(msg);
  if (sip.sip_cseq->cs_method != sip_method_invite || sip.sip_via->v_branch == nullptr) {
    return;
  }
  const auto id = transactions_.find(sip.sip_via->v_branch);
  if (id && !carried_.contains(*id)) {
    pass_on(*id, msg, false);
  } else if (!id && is_success(static_cast<Status>(sip.sip_status->st_status)) &&
             !crossing_.events_full()) {
    if (auto response = to_message(msg)) {
      crossing_.events.push(event::StrayAnswer{*std::move(response)});
    }
  }
}

void NtaClients::pass_on(ClientTransactionId id, msg_t* msg, bool through_nta) {
  auto response = to_message(msg);
  if (!response) {
    crossing_.report({.source = source_of(msg).to_string(), .cause = response.error().message});
  }
  transactions_.receive(id, static_cast<Status>(sip_object(msg)->sip_status->st_status),
                        response ? std::optional(*std::move(response)) : std::nullopt, through_nta);
}

}  // namespace sipigw::sip
