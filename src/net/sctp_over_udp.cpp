#include <arpa/inet.h>
#include <fmt/core.h>
#include <usrsctp.h>

#include <cerrno>
#include <cstring>

#include "sctp_association.hpp"
#include "socket.hpp"
#include "transports.hpp"
#include "usrsctp_stack.hpp"

namespace sipigw::net {
namespace {

using Stack = std::shared_ptr<UsrsctpStack>;

std::string name_of(const Endpoint& udp, std::uint16_t sctp_port) {
  return fmt::format("{} (UDP port {})", Endpoint{udp.address, sctp_port}.to_string(), udp.port);
}

sockaddr_conn sctp_address(void* path, std::uint16_t port) {
  return {.sconn_family = AF_CONN, .sconn_port = htons(port), .sconn_addr = path};
}

sockaddr* generic(sockaddr_conn& address) {
  return reinterpret_cast<sockaddr*>(&address);
}

bool configure(const UsrsctpSocket& handle, const SctpTimers& timers) {
  using sctp_profile::milliseconds;
  const auto set = [&](int option, const auto& value) {
    return usrsctp_setsockopt(handle.get(), IPPROTO_SCTP, option, &value, sizeof value) == 0;
  };
  return usrsctp_set_non_blocking(handle.get(), 1) == 0 && set(SCTP_NODELAY, 1) &&
         set(SCTP_RECVRCVINFO, 1) && set(SCTP_FRAGMENT_INTERLEAVE, 0) &&
         set(SCTP_EVENT, sctp_event{.se_type = SCTP_ASSOC_CHANGE, .se_on = 1}) &&
         set(SCTP_EVENT, sctp_event{.se_type = SCTP_SEND_FAILED_EVENT, .se_on = 1}) &&
         set(SCTP_RTOINFO, sctp_rtoinfo{.srto_initial = milliseconds(timers.rto_initial),
                                        .srto_max = milliseconds(timers.rto_max),
                                        .srto_min = milliseconds(timers.rto_min)}) &&
         set(SCTP_ASSOCINFO, sctp_assocparams{.sasoc_asocmaxrxt = timers.max_retransmissions}) &&
         set(SCTP_DELAYED_SACK,
             sctp_sack_info{.sack_delay = milliseconds(timers.sack_delay),
                            .sack_freq = sctp_profile::packets_per_sack(timers.sack_delay)}) &&
         set(SCTP_PEER_ADDR_PARAMS,
             sctp_paddrparams{.spp_address = {.ss_family = AF_CONN},
                              .spp_hbinterval = milliseconds(timers.heartbeat),
                              .spp_flags = SPP_HB_ENABLE});
}

Result<UsrsctpSocket> open_bound(sockaddr_conn local, const SctpTimers& timers) {
  UsrsctpSocket handle(
      usrsctp_socket(AF_CONN, SOCK_STREAM, IPPROTO_SCTP, nullptr, nullptr, 0, nullptr));
  if (!handle || !configure(handle, timers) ||
      usrsctp_bind(handle.get(), generic(local), sizeof local) != 0) {
    const int error = errno;
    return socket_error("bind to SCTP port", std::to_string(ntohs(local.sconn_port)), error);
  }
  return handle;
}

class UdpAssociation final : public SctpAssociation {
 public:
  UdpAssociation(const Stack& stack, UsrsctpSocket handle, std::shared_ptr<UsrsctpStack::Path> path,
                 std::uint16_t remote_port)
      : SctpAssociation(stack->loop(), {path->remote.address, remote_port},
                        name_of(path->remote, remote_port)),
        subscription_(stack,
                      [this] {
                        send_backlog();
                        receive();
                      }),
        path_(std::move(path)),
        handle_(std::move(handle)) {}

  ~UdpAssociation() override {
    send_backlog();
    subscription_.stack()->retire(std::move(handle_), std::move(path_));
  }

  using SctpAssociation::mark_connected;

  std::optional<Endpoint> local_address() const override {
    sockaddr* addresses = nullptr;
    if (usrsctp_getladdrs(handle_.get(), 0, &addresses) <= 0) {
      return std::nullopt;
    }
    sockaddr_conn first{};
    std::memcpy(&first, addresses, sizeof first);
    usrsctp_freeladdrs(addresses);
    return Endpoint{path_->port->udp->local().address, ntohs(first.sconn_port)};
  }

 private:
  Event read(std::span<std::uint8_t> buffer) override {
    if ((usrsctp_get_events(handle_.get()) & (SCTP_EVENT_READ | SCTP_EVENT_ERROR)) == 0) {
      return {};
    }
    sctp_rcvinfo info{};
    socklen_t info_length = sizeof info;
    unsigned info_type = 0;
    int flags = 0;
    const ssize_t count = usrsctp_recvv(handle_.get(), buffer.data(), buffer.size(), nullptr,
                                        nullptr, &info, &info_length, &info_type, &flags);
    if (count <= 0) {
      return failed_read(count, errno);
    }
    if ((flags & MSG_NOTIFICATION) != 0) {
      sctp_send_failed_event failure{};
      std::memcpy(&failure, buffer.data(), sizeof failure);
      if (const auto size = static_cast<std::size_t>(count);
          failure.ssfe_type == SCTP_SEND_FAILED_EVENT && failure.ssfe_flags == SCTP_DATA_UNSENT &&
          size > sizeof failure) {
        return {.kind = Event::Kind::unsent, .size = size, .offset = sizeof failure};
      }
      sctp_assoc_change change{};
      std::memcpy(&change, buffer.data(), sizeof change);
      return {change.sac_type == SCTP_ASSOC_CHANGE ? kind_of(change.sac_state)
                                                   : Event::Kind::ignored};
    }
    return {Event::Kind::data, static_cast<std::size_t>(count), (flags & MSG_EOR) != 0,
            info.rcv_sid};
  }

  static Event::Kind kind_of(std::uint16_t state) {
    if (state == SCTP_COMM_UP) {
      return Event::Kind::up;
    }
    if (state == SCTP_RESTART) {
      return Event::Kind::restarted;
    }
    return state == SCTP_SHUTDOWN_COMP ? Event::Kind::ended : Event::Kind::lost;
  }

  int write(std::uint16_t stream, ByteView message) override {
    sctp_sndinfo info{.snd_sid = stream,
                      .snd_flags = static_cast<std::uint16_t>(is_unordered() ? SCTP_UNORDERED : 0),
                      .snd_ppid = htonl(protocol_id())};
    const ssize_t count = usrsctp_sendv(handle_.get(), message.data(), message.size(), nullptr, 0,
                                        &info, sizeof info, SCTP_SENDV_SNDINFO, 0);
    return count < 0 ? errno : 0;
  }

  std::uint16_t query_streams() const override { return outbound_streams(handle_); }

  UsrsctpStack::Subscription subscription_;
  std::shared_ptr<UsrsctpStack::Path> path_;
  UsrsctpSocket handle_;
};

class UdpListener final : public M3uaListener {
 public:
  UdpListener(const Stack& stack, std::shared_ptr<UsrsctpStack::Port> port, UsrsctpSocket handle,
              std::uint16_t sctp_port, const SctpTimers& timers, AcceptHandler on_accept)
      : subscription_(stack, [this] { accept_all(); }),
        port_(std::move(port)),
        handle_(std::move(handle)),
        sctp_port_(sctp_port),
        timers_(timers),
        on_accept_(std::move(on_accept)) {
    ++port_->listeners;
  }
  ~UdpListener() override { --port_->listeners; }

  M3uaListenSettings bound() const override {
    const Endpoint& udp = port_->udp->local();
    return {M3uaTransport::sctp_udp, {udp.address, sctp_port_}, udp.port};
  }

 private:
  void accept_all() {
    sockaddr_conn peer{};
    socklen_t length = sizeof peer;
    while (UsrsctpSocket accepted{usrsctp_accept(handle_.get(), generic(peer), &length)}) {
      // usrsctp has one space of SCTP ports, so the association may have come over another UDP
      // port.
      auto path = subscription_.stack()->path_at(peer.sconn_addr);
      if (path && path->port == port_ && configure(accepted, timers_)) {
        auto association = std::make_unique<UdpAssociation>(
            subscription_.stack(), std::move(accepted), std::move(path), ntohs(peer.sconn_port));
        association->mark_connected();
        on_accept_(std::move(association));
      }
    }
  }

  UsrsctpStack::Subscription subscription_;
  std::shared_ptr<UsrsctpStack::Port> port_;
  UsrsctpSocket handle_;
  std::uint16_t sctp_port_;
  SctpTimers timers_;
  AcceptHandler on_accept_;
};

AssociationResult connect_over(const Stack& stack, const M3uaConnectSettings& settings) {
  const IpAddress any = settings.remote.address.is_v6() ? *IpAddress::parse("::") : IpAddress{};
  const Endpoint local = settings.local.value_or(Endpoint{any});
  const auto port = stack->open_port({local.address, settings.local_udp_port});
  if (!port) {
    return port.error();
  }
  const Endpoint remote_udp{settings.remote.address, settings.remote_udp_port};
  const std::string name = name_of(remote_udp, settings.remote.port);
  auto path = stack->path_to(*port, remote_udp);
  if (!path) {
    return socket_error("connect to", name, ENOBUFS);
  }
  auto handle = open_bound(sctp_address(path->address, local.port), settings.sctp);
  if (!handle) {
    return handle.error();
  }
  sockaddr_conn remote = sctp_address(path->address, settings.remote.port);
  if (usrsctp_connect(handle->get(), generic(remote), sizeof remote) != 0 && errno != EINPROGRESS) {
    return socket_error("connect to", name, errno);
  }
  return {std::make_unique<UdpAssociation>(stack, std::move(*handle), std::move(path),
                                           settings.remote.port)};
}

}  // namespace

m3ua::Connector sctp_udp_connector(EventLoop& loop, const M3uaConnectSettings& settings) {
  // The connector keeps the stack between attempts, because the stack's end may wait for peers.
  return [&loop, settings, kept = Stack{}]() mutable -> AssociationResult {
    const auto stack = UsrsctpStack::acquire(loop);
    if (!stack) {
      return stack.error();
    }
    kept = *stack;
    return connect_over(kept, settings);
  };
}

ListenerResult listen_sctp_udp(EventLoop& loop, const M3uaListenSettings& settings,
                               M3uaListener::AcceptHandler on_accept) {
  const auto stack = UsrsctpStack::acquire(loop);
  if (!stack) {
    return stack.error();
  }
  auto port = (*stack)->open_port({settings.local.address, settings.udp_port});
  if (!port) {
    return port.error();
  }
  const std::uint16_t sctp_port =
      settings.local.port != 0 ? settings.local.port : (*port)->udp->local().port;
  auto handle = open_bound(sctp_address(nullptr, sctp_port), settings.sctp);
  if (!handle) {
    return handle.error();
  }
  if (usrsctp_listen(handle->get(), SOMAXCONN) != 0) {
    const int error = errno;
    return socket_error("listen on", settings.local.to_string(), error);
  }
  return {std::make_unique<UdpListener>(*stack, std::move(*port), std::move(*handle), sctp_port,
                                        settings.sctp, std::move(on_accept))};
}

}  // namespace sipigw::net
