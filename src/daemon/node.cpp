#include "node.hpp"

#include "random.hpp"
#include "sipigw/call/sources.hpp"

namespace sipigw::daemon {

Node::Node(config::Config config, net::EventLoop& loop, Log& log)
    : config_(std::move(config)),
      loop_(loop),
      log_(log),
      started_(now()),
      networks_(loop, log),
      gateways_(loop, log) {}

Result<std::unique_ptr<Node>> Node::start(config::Config config, net::EventLoop& loop, Log& log) {
  auto node = std::make_unique<Node>(std::move(config), loop, log);
  call::Ports ports;
  for (const auto open : {&Node::open_networks, &Node::open_gateways, &Node::open_sip}) {
    if (const Outcome opened = std::invoke(open, *node, ports); !opened) {
      return opened.error();
    }
  }
  auto& switchboard =
      node->switchboard_.emplace(node->config_.calls, ports, loop.timers(), log, random_number());
  sip::Edge& sip = *node->sip_;
  node->sip_events_.emplace(loop, sip.descriptor()).on_readable([&sip, &switchboard] {
    sip.deliver_events(switchboard.sip_user());
  });
  node->gateways_.start();
  return node;
}

Outcome Node::open_sip(call::Ports& ports) {
  sip::Settings settings = config_.sip;
  settings.admits = [sources =
                         call::Sources(config_.calls.sip)](const sipmsg::TransportAddress& source) {
    return sources.interconnect_of(source.endpoint).has_value();
  };
  auto edge = sip::Edge::start(std::move(settings), log_, loop_.clock());
  if (!edge) {
    return edge.error();
  }
  sip_ = std::move(*edge);
  ports.sip = sip_.get();
  return Done{};
}

Outcome Node::open_gateways(call::Ports& ports) {
  for (const config::MediaGateway& settings : config_.gateways) {
    const auto gateway = gateways_.add(settings);
    if (!gateway) {
      return gateway.error();
    }
    ports.gateways[settings.settings.name] = *gateway;
  }
  return Done{};
}

Outcome Node::open_networks(call::Ports& ports) {
  for (const config::Ss7Network& network : config_.networks) {
    const auto service = networks_.add(network);
    if (!service) {
      return service.error();
    }
    ports.networks[network.settings.name] = {*service, network.variant};
  }
  return Done{};
}

void Node::run_once(Duration longest_wait) {
  loop_.run_once(longest_wait);
  sip_->flush();
}

void Node::shut_down() {
  stopping_ = true;
  switchboard_->shut_down();
}

Snapshot Node::snapshot() const {
  Snapshot state{.now = now(),
                 .started = started_,
                 .ready = switchboard_->is_ready(),
                 .stopping = stopping_,
                 .active_calls = switchboard_->active_calls(),
                 .calls = switchboard_->counters(),
                 .listeners = sip_->listeners(),
                 .sip = sip_->counters(),
                 .peers = switchboard_->peers(),
                 .networks = networks_.snapshot(),
                 .trunks = switchboard_->trunks(),
                 .gateways = gateways_.snapshot(),
                 .unknown_h248_sources = gateways_.unknown_sources()};
  return state;
}

}  // namespace sipigw::daemon
