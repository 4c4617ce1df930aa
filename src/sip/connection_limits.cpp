#include "connection_limits.hpp"

#include <dlfcn.h>
#include <sys/socket.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "listeners.hpp"
#include "sofia.hpp"

namespace sipigw::sip {
namespace {

thread_local ConnectionLimits* limits_of_thread = nullptr;

std::optional<Endpoint> peer_of(int socket) {
  sockaddr_storage address{};
  socklen_t size = sizeof address;
  auto* const any = reinterpret_cast<sockaddr*>(&address);
  return getpeername(socket, any, &size) == 0 ? std::optional(endpoint_of(*any)) : std::nullopt;
}

}  // namespace

ConnectionLimits::ConnectionLimits(const SourceFilter& admits, Crossing& crossing)
    : admits_(admits), crossing_(crossing) {
  limits_of_thread = this;
}

ConnectionLimits::~ConnectionLimits() {
  limits_of_thread = nullptr;
}

void ConnectionLimits::on_accepted(int socket) {
  std::erase_if(connections_, [socket](const Connection& each) { return each.socket == socket; });
  const auto peer = peer_of(socket);
  if (!peer) {
    return;
  }
  const TransportAddress source{sipmsg::Transport::tcp, *peer};
  const bool is_of_a_stranger = is_stranger(source);
  connections_.push_back({socket, source, is_of_a_stranger});

  const Choice is_alike = [&](const Connection& each) {
    return is_of_a_stranger ? each.is_of_a_stranger : each.source.endpoint.address == peer->address;
  };
  if (exceed(is_of_a_stranger ? max_of_strangers : max_of_an_address, is_alike)) {
    close(std::ranges::find_if(connections_, is_alike));
  } else if (!is_of_a_stranger &&
             exceed(max_connections, [](const auto& each) { return !each.is_of_a_stranger; }) &&
             connections_.back().socket == socket) {
    close(std::prev(connections_.end()));
  }
}

/// Only at the limit does it find out which have been closed, or have become a peer's by a reload.
bool ConnectionLimits::exceed(std::size_t limit, const Choice& is_counted) {
  const auto are_too_many = [&] {
    return std::cmp_greater(std::ranges::count_if(connections_, is_counted), limit);
  };
  if (!are_too_many()) {
    return false;
  }
  std::erase_if(connections_, [&](const Connection& each) {
    return is_counted(each) && peer_of(each.socket) != each.source.endpoint;
  });
  for (Connection& each : connections_) {
    each.is_of_a_stranger = each.is_of_a_stranger && is_stranger(each.source);
  }
  return are_too_many();
}

void ConnectionLimits::close(std::vector<Connection>::iterator connection) {
  crossing_.report(
      {event::Fault::Kind::unknown_source, connection->source.to_string(), "too many connections"});
  shutdown(connection->socket, SHUT_RDWR);  // sofia-sip then finds it ended, and frees it.
  connections_.erase(connection);
}

}  // namespace sipigw::sip

// sofia-sip tells nobody of a new connection, and cannot list those that it has. It calls this
// exported function for each, and the dynamic linker prefers the program's definition.
extern "C" [[gnu::visibility("default")]] tport_t* tport_alloc_secondary(void* listener, int socket,
                                                                         int is_accepted,
                                                                         const char** failure) {
  static auto* const original =
      reinterpret_cast<decltype(tport_alloc_secondary)*>(dlsym(RTLD_NEXT, "tport_alloc_secondary"));
  tport_t* const connection = original(listener, socket, is_accepted, failure);
  if (connection != nullptr && is_accepted != 0 && sipigw::sip::limits_of_thread != nullptr) {
    sipigw::sip::limits_of_thread->on_accepted(socket);
  }
  return connection;
}
