#include "sip_sender.hpp"

#include "sipigw/mapping/content.hpp"

namespace sipigw::call {

using sipmsg::Message;

SipSender::SipSender(Core& core, std::optional<InterconnectId> to)
    : core_(core),
      to_(core.interconnects.sip_or_default(to)),
      variant_(mapping::usual_variant(to_.policy)) {}

SipSender::SipSender(Core& core, const Call& call)
    : core_(core),
      to_(core.interconnects.sip_or_default(call.sip.interconnect)),
      variant_(core.variant_of(call)) {}

void SipSender::edit(Message& message) const {
  const routing::Numbering numbering(to_.policy.numbers.format, core_.routes.planner().country());
  routing::Observer* const observer = core_.routing_observer;
  if (!message.body.empty() && (numbering.changes_isup() || !to_.edits.parameters.empty())) {
    mapping::change_isup_body(message, variant_, [&](isup::Message& body) {
      numbering.write_all(body, variant_);
      core_.report_failed_edits(to_.name,
                                routing::apply(to_.edits.parameters, body, variant_, observer));
    });
  }
  core_.report_failed_edits(to_.name, routing::apply(to_.edits.headers, message, observer));
}

void SipSender::respond(sipmsg::ServerTransactionId id, Message response) const {
  edit(response);
  core_.sip.respond(id, std::move(response));
}

sipmsg::ClientTransactionId SipSender::send_request(Message request, const sipmsg::NextHops& hops,
                                                    sipmsg::Owner owner) const {
  edit(request);
  return core_.sip.route_request(std::move(request), hops, owner);
}

void SipSender::send_ack(Message ack, const sipmsg::NextHops& hops) const {
  edit(ack);
  core_.sip.route_ack(std::move(ack), hops);
}

void SipSender::cancel(sipmsg::ClientTransactionId id, sipmsg::Headers headers) const {
  Message cancel = Message::request(sipmsg::Method::cancel, {});
  cancel.headers = std::move(headers);
  edit(cancel);
  core_.sip.cancel(id, std::move(cancel.headers));
}

}  // namespace sipigw::call
