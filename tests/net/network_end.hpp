#pragma once

#include <memory>

#include "m3ua/recording_user.hpp"
#include "sipigw/m3ua/application_server.hpp"
#include "sipigw/net/m3ua_transport.hpp"
#include "support/recording_log.hpp"

namespace sipigw::net {

constexpr m3ua::ServiceIndicator isup = m3ua::ServiceIndicator::isup;

/// Its routing context has the same number as its point code.
inline m3ua::NetworkSettings network_of(m3ua::PointCode point_code) {
  return {.name = "national",
          .point_code = point_code,
          .routing_context = m3ua::RoutingContext{point_code.value},
          .timers = {.first_retry = Duration(10), .longest_retry = Duration(100)}};
}

/// An application server with one link and one user.
struct Client {
  test::RecordingLog log;
  m3ua::RecordingUser user;
  m3ua::ApplicationServer server;

  Client(EventLoop& loop, m3ua::PointCode own, m3ua::PointCode remote,
         const M3uaConnectSettings& link)
      : server(network_of(own), {{"stp", m3ua_connector(loop, link)}}, loop.timers(), log) {
    server.attach(isup, remote, user);
  }

  m3ua::LinkStatus link() const { return server.status().links.at(0); }
  bool is_active() const { return link().state == m3ua::LinkState::active; }
};

}  // namespace sipigw::net
