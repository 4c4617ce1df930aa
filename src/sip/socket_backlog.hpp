#pragma once

#include <vector>

#include "sipigw/base/clock.hpp"
#include "sipigw/sipmsg/transport_address.hpp"

namespace sipigw::sip {

/// Measures how long datagrams wait in the kernel before sofia-sip reads them.
class SocketBacklog {
 public:
  /// Finds the sockets of the UDP listeners, which sofia-sip does not give out.
  void watch(const std::vector<sipmsg::TransportAddress>& listeners);
  const std::vector<int>& sockets() const { return sockets_; }
  /// It asks the kernel at most once in this time.
  static constexpr Duration interval{5};
  Duration delay(TimePoint now);
  bool is_empty() const;

 private:
  std::vector<int> sockets_;
  TimePoint next_look_;
  TimePoint last_empty_;
  Duration delay_{0};
};

}  // namespace sipigw::sip
