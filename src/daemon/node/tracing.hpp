#pragma once

#include <map>
#include <memory>

#include "sipigw/base/fault_log.hpp"
#include "sipigw/config/config.hpp"
#include "sipigw/net/udp_socket.hpp"
#include "sipigw/sip/transactions.hpp"
#include "sipigw/trace/recorder.hpp"

namespace sipigw::daemon {

/// The recorder of calls, joined to the event loop, the SIP stack and the socket towards Homer.
class Tracing {
 public:
  /// Null where there is no export.
  using Socket = std::unique_ptr<net::UdpSocket>;

  Tracing(net::EventLoop& loop, Log& log);

  Result<Socket> prepare(const config::TraceSettings& settings);
  void apply(const config::TraceSettings& settings, Socket socket, sip::Transactions& sip);
  /// After a watch has begun.
  void follow_demand();

  bool is_on() const { return recorder_.is_on(); }
  /// Both give the packet its time.
  void on_isup(trace::Packet packet, const call::CircuitAddress& circuit);
  void on_h248(trace::Packet packet, const media::Gateway& gateway, const h248::Subject& subject);

  trace::Recorder& recorder() { return recorder_; }

 private:
  void on_sip(sip::Packet packet);
  /// `local`, with the address that leads to `remote` in place of one that stands for all.
  Endpoint specific_end(const Endpoint& local, const Endpoint& remote);

  net::EventLoop& loop_;
  FaultLog unsent_;
  trace::Recorder recorder_;
  net::AfterBatch sorting_;
  Socket socket_;
  sip::Transactions* sip_ = nullptr;
  /// Ours, by the neighbour's.
  std::map<IpAddress, IpAddress> source_addresses_;
};

}  // namespace sipigw::daemon
