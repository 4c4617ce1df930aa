#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "sipigw/base/bytes.hpp"
#include "sipigw/base/endpoint.hpp"
#include "sipigw/base/result.hpp"
#include "sipigw/net/descriptor.hpp"
#include "sipigw/net/event_loop.hpp"

namespace sipigw::net {

/// Has the kernel note when each datagram arrives.
void stamp_datagrams(int socket);
/// How long ago the one that was read last arrived; nothing if no other waits behind it. It follows
/// the calendar, which may have jumped.
std::optional<Duration> age_of_backlog(int socket);

/// A bound UDP socket. It reads a bounded batch at each wake-up, so a flood starves no other.
class UdpSocket {
 public:
  /// The datagram lives only for the call, which may destroy the socket.
  using Receiver = std::function<void(const Endpoint& from, ByteView datagram)>;

  /// Port 0 lets the system choose. A socket on [::] also speaks IPv4.
  static Result<std::unique_ptr<UdpSocket>> open(EventLoop& loop, const Endpoint& local,
                                                 Receiver receiver);

  /// Takes over a bound socket that does not block.
  UdpSocket(EventLoop& loop, Descriptor socket, Receiver receiver);
  ~UdpSocket();

  const Endpoint& local() const { return local_; }

  /// There is no queue but the kernel's: when that is full the datagram is dropped, with an error.
  Outcome send(const Endpoint& to, ByteView datagram);

  /// Sends it at the end of the loop's round, with one system call for many datagrams. When the
  /// kernel has no room it is dropped.
  void send_in_batch(const Endpoint& to, ByteView datagram);
  /// Reports the destinations that have no route, or from which an ICMP error has come back. The
  /// handler runs from the loop, and must not destroy the socket.
  void on_unreachable(std::function<void(const Endpoint& destination)> handler);
  /// Without CAP_NET_ADMIN the kernel caps it at net.core.rmem_max and wmem_max.
  void set_buffer_size(int octets);
  /// How long the datagrams that are being read have waited, if more wait behind them.
  Duration backlog_age() const { return backlog_age_; }

  /// Waits for one batch without the loop, to finish an exchange while shutting down.
  void receive_within(Duration longest_wait);

 private:
  struct Batch;
  struct Outbox;

  void receive();
  void measure_backlog(bool was_batch_full);
  void flush();
  void report_unreachable();

  EventLoop& loop_;
  Descriptor socket_;
  Endpoint local_;
  /// Shared with the call in progress, which notices from it that the socket was destroyed.
  std::shared_ptr<Batch> batch_;
  std::unique_ptr<Outbox> outbox_;
  Duration backlog_age_{0};
  Watch watch_;
};

}  // namespace sipigw::net
