#include "sip_path.hpp"

#include <algorithm>

namespace sipigw::simulation {

using Loss = sip::TransportUser::Loss;
using sipmsg::TransportAddress;

SipPath::SipPath(sipmsg::Transport transport, Weather& weather)
    : gateway(*this, {transport, *Endpoint::parse("127.0.0.1:5060")}),
      carrier(*this, {transport, *Endpoint::parse("127.0.0.1:5070")}),
      weather_(weather) {}

void SipPath::End::detach() {
  user_ = nullptr;
  for (const auto& [id, socket] : sockets_) {
    far_end().notice_break(id);
  }
  sockets_.clear();
}

bool SipPath::End::is_connected(const TransportAddress& remote) const {
  return std::ranges::any_of(sockets_,
                             [&](const auto& each) { return each.second.flow.remote == remote; });
}

std::optional<sip::Flow> SipPath::End::send(const sip::Flow& flow, std::string_view text,
                                            Purpose purpose) {
  if (tap) {
    tap(flow, text);
  }
  if (!is_reliable(address_.transport)) {
    const sip::Flow taken{.remote = flow.remote, .local = address_.endpoint};
    send_datagram(taken, text);
    return taken;
  }
  Socket* const socket = socket_for(flow, purpose);
  if (socket == nullptr) {
    return std::nullopt;
  }
  const sip::ConnectionId id = socket->flow.connection;
  if (!socket->is_broken && path_.weather_.breaks_connection()) {
    ++path_.broken_connections;
    notice_break(id);
    far_end().notice_break(id);
  }
  if (!socket->is_broken) {
    path_.weather_.delay([this, id, copy = std::string(text)] { far_end().receive(id, copy); },
                         &socket->last_arrival);
  }
  return socket->flow;
}

void SipPath::End::send_datagram(const sip::Flow& flow, std::string_view text) {
  path_.weather_.carry([this, flow, copy = std::string(text)] {
    const End& far = far_end();
    if (far.user_ != nullptr && flow.remote == far.address_) {
      far.user_->on_message({{.remote = address_, .local = far.address_.endpoint}}, copy);
    } else if (user_ != nullptr && path_.weather_.one_in(10)) {  // Most ICMP is filtered.
      user_->on_lost(flow, Loss::unreachable);
    }
  });
}

SipPath::End::Socket* SipPath::End::socket_for(const sip::Flow& flow, Purpose purpose) {
  if (const auto same = sockets_.find(flow.connection); same != sockets_.end()) {
    return &same->second;
  }
  for (auto& [id, socket] : sockets_) {
    if (socket.flow.remote == flow.remote) {
      return &socket;
    }
  }
  return purpose == Purpose::refusal ? nullptr : &connect(flow.remote);
}

SipPath::End::Socket& SipPath::End::connect(const TransportAddress& remote) {
  const sip::ConnectionId id(++path_.connections_);
  Socket& socket = sockets_[id] = {{remote, id, address_.endpoint}};
  if (End& far = far_end(); far.user_ != nullptr && remote == far.address_) {
    TransportAddress source = address_;
    source.endpoint.port = static_cast<std::uint16_t>(32'768 + id.value % 28'000);
    far.sockets_[id] = {{source, id, far.address_.endpoint}};
  } else {
    notice_break(id);
  }
  return socket;
}

void SipPath::End::receive(sip::ConnectionId id, std::string_view text) {
  if (const auto found = sockets_.find(id); found != sockets_.end() && !found->second.is_broken) {
    found->second.has_received = true;
    user_->on_message({found->second.flow}, text);
  }
}

// Until the reset arrives, the node goes on writing into the broken connection.
void SipPath::End::notice_break(sip::ConnectionId id) {
  const auto found = sockets_.find(id);
  if (found == sockets_.end()) {
    return;
  }
  found->second.is_broken = true;
  path_.weather_.delay([this, id] {
    if (const auto ended = sockets_.extract(id)) {
      const Socket& socket = ended.mapped();
      user_->on_lost(socket.flow, socket.has_received ? Loss::closed : Loss::unreachable);
    }
  });
}

}  // namespace sipigw::simulation
