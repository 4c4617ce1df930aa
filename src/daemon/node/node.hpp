#pragma once

#include <memory>
#include <optional>

#include "../dns/dns_locator.hpp"
#include "../dns/peer_names.hpp"
#include "media_gateways.hpp"
#include "networks.hpp"
#include "overload.hpp"
#include "sip_port.hpp"
#include "sipigw/call/switchboard.hpp"
#include "snapshot.hpp"

namespace sipigw::daemon {

/// The switchboard, joined to its SIP stack, SS7 networks and media gateways.
class Node {
 public:
  /// A configuration, with what another thread has worked out from it.
  struct Plan {
    config::Config config;
    std::shared_ptr<call::Switchboard::Prepared> prepared;
    /// Nothing without a TLS listener.
    std::optional<net::TlsContext> tls;
  };
  /// The node at one moment, for another thread to report on.
  struct View {
    /// Without the interconnects, the routes and the values of keys, which are slow to copy.
    config::Config config;
    Snapshot state;
  };
  /// What could have failed to open for a configuration. Each may be empty.
  struct Opened {
    Tracing::Socket hep;
    std::unique_ptr<net::Resolver> resolver;
    std::shared_ptr<sip::Sockets::Change> sip_listeners;
  };

  /// Binds every socket, or says which one failed and why. Nothing is sent unless it succeeds.
  static Result<std::unique_ptr<Node>> start(config::Config config, net::EventLoop& loop, Log& log);

  Node(config::Config config, net::EventLoop& loop, Log& log);
  ~Node();

  void shut_down(bool keeps_answered_calls);
  /// Undoes a shut_down() that has kept the answered calls.
  void carry_on();
  /// Hears of each call as it ends; it may be empty.
  void set_call_listener(std::function<void(const call::CallSummary&)> listener) {
    call_listener_ = std::move(listener);
  }

  /// For any thread: the part of a reload that reads files or is slow.
  static Result<Plan> plan_for(config::Config config);
  /// Does all else of a reload that can fail. What it binds is closed again unless reconfigure()
  /// follows at once.
  Result<Opened> prepare(const config::Config& config);
  /// Drops no call. It leaves the old plan in `plan`. judge_load_anew() must follow.
  void reconfigure(Plan& plan, Opened opened);
  /// Gives the overload control the policies that are in force, which is slow among many.
  void judge_load_anew();

  /// Its networks, links and gateways are those that run, including any that are leaving.
  const config::Config& config() const { return config_; }
  /// Without them.
  config::Config config_as_loaded() const;
  Networks& networks() { return networks_; }
  const call::Switchboard& switchboard() const { return *switchboard_; }
  call::Switchboard& switchboard() { return *switchboard_; }
  MediaGateways& gateways() { return gateways_; }
  Tracing& tracing() { return tracing_; }
  WallTime started_at() const { return started_at_; }
  TimePoint now() const { return loop_.clock().now(); }
  bool has_unsent_sip() const { return sip_->stack().sockets().has_unsent_messages(); }
  Snapshot snapshot() const;
  View view() const;

 private:
  Result<Opened> open_for(const config::Config& config);
  Outcome open_sip(call::Ports& ports);
  void put_to_use(Opened opened);
  void configure_locator();
  void sweep();

  config::Config config_;
  net::EventLoop& loop_;
  Log& log_;
  TimePoint started_;
  WallTime started_at_ = loop_.clock().wall();
  bool stopping_ = false;
  /// What `config_` had before any that are leaving were added.
  std::vector<config::Ss7Network> loaded_networks_ = config_.networks;
  std::vector<config::MediaGateway> loaded_gateways_ = config_.gateways;
  Overload overload_{loop_, config_.node.overload_delay};
  Tracing tracing_;
  std::function<void(const call::CallSummary&)> call_listener_;
  Networks networks_;
  MediaGateways gateways_;
  std::optional<SipPort> sip_;
  std::optional<call::Switchboard> switchboard_;
  std::unique_ptr<PeerNames> peer_names_;
  /// After the stack and the switchboard, which its answers use.
  DnsLocator locator_;
  Timer sweeper_;
};

}  // namespace sipigw::daemon
