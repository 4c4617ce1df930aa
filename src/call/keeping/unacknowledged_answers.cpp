#include "unacknowledged_answers.hpp"

#include "../mid_call.hpp"
#include "../sip_sender.hpp"
#include "sipigw/sipmsg/replies.hpp"

namespace sipigw::call {

namespace {

/// RFC 3261 18.2.2 and RFC 3581. The connection that the INVITE came on has gone with its run.
sipmsg::TransportAddress destination_of(const sipmsg::Message& response,
                                        sipmsg::TransportAddress source) {
  if (const auto via = sipmsg::top_via(response)) {
    source.endpoint.port = sipmsg::reply_port(*via, source);
  }
  return source;
}

}  // namespace

std::string UnacknowledgedAnswers::whole_text(const sipmsg::Message& invite,
                                              sipmsg::Message response) {
  const std::string tag(response.to_tag());
  response.headers.remove("To");
  for (const std::string_view name : {"Via", "Record-Route", "From", "To", "Call-ID", "CSeq"}) {
    for (const std::string_view value : invite.headers.get_all(name)) {
      response.headers.add(name, value);
    }
  }
  response.set_to_tag(tag);
  return sipmsg::to_string(response);
}

bool UnacknowledgedAnswers::resume(Call& call) {
  if (!send(call)) {
    return false;
  }
  // An id that no transaction has. It keeps re-INVITEs back until the ACK, as a real one does.
  constexpr std::uint64_t of_an_earlier_run = std::uint64_t{1} << 62U;
  core_.calls.set_received_invite(call,
                                  sipmsg::ServerTransactionId(of_an_earlier_run | call.id.value));
  repeat_later(call.id, core_.sip_t1, Duration::zero());
  return true;
}

bool UnacknowledgedAnswers::send(const Call& call) const {
  const auto& text = call.sip.unacknowledged_answer;
  auto response = text ? sipmsg::parse(*text) : Error{};
  if (!response) {
    return false;
  }
  SipSender(core_, call).edit(*response);
  return core_.sip.repeat_answer(*response, destination_of(*response, call.sip.peer));
}

void UnacknowledgedAnswers::repeat_later(CallId id, Duration interval, Duration waited) {
  const Duration patience = 64 * core_.sip_t1;
  const Duration pause = std::min(interval, patience - waited);
  timers_.try_emplace(id, core_.timers).first->second.start(pause, [=, this] {
    const Call* const call = core_.calls.find(id);
    if (call == nullptr || call->sip.state != SipState::awaiting_ack) {
      return;
    }
    if (waited + pause >= patience) {
      return core_.with_call(id, [this](Call& it) { MidCall(core_, it).on_ack_timeout(); });
    }
    send(*call);
    repeat_later(id, std::min(2 * interval, 8 * core_.sip_t1), waited + pause);
  });
}

void UnacknowledgedAnswers::on_stray_ack(const sipmsg::Message& ack) {
  const Call* const call = core_.calls.find_by_tag(ack.to_tag());
  if (call != nullptr && call->sip.state == SipState::awaiting_ack &&
      call->sip.dialog.matches(ack) && timers_.erase(call->id) != 0) {
    core_.with_call(call->id, [&](Call& it) { MidCall(core_, it).on_ack(ack); });
  }
}

}  // namespace sipigw::call
