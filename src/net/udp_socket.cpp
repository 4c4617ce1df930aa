#include "sipigw/net/udp_socket.hpp"

#include <linux/errqueue.h>
#include <linux/sockios.h>
#include <netinet/in.h>
#include <poll.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>

#include "socket.hpp"

namespace sipigw::net {
namespace {

constexpr std::size_t datagrams_per_batch = 16;
constexpr std::size_t largest_datagram = 65536;
constexpr int kernel_buffer_size = 4 * 1024 * 1024;

constexpr std::size_t datagrams_per_write = 64;

/// Only a privileged process may exceed net.core.rmem_max or wmem_max; others get that much.
void set_buffer_sizes(const Descriptor& socket, int octets) {
  for (const auto& [forcing, plain] :
       {std::pair(SO_RCVBUFFORCE, SO_RCVBUF), {SO_SNDBUFFORCE, SO_SNDBUF}}) {
    if (!set_option(socket, SOL_SOCKET, forcing, octets)) {
      set_option(socket, SOL_SOCKET, plain, octets);
    }
  }
}

bool has_datagrams(int socket) {
  pollfd readable{.fd = socket, .events = POLLIN};
  return poll(&readable, 1, 0) > 0 && (readable.revents & POLLIN) != 0;
}

/// RFC 3261 18.4 counts "destination unreachable" and "parameter problem". "Fragmentation needed"
/// only teaches the kernel the path's MTU.
bool says_unreachable(const sock_extended_err& error) {
  const bool is_of_v4 =
      error.ee_origin == SO_EE_ORIGIN_ICMP && (error.ee_type == 3 || error.ee_type == 12);
  const bool is_of_v6 =
      error.ee_origin == SO_EE_ORIGIN_ICMP6 && (error.ee_type == 1 || error.ee_type == 4);
  return (is_of_v4 || is_of_v6) && error.ee_errno != EMSGSIZE;
}

/// Adds the destinations of the ICMP errors that wait.
void read_error_queue(const Descriptor& socket, std::vector<Endpoint>& unreachable) {
  for (std::size_t count = 0; count < datagrams_per_write; ++count) {
    SocketAddress destination;
    alignas(cmsghdr) std::array<char, 256> control{};
    msghdr header{.msg_name = destination.get(),
                  .msg_namelen = destination.length,
                  .msg_control = control.data(),
                  .msg_controllen = control.size()};
    if (recvmsg(socket.number(), &header, MSG_ERRQUEUE) < 0) {
      return;
    }
    for (cmsghdr* item = CMSG_FIRSTHDR(&header); item != nullptr;
         item = CMSG_NXTHDR(&header, item)) {
      sock_extended_err error{};
      if (item->cmsg_level != SOL_SOCKET && item->cmsg_len >= CMSG_LEN(sizeof error)) {
        std::memcpy(&error, CMSG_DATA(item), sizeof error);
      }
      if (says_unreachable(error)) {
        unreachable.push_back(destination.endpoint());
      }
    }
  }
}

}  // namespace

std::optional<Duration> age_of_backlog(int socket) {
  timeval arrival{};
  if (!has_datagrams(socket) || ioctl(socket, SIOCGSTAMP, &arrival) != 0) {
    return std::nullopt;
  }
  const WallTime arrived(std::chrono::seconds(arrival.tv_sec) +
                         std::chrono::microseconds(arrival.tv_usec));
  return std::chrono::floor<Duration>(SystemClock().wall() - arrived);
}

void stamp_datagrams(int socket) {
  timeval none{};
  ioctl(socket, SIOCGSTAMP, &none);
}

struct UdpSocket::Outbox {
  struct Datagram {
    SocketAddress destination;
    std::size_t size = 0;
  };

  explicit Outbox(UdpSocket& socket)
      : hook(socket.loop_, [&socket] {
          socket.flush();
          socket.report_unreachable();
        }) {}

  AfterBatch hook;
  std::vector<Datagram> datagrams;
  /// Theirs, end to end.
  Bytes octets;
  std::function<void(const Endpoint&)> on_unreachable;
  std::vector<Endpoint> unreachable;
  bool may_have_errors = false;
};

struct UdpSocket::Batch {
  Receiver receiver;
  bool abandoned = false;
  /// Since when each read has left datagrams behind.
  TimePoint backlog_since = TimePoint::max();
  /// Not initialised, so that pages which no datagram reaches take no memory.
  std::array<std::array<std::uint8_t, largest_datagram>, datagrams_per_batch> buffers;

  explicit Batch(Receiver handler) : receiver(std::move(handler)) {}
};

Result<std::unique_ptr<UdpSocket>> UdpSocket::open(EventLoop& loop, const Endpoint& local,
                                                   Receiver receiver) {
  const std::string name = "udp:" + local.to_string();
  const SocketAddress address = SocketAddress::of(local);
  auto socket = open_socket(address.family(), SOCK_DGRAM, 0, name);
  if (!socket) {
    return socket.error();
  }
  set_buffer_sizes(*socket, kernel_buffer_size);
  if (const Outcome bound = bind_socket(*socket, address, name); !bound) {
    return bound.error();
  }
  return std::make_unique<UdpSocket>(loop, std::move(*socket), std::move(receiver));
}

UdpSocket::UdpSocket(EventLoop& loop, Descriptor socket, Receiver receiver)
    : loop_(loop),
      socket_(std::move(socket)),
      local_(local_endpoint(socket_)),
      batch_(std::make_shared<Batch>(std::move(receiver))),
      outbox_(std::make_unique<Outbox>(*this)),
      watch_(loop, socket_.number()) {
  stamp_datagrams(socket_.number());
  watch_.on_readable([this] { receive(); });
}

UdpSocket::~UdpSocket() {
  batch_->abandoned = true;
  flush();
}

void UdpSocket::set_buffer_size(int octets) {
  set_buffer_sizes(socket_, octets);
}

void UdpSocket::on_unreachable(std::function<void(const Endpoint&)> handler) {
  outbox_->on_unreachable = std::move(handler);
  const bool is_v6 = local_.address.is_v6();
  set_option(socket_, is_v6 ? IPPROTO_IPV6 : IPPROTO_IP, is_v6 ? IPV6_RECVERR : int{IP_RECVERR}, 1);
}

void UdpSocket::send_in_batch(const Endpoint& to, ByteView datagram) {
  outbox_->datagrams.push_back({SocketAddress::of(to), datagram.size()});
  ByteWriter(outbox_->octets).append(datagram);
  outbox_->hook.request();
  if (outbox_->datagrams.size() == datagrams_per_write) {
    flush();
  }
}

void UdpSocket::flush() {
  auto& datagrams = outbox_->datagrams;
  std::array<iovec, datagrams_per_write> places;
  std::array<mmsghdr, datagrams_per_write> headers;
  for (std::size_t index = 0, offset = 0; index < datagrams.size(); ++index) {
    auto& [destination, size] = datagrams[index];
    places[index] = {outbox_->octets.data() + std::exchange(offset, offset + size), size};
    headers[index] = {{.msg_name = destination.get(),
                       .msg_namelen = destination.length,
                       .msg_iov = &places[index],
                       .msg_iovlen = 1}};
  }
  // A call may fail only to report an ICMP error for an earlier datagram, so each gets three tries.
  for (std::size_t next = 0, failures = 0; next < datagrams.size();) {
    const auto left = static_cast<unsigned>(datagrams.size() - next);
    const int sent = sendmmsg(socket_.number(), &headers[next], left, MSG_NOSIGNAL);
    outbox_->may_have_errors = outbox_->may_have_errors || std::cmp_not_equal(sent, left);
    if (sent > 0) {
      next += static_cast<std::size_t>(sent);
      failures = 0;
    } else if (++failures == 3) {
      if (errno == ENETUNREACH || errno == EHOSTUNREACH || errno == EINVAL || errno == EACCES) {
        outbox_->unreachable.push_back(datagrams[next].destination.endpoint());
      }
      ++next;
      failures = 0;
    }
  }
  datagrams.clear();
  outbox_->octets.clear();
}

void UdpSocket::report_unreachable() {
  if (std::exchange(outbox_->may_have_errors, false)) {
    read_error_queue(socket_, outbox_->unreachable);
  }
  // Once for each, since the handler may send there anew.
  std::vector<Endpoint> destinations = std::exchange(outbox_->unreachable, {});
  std::ranges::sort(destinations);
  destinations.erase(std::ranges::unique(destinations).begin(), destinations.end());
  if (outbox_->on_unreachable) {
    std::ranges::for_each(destinations, outbox_->on_unreachable);
  }
}

Outcome UdpSocket::send(const Endpoint& to, ByteView datagram) {
  const SocketAddress address = SocketAddress::of(to);
  if (sendto(socket_.number(), datagram.data(), datagram.size(), MSG_NOSIGNAL, address.get(),
             address.length) < 0) {
    const int error = errno;
    return socket_error("send to", "udp:" + to.to_string(), error);
  }
  return Done{};
}

void UdpSocket::receive_within(Duration longest_wait) {
  pollfd readable{.fd = socket_.number(), .events = POLLIN};
  if (poll(&readable, 1, static_cast<int>(longest_wait.count())) > 0) {
    receive();
  }
}

void UdpSocket::measure_backlog(bool was_batch_full) {
  TimePoint& since = batch_->backlog_since;
  const auto waited =
      was_batch_full || since != TimePoint::max() ? age_of_backlog(socket_.number()) : std::nullopt;
  const TimePoint now = loop_.clock().now();
  since = waited ? std::min(since, now) : TimePoint::max();
  // The stamps follow the calendar, which may have jumped.
  backlog_age_ =
      waited ? std::clamp(*waited, Duration::zero(), std::chrono::floor<Duration>(now - since))
             : Duration::zero();
  loop_.note_backlog(this, waited.has_value(), waited.value_or(Duration::zero()));
}

void UdpSocket::receive() {
  const std::shared_ptr<Batch> batch = batch_;
  std::array<SocketAddress, datagrams_per_batch> sources;
  std::array<iovec, datagrams_per_batch> places{};
  std::array<mmsghdr, datagrams_per_batch> headers{};
  for (std::size_t index = 0; index < datagrams_per_batch; ++index) {
    places[index] = {batch->buffers[index].data(), largest_datagram};
    headers[index].msg_hdr = {.msg_name = sources[index].get(),
                              .msg_namelen = sources[index].length,
                              .msg_iov = &places[index],
                              .msg_iovlen = 1};
  }
  const int received = recvmmsg(socket_.number(), headers.data(), datagrams_per_batch, 0, nullptr);
  if (received < 0 && outbox_->on_unreachable) {
    outbox_->may_have_errors = true;
    outbox_->hook.request();
  }
  // An ICMP error fails a read or cuts it short, and says nothing of the backlog.
  if (received >= 0 || !has_datagrams(socket_.number())) {
    measure_backlog(std::cmp_equal(received, datagrams_per_batch));
  }
  for (std::size_t index = 0; std::cmp_less(index, received) && !batch->abandoned; ++index) {
    batch->receiver(sources[index].endpoint(),
                    ByteView(batch->buffers[index]).first(headers[index].msg_len));
  }
}

}  // namespace sipigw::net
