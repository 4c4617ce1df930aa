#include "usrsctp_stack.hpp"

#include <usrsctp.h>

#include <algorithm>
#include <array>
#include <mutex>

#include "sctp_association.hpp"

namespace sipigw::net {
namespace {

using namespace std::chrono_literals;
using Path = UsrsctpStack::Path;

/// usrsctp does not tell when its next timer is due, so it is ticked.
constexpr Duration tick_period = 50ms;
constexpr Duration shutdown_limit = 2s;
/// SHUTDOWN waits for the last SACK, which a peer may delay by 500 ms (RFC 4960 6.2).
constexpr Duration exit_limit = 700ms;
/// A stranger's path must last from its INIT to its COOKIE ECHO.
constexpr Duration stranger_limit = 60s;

/// The address of an entry is the address that usrsctp knows its path by. Entries are reused and
/// never deregistered, which would hand work to a thread inside the library.
std::array<Path*, 1024> path_table{};

int send_packet(void* address, void* packet, std::size_t size, std::uint8_t /*tos*/,
                std::uint8_t /*dont_fragment*/) {
  // A packet that cannot be sent counts as lost, and SCTP repeats it.
  if (const Path* const path = *static_cast<Path**>(address)) {
    static_cast<void>(
        path->port->udp->send(path->remote, {static_cast<const std::uint8_t*>(packet), size}));
  }
  return 0;
}

void initialise_library() {
  using namespace sctp_profile;
  usrsctp_init_nothreads(0, send_packet, nullptr);
  usrsctp_sysctl_set_sctp_no_csum_on_loopback(0);
  // The addresses inside SCTP mean nothing here, and our UDP socket carries no ECN.
  usrsctp_sysctl_set_sctp_auto_asconf(0);
  usrsctp_sysctl_set_sctp_asconf_enable(0);
  usrsctp_sysctl_set_sctp_ecn_enable(0);
  usrsctp_sysctl_set_sctp_nr_outgoing_streams_default(streams);
  // Unsent messages come back through the receive buffer, each with a header, or are lost.
  usrsctp_sysctl_set_sctp_recvspace(4 * usrsctp_sysctl_get_sctp_sendspace());
}

bool is_unused(const std::shared_ptr<Path>& path) {
  return path.use_count() == 1;
}

}  // namespace

void AbortSocket::operator()(struct socket* handle) const {
  const linger at_once{.l_onoff = 1, .l_linger = 0};
  usrsctp_setsockopt(handle, SOL_SOCKET, SO_LINGER, &at_once, sizeof at_once);
  usrsctp_close(handle);
}

std::uint16_t outbound_streams(const UsrsctpSocket& handle) {
  sctp_status status{};
  socklen_t length = sizeof status;
  usrsctp_getsockopt(handle.get(), IPPROTO_SCTP, SCTP_STATUS, &status, &length);
  return status.sstat_outstrms;
}

UsrsctpStack::Subscription::Subscription(std::shared_ptr<UsrsctpStack> stack,
                                         std::function<void()> action)
    : stack_(std::move(stack)), id_(stack_->next_subscriber_++) {
  stack_->subscribers_.emplace(id_, std::move(action));
}

UsrsctpStack::Subscription::~Subscription() {
  stack_->subscribers_.erase(id_);
}

Result<std::shared_ptr<UsrsctpStack>> UsrsctpStack::acquire(EventLoop& loop) {
  static std::mutex mutex;
  static std::weak_ptr<UsrsctpStack> current;
  static std::once_flag initialised;
  std::call_once(initialised, initialise_library);

  const std::lock_guard lock(mutex);
  auto stack = current.lock();
  if (!stack) {
    current = stack = std::make_shared<UsrsctpStack>(loop);
  }
  if (&stack->loop_ != &loop) {
    return Error{"SCTP over UDP already runs on another event loop of this process"};
  }
  return stack;
}

UsrsctpStack::UsrsctpStack(EventLoop& loop)
    : loop_(loop),
      last_tick_(loop.clock().now()),
      ticker_(loop.timers()),
      server_(loop, [this] { serve_subscribers(); }) {
  tick();
}

UsrsctpStack::~UsrsctpStack() {
  const TimePoint deadline = loop_.clock().now() + exit_limit;
  while (!retired_.empty() && loop_.clock().now() < deadline) {
    for (const Retired& retired : retired_) {
      retired.path->port->udp->receive_within(1ms);
    }
    run_library_timers();
    close_retired();
  }
  retired_.clear();
  path_table.fill(nullptr);
}

Result<std::shared_ptr<UsrsctpStack::Port>> UsrsctpStack::open_port(const Endpoint& local) {
  std::erase_if(ports_, [](const auto& entry) { return entry.second.expired(); });
  if (const auto found = ports_.find(local); found != ports_.end()) {
    return found->second.lock();
  }
  auto port = std::make_shared<Port>();
  auto udp = UdpSocket::open(
      loop_, local, [this, weak = std::weak_ptr(port)](const Endpoint& from, ByteView packet) {
        receive(weak.lock(), from, packet);
      });
  if (!udp) {
    return udp.error();
  }
  port->udp = std::move(*udp);
  ports_.emplace(port->udp->local(), port);
  return port;
}

std::shared_ptr<Path> UsrsctpStack::path_to(const std::shared_ptr<Port>& port,
                                            const Endpoint& remote) {
  if (const auto found = paths_.find({port.get(), remote}); found != paths_.end()) {
    return found->second;
  }
  if (paths_.size() == path_table.size()) {
    forget_oldest_unused_path();
  }
  auto* const entry = std::ranges::find(path_table, nullptr);
  if (entry == path_table.end()) {
    return nullptr;
  }
  auto path =
      std::make_shared<Path>(Path{port, remote, loop_.clock().now(), static_cast<void*>(entry)});
  *entry = path.get();
  usrsctp_register_address(path->address);
  paths_.emplace(std::pair(port.get(), remote), path);
  return path;
}

std::shared_ptr<Path> UsrsctpStack::path_at(void* address) const {
  const Path* const path = address != nullptr ? *static_cast<Path**>(address) : nullptr;
  return path != nullptr ? paths_.at({path->port.get(), path->remote}) : nullptr;
}

UsrsctpStack::Paths::iterator UsrsctpStack::forget(Paths::iterator path) {
  *static_cast<Path**>(path->second->address) = nullptr;
  return paths_.erase(path);
}

void UsrsctpStack::forget_oldest_unused_path() {
  const auto oldest = std::ranges::min_element(paths_, {}, [](const auto& entry) {
    return is_unused(entry.second) ? entry.second->last_heard : TimePoint::max();
  });
  if (is_unused(oldest->second)) {
    forget(oldest);
  }
}

void UsrsctpStack::receive(const std::shared_ptr<Port>& port, const Endpoint& from,
                           ByteView packet) {
  constexpr std::size_t smallest_packet = 16;  // the common header and one chunk
  if (packet.size() < smallest_packet ||
      (port->listeners == 0 && !paths_.contains({port.get(), from}))) {
    return;
  }
  if (const auto path = path_to(port, from)) {
    path->last_heard = loop_.clock().now();
    usrsctp_conninput(path->address, packet.data(), packet.size(), 0);
    server_.request();
  }
}

void UsrsctpStack::retire(UsrsctpSocket handle, std::shared_ptr<Path> path) {
  if (usrsctp_shutdown(handle.get(), SHUT_WR) == 0) {
    retired_.push_back({std::move(path), loop_.clock().now() + shutdown_limit, std::move(handle)});
  }
}

void UsrsctpStack::close_retired() {
  retired_.remove_if([now = loop_.clock().now()](const Retired& retired) {
    return outbound_streams(retired.handle) == 0 || now >= retired.deadline;
  });
}

void UsrsctpStack::run_library_timers() {
  const auto elapsed = std::chrono::floor<Duration>(loop_.clock().now() - last_tick_);
  last_tick_ += elapsed;
  usrsctp_handle_timers(static_cast<std::uint32_t>(elapsed.count()));
}

void UsrsctpStack::tick() {
  run_library_timers();
  const TimePoint now = loop_.clock().now();
  for (auto entry = paths_.begin(); entry != paths_.end();) {
    const auto& path = entry->second;
    const bool may_return = path->port->listeners > 0 && now < path->last_heard + stranger_limit;
    entry = is_unused(path) && !may_return ? forget(entry) : std::next(entry);
  }
  server_.request();
  ticker_.start(tick_period, [this] { tick(); });
}

void UsrsctpStack::serve_subscribers() {
  // A subscriber may end any subscription, and with the last one the stack.
  const auto self = shared_from_this();
  for (auto next = subscribers_.begin(); next != subscribers_.end();) {
    const auto [id, action] = *next;
    action();
    next = subscribers_.upper_bound(id);
  }
  close_retired();
}

}  // namespace sipigw::net
