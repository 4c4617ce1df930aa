#include "heartbeat_port.hpp"

namespace sipigw::daemon {

// A standby must find it without Redis, so the port follows from the SIP port. It lies above those
// that Linux gives out.
std::optional<Endpoint> heartbeat_address(const config::Config& config) {
  if (config.store.redis.heartbeat) {
    return config.store.redis.heartbeat;
  }
  for (const sipmsg::TransportAddress& listener : config.sip.listen) {
    if (const auto& [address, port] = listener.endpoint; !address.is_unspecified()) {
      return Endpoint{address, static_cast<std::uint16_t>(61000 + port % 4499)};
    }
  }
  return std::nullopt;
}

HeartbeatPort::HeartbeatPort(Node& node, const store::Lease& lease, net::EventLoop& loop, Log& log)
    : node_(node), lease_(lease) {
  const auto open = [&](const Endpoint& local) {
    return net::UdpSocket::open(
        loop, local, [this](const Endpoint& from, ByteView question) { answer(from, question); });
  };
  const auto address = heartbeat_address(node.config());
  auto opened = address
                    ? open(*address)
                    : Error{"sip.listen does not name the service address; set redis.heartbeat"};
  if (!opened && address) {
    log.warning("the heartbeat takes another port: {}", opened.error().message);
    opened = open(Endpoint{address->address});
  }
  if (!opened) {
    log.error("no heartbeat, so the standby takes over if this node alone loses Redis: {}",
              opened.error().message);
    return;
  }
  socket_ = std::move(*opened);
  lease.publish_heartbeat(socket_->local());
}

// A node that reaches neither Redis nor the SS7 network must not keep the standby waiting.
void HeartbeatPort::answer(const Endpoint& standby, ByteView question) {
  const auto text = lease_.answer_heartbeat(as_text(question));
  if (text &&
      (lease_.problem().empty() || node_.networks().best_link_state() == m3ua::LinkState::active)) {
    static_cast<void>(socket_->send(standby, as_octets(*text)));
  }
}

}  // namespace sipigw::daemon
