#include "service_manager.hpp"

#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <cstddef>
#include <cstdlib>

#include "sipigw/base/text.hpp"

namespace sipigw::daemon {
namespace {

std::string from_environment(const char* name) {
  const char* const value = secure_getenv(name);
  return value != nullptr ? value : "";
}

}  // namespace

ServiceManager::ServiceManager(TimerWheel& timers)
    : address_(from_environment("NOTIFY_SOCKET")),
      socket_(socket(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)),
      watchdog_(timers) {
  if (address_.starts_with('@')) {  // an abstract address
    address_.front() = '\0';
  }
  const auto microseconds = parse_number<std::uint64_t>(from_environment("WATCHDOG_USEC"));
  const std::string process = from_environment("WATCHDOG_PID");
  if (microseconds && (process.empty() || process == std::to_string(getpid()))) {
    constexpr unsigned feedings = 4;
    feed_watchdog(std::max(Duration(1), Duration(*microseconds / 1000 / feedings)));
  }
}

void ServiceManager::notify(std::string_view state) const {
  sockaddr_un address{.sun_family = AF_UNIX, .sun_path = {}};
  if (address_.empty() || address_.size() >= sizeof address.sun_path) {
    return;
  }
  std::ranges::copy(address_, address.sun_path);
  sendto(socket_.number(), state.data(), state.size(), MSG_NOSIGNAL,
         reinterpret_cast<const sockaddr*>(&address),
         static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + address_.size()));
}

void ServiceManager::feed_watchdog(Duration interval) {
  watchdog_.start(interval, [this, interval] { feed_watchdog(interval); });
  notify("WATCHDOG=1");
}

}  // namespace sipigw::daemon
