#pragma once

#include <list>
#include <memory>
#include <vector>

#include "sipigw/base/fault_log.hpp"
#include "sipigw/config/config.hpp"
#include "sipigw/m3ua/application_server.hpp"

namespace sipigw::daemon {

/// The SS7 networks, each on its stack, and the sockets on which their IPSP servers listen: one for
/// each distinct local address.
class Networks {
 public:
  Networks(net::EventLoop& loop, Log& log);

  Result<m3ua::MtpService*> add(const config::Ss7Network& settings);

  std::vector<m3ua::NetworkStatus> snapshot() const;

 private:
  /// A link that takes associations from certain addresses.
  struct Entrance {
    m3ua::ApplicationServer* network;
    std::size_t link;
    net::M3uaConnectSettings peer;
  };
  struct Port {
    net::M3uaListenSettings settings;
    std::vector<Entrance> entrances;
    std::unique_ptr<net::M3uaListener> listener;
  };

  Outcome add_builtin(const config::Ss7Network& settings);
  Outcome add_osmocom(const config::Ss7Network& settings);
  Outcome listen_for(Entrance entrance);
  void admit(const Port& port, std::unique_ptr<m3ua::Association> association);

  net::EventLoop& loop_;
  Log& log_;
  FaultLog refused_;
  std::vector<std::unique_ptr<m3ua::Network>> networks_;
  std::list<Port> ports_;
};

}  // namespace sipigw::daemon
