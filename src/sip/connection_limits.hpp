#pragma once

#include <functional>
#include <vector>

#include "crossing.hpp"

namespace sipigw::sip {

/// While it exists, bounds the TCP connections that sofia-sip accepts on this thread.
class ConnectionLimits {
 public:
  /// Of all peers. Beyond it, a new one is closed.
  static constexpr std::size_t max_connections = 4096;
  /// Beyond either, the oldest gives way, since it may be dead. A stranger is to get its 403.
  static constexpr std::size_t max_of_an_address = 256;
  static constexpr std::size_t max_of_strangers = 16;

  ConnectionLimits(const SourceFilter& admits, Crossing& crossing);
  ConnectionLimits(const ConnectionLimits&) = delete;
  ConnectionLimits& operator=(const ConnectionLimits&) = delete;
  ~ConnectionLimits();

  void on_accepted(int socket);

 private:
  struct Connection {
    int socket = -1;
    TransportAddress source;
    bool is_of_a_stranger = false;
  };
  using Choice = std::function<bool(const Connection&)>;

  bool is_stranger(const TransportAddress& source) const { return admits_ && !admits_(source); }
  bool exceed(std::size_t limit, const Choice& is_counted);
  void close(std::vector<Connection>::iterator connection);

  const SourceFilter& admits_;
  Crossing& crossing_;
  /// The oldest first. Some may have been closed since.
  std::vector<Connection> connections_;
};

}  // namespace sipigw::sip
