#pragma once

#include <list>
#include <memory>
#include <vector>

#include "running_network.hpp"
#include "sipigw/base/fault_log.hpp"
#include "sipigw/call/switchboard.hpp"

namespace sipigw::daemon {

/// The SS7 networks, and the sockets on which their IPSP servers listen: one for each distinct
/// local address.
class Networks {
 public:
  using Settings = std::vector<config::Ss7Network>;

  Networks(net::EventLoop& loop, Tracing& tracing, Log& log);

  /// Whether these could follow those that run, without a restart.
  Outcome check_change(const Settings& settings);
  /// Opens the sockets that they need; sweep() closes them if apply() does not follow.
  Outcome prepare(const Settings& settings);
  /// Only a network on libosmo's stack, which no reload adds, can fail here.
  Outcome apply(const Settings& settings, call::Ports& ports);
  /// Takes the next step with whatever is leaving. True while some of it is left.
  bool sweep(const call::Switchboard& switchboard);

  /// As they run, with those that are leaving.
  Settings settings() const;
  /// As those of m3ua::ApplicationServer, over all networks.
  void set_yielding(bool yields);
  bool is_overridden() const;
  m3ua::LinkState best_link_state() const;
  /// In the same order.
  std::vector<m3ua::NetworkStatus> snapshot() const;

 private:
  struct Port {
    net::M3uaListenSettings settings;
    std::unique_ptr<net::M3uaListener> listener;
  };

  RunningNetwork* predecessor_of(const config::Ss7Network& network, const Settings& all);
  Outcome listen(const net::M3uaListenSettings& settings);
  void admit(const net::M3uaListenSettings& port, std::unique_ptr<m3ua::Association> association);

  net::EventLoop& loop_;
  Tracing& tracing_;
  Log& log_;
  FaultLog refused_;
  std::list<RunningNetwork> networks_;
  std::vector<Port> ports_;
};

}  // namespace sipigw::daemon
