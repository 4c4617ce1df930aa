#include "bearer_progress.hpp"

#include "bicc/set_up.hpp"
#include "incoming_call.hpp"
#include "media_changes.hpp"
#include "outgoing_call.hpp"
#include "session_changes.hpp"
#include "treatments.hpp"

namespace sipigw::call {

void BearerProgress::on_reserved(const media::LocalMedia& local) {
  call_.bearer.reserved = true;
  call_.sip.session.local = local;
  if (call_.association && !call_.is_direct()) {
    BearerSetUp(core_, call_).on_end_prepared();
  }
  if (call_.phase == Phase::releasing) {
    return;
  }
  if (call_.is_from_sip()) {
    IncomingCall(core_, call_).on_bearer_reserved();
  } else {
    OutgoingCall(core_, call_).on_bearer_reserved();
  }
}

void BearerProgress::on_configured() {
  if (call_.association) {
    call_.association->gateway_end.is_ordering = false;
  }
  if (--call_.bearer.pending_configurations != 0) {
    return;
  }
  SessionChanges(core_, call_).on_bearer_configured();
  MediaChanges(core_, call_).on_bearer_configured();
  if (call_.phase != Phase::connecting) {
    return;
  }
  if (call_.is_from_sip()) {
    IncomingCall(core_, call_).complete_answer();
  } else {
    OutgoingCall(core_, call_).complete_answer();
  }
}

void BearerProgress::on_refused(const media::Failure& failure) {
  if (call_.association && call_.association->gateway_end.is_ordering) {
    call_.association->gateway_end.was_refused |= call_.association->gateway_end.orders_codec;
  } else if (!Treatments(core_, call_).end() && call_.bearer.pending_configurations == 1) {
    MediaChanges(core_, call_).on_bearer_refused();
    SessionChanges(core_, call_).on_bearer_refused(failure);
  }
}

}  // namespace sipigw::call
