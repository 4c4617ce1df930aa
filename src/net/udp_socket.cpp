#include "sipigw/net/udp_socket.hpp"

#include <linux/sockios.h>
#include <poll.h>
#include <sys/ioctl.h>

#include <array>
#include <cerrno>

#include "socket.hpp"

namespace sipigw::net {
namespace {

constexpr std::size_t datagrams_per_batch = 16;
constexpr std::size_t largest_datagram = 65536;
constexpr int kernel_buffer_size = 4 * 1024 * 1024;

/// Only a privileged process may exceed net.core.rmem_max or wmem_max; others get that much.
void enlarge_buffer(const Descriptor& socket, int forcing_option, int plain_option) {
  if (!set_option(socket, SOL_SOCKET, forcing_option, kernel_buffer_size)) {
    set_option(socket, SOL_SOCKET, plain_option, kernel_buffer_size);
  }
}

}  // namespace

std::optional<Duration> age_of_backlog(int socket) {
  int waiting = 0;
  timeval arrival{};
  if (ioctl(socket, FIONREAD, &waiting) != 0 || waiting == 0 ||
      ioctl(socket, SIOCGSTAMP, &arrival) != 0) {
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

struct UdpSocket::Outbox {};

struct UdpSocket::Batch {
  Receiver receiver;
  bool abandoned = false;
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
  enlarge_buffer(*socket, SO_RCVBUFFORCE, SO_RCVBUF);
  enlarge_buffer(*socket, SO_SNDBUFFORCE, SO_SNDBUF);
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
      watch_(loop, socket_.number()) {
  stamp_datagrams(socket_.number());
  watch_.on_readable([this] { receive(); });
}

UdpSocket::~UdpSocket() {
  batch_->abandoned = true;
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
  const auto waited = std::cmp_equal(received, datagrams_per_batch)
                          ? age_of_backlog(socket_.number())
                          : std::nullopt;
  loop_.note_backlog(this, waited.has_value(), waited.value_or(Duration::zero()));
  for (std::size_t index = 0; std::cmp_less(index, received) && !batch->abandoned; ++index) {
    batch->receiver(sources[index].endpoint(),
                    ByteView(batch->buffers[index]).first(headers[index].msg_len));
  }
}

}  // namespace sipigw::net
