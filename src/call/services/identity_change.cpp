#include "identity_change.hpp"

#include <utility>

#include "../outgoing_call.hpp"
#include "../session_changes.hpp"
#include "sipigw/services/connected_line.hpp"

namespace sipigw::call {

void IdentityChange::prepare_ours() {
  services::Context current = context();
  if (auto headers =
          services::identity_change_for(call_.setup->answer, call_.setup->invite, current)) {
    call_.services.identity_change = std::move(*headers);
  }
}

void IdentityChange::proceed() {
  SessionChanges changes(core_, call_);
  if (!call_.services.identity_change || !changes.is_idle()) {
    return;
  }
  const Rare<sipmsg::Headers> headers = std::exchange(call_.services.identity_change, {});
  dialog::Dialog& dialog = call_.sip.dialog;
  // RFC 4916 4.4.1: the new From holds for the rest of the dialog.
  dialog.local_party = fmt::format("{};tag={}", *headers->get("From"), dialog.local_tag);
  sipmsg::Message update = dialog.make_request(sipmsg::Method::update);
  for (const auto& [name, value] : *headers) {
    if (name == "To" && !dialog.remote_tag.empty()) {
      update.headers.set(name, fmt::format("{};tag={}", value, dialog.remote_tag));
    } else if (name != "To" && name != "From") {
      update.headers.add(name, value);
    }
  }
  call_.services.has_private_from = sipmsg::Privacy::of(*headers).user;
  changes.send(std::move(update), {}, nullptr);
}

void IdentityChange::await_peers() {
  call_.setup->awaits_identity = services::expects_identity_change(context());
  if (call_.setup->awaits_identity) {
    core_.start_timer(call_, call_.timer, sip_.policy().services.t_tir1,
                      [](Core& core, Call& call) {
                        call.setup->awaits_identity = false;
                        if (call.bearer.pending_configurations == 0) {
                          OutgoingCall(core, call).complete_answer();
                        }
                      });
  }
}

void IdentityChange::on_request(const sipmsg::Message& request) {
  // Whatever it is, the answer must not fall behind it.
  if (std::exchange(call_.setup->awaits_identity, false)) {
    core_.timers.stop(call_.timer);
  }
  services::Context current = context();
  if ((request.method() != sipmsg::Method::update && request.method() != sipmsg::Method::invite) ||
      !services::note_identity_change(request, current)) {
    return;
  }
  call_.sip.dialog.remote_party = *request.headers.get("From");  // RFC 4916 4.4.2
  if (call_.phase == Phase::connecting) {
    services::set_connected_identity(call_.setup->answer, current);
  }
}

}  // namespace sipigw::call
