#include <netinet/in.h>
#include <netinet/sctp.h>

#include <array>
#include <cerrno>
#include <cstring>

#include "sctp_association.hpp"
#include "socket.hpp"
#include "transports.hpp"

namespace sipigw::net {
namespace {

/// Room for one item of ancillary data, in either direction.
struct alignas(cmsghdr) Ancillary {
  std::array<char, CMSG_SPACE(sizeof(sctp_rcvinfo))> octets{};
};

class KernelAssociation final : public SctpAssociation {
 public:
  KernelAssociation(EventLoop& loop, Descriptor socket, const Endpoint& peer)
      : SctpAssociation(loop, peer, peer.to_string()),
        socket_(std::move(socket)),
        watch_(loop, socket_.number()) {}
  ~KernelAssociation() override { send_backlog(); }

  using SctpAssociation::mark_connected;

  std::optional<Endpoint> local_address() const override { return local_endpoint(socket_); }

  void start(m3ua::AssociationUser& user) override {
    SctpAssociation::start(user);
    watch_.on_readable([this] { receive(); });
  }

 private:
  void on_interest_change() override {
    if (!is_open()) {
      watch_.on_readable(nullptr);
    }
    watch_.on_writable(has_backlog() ? EventLoop::Action([this] { send_backlog(); }) : nullptr);
  }

  static msghdr header_for(iovec& data, Ancillary& ancillary, std::size_t item_size) {
    return {.msg_iov = &data,
            .msg_iovlen = 1,
            .msg_control = ancillary.octets.data(),
            .msg_controllen = CMSG_SPACE(item_size)};
  }

  Event read(std::span<std::uint8_t> buffer) override {
    iovec data{buffer.data(), buffer.size()};
    Ancillary ancillary;
    msghdr header = header_for(data, ancillary, sizeof(sctp_rcvinfo));
    const ssize_t count = recvmsg(socket_.number(), &header, 0);
    if (count <= 0) {
      return failed_read(count, errno);
    }
    if ((header.msg_flags & MSG_NOTIFICATION) != 0) {
      return notification(buffer, static_cast<std::size_t>(count));
    }
    sctp_rcvinfo info{};
    if (const cmsghdr* const item = CMSG_FIRSTHDR(&header)) {
      std::memcpy(&info, CMSG_DATA(item), sizeof info);
    }
    return {Event::Kind::data, static_cast<std::size_t>(count), (header.msg_flags & MSG_EOR) != 0,
            info.rcv_sid};
  }

  Event notification(ByteView octets, std::size_t size) const {
    sctp_send_failed failure{};
    std::memcpy(&failure, octets.data(), sizeof failure);
    if (failure.ssf_type == SCTP_SEND_FAILED && failure.ssf_flags == SCTP_DATA_UNSENT &&
        size > sizeof failure) {
      return {.kind = Event::Kind::unsent, .size = size, .offset = sizeof failure};
    }
    sctp_assoc_change change{};
    std::memcpy(&change, octets.data(), sizeof change);
    if (change.sac_type != SCTP_ASSOC_CHANGE) {
      return {Event::Kind::ignored};
    }
    switch (change.sac_state) {
      case SCTP_COMM_UP:
        return {Event::Kind::up};
      case SCTP_RESTART:
        return {Event::Kind::restarted};
      case SCTP_SHUTDOWN_COMP:
        return {Event::Kind::ended};
      default:
        return {.kind = Event::Kind::lost, .error = pending_error(socket_)};
    }
  }

  int write(std::uint16_t stream, ByteView message) override {
    const sctp_sndinfo info{
        .snd_sid = stream,
        .snd_flags = static_cast<std::uint16_t>(is_unordered() ? SCTP_UNORDERED : 0),
        .snd_ppid = htonl(protocol_id())};
    iovec data{const_cast<std::uint8_t*>(message.data()), message.size()};
    Ancillary ancillary;
    const msghdr header = header_for(data, ancillary, sizeof info);
    auto* const item = static_cast<cmsghdr*>(header.msg_control);
    item->cmsg_len = CMSG_LEN(sizeof info);
    item->cmsg_level = IPPROTO_SCTP;
    item->cmsg_type = SCTP_SNDINFO;
    std::memcpy(CMSG_DATA(item), &info, sizeof info);
    return sendmsg(socket_.number(), &header, MSG_NOSIGNAL) < 0 ? errno : 0;
  }

  std::uint16_t query_streams() const override {
    sctp_status status{};
    socklen_t length = sizeof status;
    getsockopt(socket_.number(), IPPROTO_SCTP, SCTP_STATUS, &status, &length);
    return status.sstat_outstrms;
  }

  Descriptor socket_;
  Watch watch_;
};

class KernelListener final : public M3uaListener {
 public:
  KernelListener(EventLoop& loop, Descriptor socket, const Endpoint& local, AcceptHandler on_accept)
      : local_(local),
        acceptor_(loop, std::move(socket),
                  [&loop, on_accept = std::move(on_accept)](Descriptor accepted,
                                                            const SocketAddress& peer) {
                    auto association = std::make_unique<KernelAssociation>(
                        loop, std::move(accepted), peer.endpoint());
                    association->mark_connected();
                    on_accept(std::move(association));
                  }) {}

  M3uaListenSettings bound() const override { return {M3uaTransport::sctp, local_}; }

 private:
  Endpoint local_;
  Acceptor acceptor_;
};

/// Accepted sockets inherit all of this from their listener.
bool configure(const Descriptor& socket, const SctpTimers& timers) {
  using namespace sctp_profile;
  const auto set = [&](int option, const auto& value) {
    return set_option(socket, IPPROTO_SCTP, option, value);
  };
  return set(SCTP_NODELAY, 1) && set(SCTP_RECVRCVINFO, 1) &&
         set(SCTP_EVENT, sctp_event{.se_type = SCTP_ASSOC_CHANGE, .se_on = 1}) &&
         set(SCTP_EVENT, sctp_event{.se_type = SCTP_SEND_FAILED, .se_on = 1}) &&
         set(SCTP_INITMSG, sctp_initmsg{.sinit_num_ostreams = streams}) &&
         set(SCTP_RTOINFO, sctp_rtoinfo{.srto_initial = milliseconds(timers.rto_initial),
                                        .srto_max = milliseconds(timers.rto_max),
                                        .srto_min = milliseconds(timers.rto_min)}) &&
         set(SCTP_ASSOCINFO, sctp_assocparams{.sasoc_asocmaxrxt = timers.max_retransmissions}) &&
         set(SCTP_DELAYED_SACK, sctp_sack_info{.sack_delay = milliseconds(timers.sack_delay),
                                               .sack_freq = packets_per_sack(timers.sack_delay)}) &&
         set(SCTP_PEER_ADDR_PARAMS,
             sctp_paddrparams{.spp_hbinterval = milliseconds(timers.heartbeat),
                              .spp_pathmaxrxt = timers.path_max_retransmissions,
                              .spp_flags = SPP_HB_ENABLE});
}

/// For the options behind sctp_bindx() and sctp_connectx(), which take addresses end to end.
bool set_addresses(const Descriptor& socket, int option, const std::vector<IpAddress>& addresses,
                   std::uint16_t port) {
  Bytes packed;
  for (const IpAddress& each : addresses) {
    const SocketAddress address = SocketAddress::of({each, port});
    ByteWriter(packed).append(
        ByteView(reinterpret_cast<const std::uint8_t*>(address.get()), address.length));
  }
  return setsockopt(socket.number(), IPPROTO_SCTP, option, packed.data(),
                    static_cast<socklen_t>(packed.size())) >= 0;
}

Outcome bind_more(const Descriptor& socket, const std::vector<IpAddress>& addresses) {
  const std::uint16_t port = local_endpoint(socket).port;
  for (const IpAddress& address : addresses) {
    if (!set_addresses(socket, SCTP_SOCKOPT_BINDX_ADD, {address}, port)) {
      const int error = errno;
      return socket_error("bind to", Endpoint{address, port}.to_string(), error);
    }
  }
  return Done{};
}

Outcome begin_association(const Descriptor& socket, const M3uaConnectSettings& settings) {
  Outcome bound = settings.local ? bind_reusing(socket, *settings.local) : Done{};
  if (bound) {
    bound = bind_more(socket, settings.more_local);
  }
  std::vector<IpAddress> remote = settings.more_remote;
  remote.insert(remote.begin(), settings.remote.address);
  if (bound && !set_addresses(socket, SCTP_SOCKOPT_CONNECTX, remote, settings.remote.port) &&
      errno != EINPROGRESS) {
    const int error = errno;
    return socket_error("connect to", settings.remote.to_string(), error);
  }
  return bound;
}

Result<Descriptor> open_sctp(const Endpoint& endpoint, const SctpTimers& timers) {
  if (const Outcome available = check_kernel_sctp(); !available) {
    return available.error();
  }
  const std::string name = endpoint.to_string();
  auto socket = open_socket(SocketAddress::of(endpoint).family(), SOCK_STREAM, IPPROTO_SCTP, name);
  if (socket && !configure(*socket, timers)) {
    return socket_error("set the SCTP options for", name, errno);
  }
  return socket;
}

}  // namespace

Outcome check_kernel_sctp() {
  const Descriptor probe(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, IPPROTO_SCTP));
  if (probe.number() < 0 && (errno == EPROTONOSUPPORT || errno == ESOCKTNOSUPPORT)) {
    return Error{
        "this kernel has no SCTP; load it with 'modprobe sctp', or use the transport sctp-udp or "
        "tcp"};
  }
  return Done{};
}

AssociationResult connect_kernel_sctp(EventLoop& loop, const M3uaConnectSettings& settings) {
  auto socket = open_sctp(settings.remote, settings.sctp);
  if (!socket) {
    return socket.error();
  }
  if (const Outcome begun = begin_association(*socket, settings); !begun) {
    return begun.error();
  }
  return {std::make_unique<KernelAssociation>(loop, std::move(*socket), settings.remote)};
}

ListenerResult listen_kernel_sctp(EventLoop& loop, const M3uaListenSettings& settings,
                                  M3uaListener::AcceptHandler on_accept) {
  auto socket = open_sctp(settings.local, settings.sctp);
  if (!socket) {
    return socket.error();
  }
  if (const Outcome listening = listen_on(*socket, settings.local); !listening) {
    return listening.error();
  }
  const Endpoint first = local_endpoint(*socket);  // afterwards the kernel may name any
  if (const Outcome bound = bind_more(*socket, settings.more_local); !bound) {
    return bound.error();
  }
  return {std::make_unique<KernelListener>(loop, std::move(*socket), first, std::move(on_accept))};
}

}  // namespace sipigw::net
