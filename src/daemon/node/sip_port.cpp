#include "sip_port.hpp"

#include <algorithm>

#include "sipigw/call/sources.hpp"

namespace sipigw::daemon {

void SipPort::serve(call::Switchboard& switchboard) {
  switchboard_ = &switchboard;
  stack_->transactions().set_user(switchboard.sip_user());
  stack_->sockets().set_source_filter([&switchboard](const sipmsg::TransportAddress& source) {
    const auto certificate = switchboard.sources().certificate_of(source.endpoint);
    return certificate && (source.transport == sipmsg::Transport::tls || !certificate->is_required);
  });
  stack_->sockets().set_tls_peers([&switchboard](const Endpoint& peer) {
    const auto certificate =
        switchboard.sources().certificate_of(peer).value_or(call::Sources::Certificate{});
    return sip::TlsPeer{certificate.name, certificate.is_required};
  });
}

void SipPort::reopen_former_listeners(const sip::Settings& settings) {
  sip::Sockets& sockets = stack_->sockets();
  const auto is_on_port_of = [&](const sipmsg::TransportAddress& contact) {
    return std::ranges::any_of(sockets.listeners(), [&](const sipmsg::TransportAddress& each) {
      return each.transport == contact.transport && each.endpoint.port == contact.endpoint.port;
    });
  };
  for (const sipmsg::TransportAddress& contact : switchboard_->sip_contacts()) {
    if (std::ranges::count(sockets.listeners(), contact) > 0) {
      continue;
    }
    // With `advertised_address`, a Contact has a listener's port but an address that is not ours.
    if (const Outcome opened = sockets.open_as_leaving(contact, settings.tls);
        !opened && !is_on_port_of(contact)) {
      log_.warning("the SIP peers of some resumed calls cannot reach us: {}",
                   opened.error().message);
    }
  }
  follow_leaving_listeners();
}

Result<std::shared_ptr<sip::Sockets::Change>> SipPort::prepare(
    const std::vector<sipmsg::TransportAddress>& listen) {
  auto change = stack_->sockets().prepare(listen);
  return change ? change : Error{"sip.listen: " + change.error().message};
}

void SipPort::apply(const sip::Settings& settings, sip::Sockets::Change& listeners,
                    std::optional<net::TlsContext> tls) {
  if (tls) {
    stack_->sockets().set_tls_context(*std::move(tls));
  }
  stack_->transactions().set_udp_mtu(settings.udp_mtu);
  stack_->sockets().apply(listeners);
  follow_leaving_listeners();
}

void SipPort::follow_leaving_listeners() {
  auto before = std::exchange(leaving_since_, {});
  for (const sipmsg::TransportAddress& listener : stack_->sockets().leaving_listeners()) {
    leaving_since_.emplace(listener, before.try_emplace(listener, clock_.now()).first->second);
  }
  close_unused_listeners();
}

void SipPort::close_unused_listeners() {
  if (!leaving_since_.empty() && !(oldest_call_ && switchboard_->find_call(oldest_call_->id))) {
    oldest_call_ = switchboard_->oldest_call();
  }
  std::erase_if(leaving_since_, [this](const auto& entry) {
    const auto& [listener, since] = entry;
    if (oldest_call_ && oldest_call_->started <= since) {
      return false;
    }
    stack_->sockets().close(listener);
    log_.info("SIP listener {} is closed", listener.to_string());
    return true;
  });
  if (!leaving_since_.empty()) {
    sweeper_.start(std::chrono::seconds(1), [this] { close_unused_listeners(); });
  }
}

}  // namespace sipigw::daemon
