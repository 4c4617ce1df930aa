#pragma once

#include <functional>
#include <list>
#include <map>
#include <memory>
#include <utility>

#include "sipigw/net/udp_socket.hpp"

struct socket;

namespace sipigw::net {

/// Closes a usrsctp socket at once, aborting any association that it still has.
struct AbortSocket {
  void operator()(struct socket* handle) const;
};
using UsrsctpSocket = std::unique_ptr<struct socket, AbortSocket>;

/// 0 if the socket has no association.
std::uint16_t outbound_streams(const UsrsctpSocket& handle);

/// Drives usrsctp, of which a process has one, from an event loop: its timers, and its packets over
/// our UDP sockets (RFC 6951). It lives for as long as anything uses it.
class UsrsctpStack : public std::enable_shared_from_this<UsrsctpStack> {
 public:
  struct Port {
    std::unique_ptr<UdpSocket> udp;
    /// Only a port with a listener takes packets from strangers.
    unsigned listeners = 0;
  };

  /// The way from a local UDP port to a remote one.
  struct Path {
    std::shared_ptr<Port> port;
    Endpoint remote;
    TimePoint last_heard;
    /// What usrsctp takes for the address of both ends.
    void* address = nullptr;
  };

  /// Calls an action whenever usrsctp's sockets may have changed, until it is destroyed.
  class Subscription {
   public:
    Subscription(std::shared_ptr<UsrsctpStack> stack, std::function<void()> action);
    Subscription(const Subscription&) = delete;
    Subscription& operator=(const Subscription&) = delete;
    ~Subscription();

    const std::shared_ptr<UsrsctpStack>& stack() const { return stack_; }

   private:
    std::shared_ptr<UsrsctpStack> stack_;
    std::uint64_t id_;
  };

  static Result<std::shared_ptr<UsrsctpStack>> acquire(EventLoop& loop);

  explicit UsrsctpStack(EventLoop& loop);
  /// Gives associations that are shutting down a moment to finish, without the loop.
  ~UsrsctpStack();

  EventLoop& loop() const { return loop_; }

  /// Shares the port if it is open already.
  Result<std::shared_ptr<Port>> open_port(const Endpoint& local);
  /// Null if every path is in use.
  std::shared_ptr<Path> path_to(const std::shared_ptr<Port>& port, const Endpoint& remote);
  /// Null if the address names no path.
  std::shared_ptr<Path> path_at(void* address) const;

  /// Shuts the association down in the background, and aborts it if that takes too long.
  void retire(UsrsctpSocket handle, std::shared_ptr<Path> path);

 private:
  /// The socket is declared last, so that its path outlives it.
  struct Retired {
    std::shared_ptr<Path> path;
    TimePoint deadline;
    UsrsctpSocket handle;
  };
  using Paths = std::map<std::pair<const Port*, Endpoint>, std::shared_ptr<Path>>;

  void receive(const std::shared_ptr<Port>& port, const Endpoint& from, ByteView packet);
  void run_library_timers();
  void tick();
  void serve_subscribers();
  void close_retired();
  Paths::iterator forget(Paths::iterator path);
  void forget_oldest_unused_path();

  EventLoop& loop_;
  std::map<Endpoint, std::weak_ptr<Port>> ports_;
  Paths paths_;
  std::list<Retired> retired_;
  std::map<std::uint64_t, std::function<void()>> subscribers_;
  std::uint64_t next_subscriber_ = 0;
  TimePoint last_tick_;
  Timer ticker_;
  AfterBatch server_;
};

}  // namespace sipigw::net
