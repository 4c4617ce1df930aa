#include "node.hpp"

#include <sys/resource.h>

#include <algorithm>

#include "random.hpp"
#include "sipigw/config/text_file.hpp"

namespace sipigw::daemon {

namespace {

/// How often the links, networks and gateways that are leaving are looked at.
constexpr Duration sweep_interval{100};

bool has_named_peers(const config::Config& config) {
  return !std::ranges::all_of(config.calls.sip,
                              [](const auto& each) { return each.named_peers.empty(); });
}

}  // namespace

Node::Node(config::Config config, net::EventLoop& loop, Log& log)
    : config_(std::move(config)),
      loop_(loop),
      log_(log),
      started_(now()),
      tracing_(loop, log),
      networks_(loop, tracing_, log),
      gateways_(loop, tracing_, log),
      locator_(loop.timers(), log, random_number()),
      sweeper_(loop.timers()) {}

// Refusing the open INVITEs asks the switchboard about their peers, and that goes first.
Node::~Node() {
  if (sip_) {
    sip_->stack().transactions().stop();
  }
}

Result<std::unique_ptr<Node>> Node::start(config::Config config, net::EventLoop& loop, Log& log) {
  if (rlimit files{}; getrlimit(RLIMIT_NOFILE, &files) == 0) {  // for the peers' connections
    files.rlim_cur = std::max<rlim_t>(files.rlim_cur, std::min<rlim_t>(files.rlim_max, 65536));
    setrlimit(RLIMIT_NOFILE, &files);
  }
  auto node = std::make_unique<Node>(std::move(config), loop, log);
  call::Ports ports;
  ports.on_call_ended = [&listener = node->call_listener_](const call::CallSummary& call) {
    if (listener) {
      listener(call);
    }
  };
  ports.on_call_event = [&recorder = node->tracing_.recorder()](const call::CallTrail& trail) {
    recorder.on_call(trail);
  };
  ports.load_guard = &node->overload_;
  auto opened = node->open_for(node->config_);
  if (!opened) {
    return opened.error();
  }
  if (const Outcome running = node->networks_.apply(node->config_.networks, ports); !running) {
    return running.error();
  }
  node->gateways_.apply(node->config_.gateways, ports);
  if (const Outcome listening = node->open_sip(ports); !listening) {
    return listening.error();
  }
  auto& switchboard =
      node->switchboard_.emplace(node->config_.calls, ports, loop.timers(), log, random_number());
  node->sip_->serve(switchboard);
  node->overload_.watch(switchboard, node->sip_->stack().sockets());
  node->judge_load_anew();
  // The stored calls are resumed before the loop runs.
  loop.post([&it = *node] {
    it.sip_->reopen_former_listeners(it.config_.sip);
    it.configure_locator();
  });
  node->put_to_use(std::move(*opened));
  return node;
}

Result<Node::Opened> Node::open_for(const config::Config& config) {
  if (const Outcome listening = networks_.prepare(config.networks); !listening) {
    return listening.error();
  }
  if (const Outcome listening = gateways_.prepare(config.gateways); !listening) {
    return listening.error();
  }
  auto hep = tracing_.prepare(config.trace);
  if (!hep) {
    return hep.error();
  }
  Opened opened{.hep = std::move(*hep)};
  if (has_named_peers(config)) {
    auto resolver = net::Resolver::open(loop_, config.dns_servers);
    if (!resolver) {
      return resolver.error();
    }
    opened.resolver = std::move(*resolver);
  }
  return opened;
}

Outcome Node::open_sip(call::Ports& ports) {
  sip::Settings settings = config_.sip;
  overload_.advise(settings);
  auto stack = sip::Stack::open(loop_, settings, log_);
  if (!stack) {
    return stack.error();
  }
  ports.sip = &sip_.emplace(*std::move(stack), loop_.timers(), log_).stack().transactions();
  return Done{};
}

void Node::put_to_use(Opened opened) {
  loop_.set_pace(Pace::Interval(std::micro::den / config_.node.wakeups_per_second));
  tracing_.apply(config_.trace, std::move(opened.hep), sip_->stack().transactions());
  const auto report = [this](const std::string& interconnect, std::size_t position,
                             const PeerNames::Found& found) {
    switchboard_->set_found_peers(interconnect, position, found);
  };
  peer_names_ = opened.resolver
                    ? std::make_unique<PeerNames>(std::move(opened.resolver), config_.calls.sip,
                                                  loop_.timers(), report, peer_names_.get())
                    : nullptr;
  configure_locator();
  gateways_.start();
}

void Node::configure_locator() {
  sip::Stack& stack = sip_->stack();
  // The calls of a listener that is leaving still use its transport.
  std::vector<sipmsg::TransportAddress> listeners = stack.sockets().leaving_listeners();
  listeners.insert(listeners.end(), config_.sip.listen.begin(), config_.sip.listen.end());
  locator_.configure([this] { return net::Resolver::open(loop_, config_.dns_servers); }, listeners);
  stack.transactions().set_locator(&locator_);
}

void Node::judge_load_anew() {
  overload_.apply(config_.node.overload_delay, switchboard_->shared_policies());
}

Result<Node::Plan> Node::plan_for(config::Config config) {
  Plan plan{.prepared = call::Switchboard::prepare(config.calls)};
  if (std::ranges::count(config.sip.listen, sipmsg::Transport::tls,
                         &sipmsg::TransportAddress::transport) > 0) {
    const net::TlsFiles& files = config.sip.tls;
    for (const std::string& file :
         {files.certificate, files.private_key, files.trusted_authorities}) {
      if (const Outcome plain = config::check_is_plain_file(file); !plain) {
        return plain.error();
      }
    }
    auto tls = net::TlsContext::load(files);
    if (!tls) {
      return tls.error();
    }
    plan.tls = std::move(*tls);
  }
  plan.config = std::move(config);
  return plan;
}

Result<Node::Opened> Node::prepare(const config::Config& config) {
  if (stopping_) {
    return Error{"the daemon is stopping"};
  }
  if (const Outcome possible = networks_.check_change(config.networks); !possible) {
    return possible.error();
  }
  sweeper_.start(Duration::zero(), [this] { sweep(); });
  auto listeners = sip_->prepare(config.sip.listen);
  auto opened = listeners ? open_for(config) : listeners.error();
  if (opened) {
    opened->sip_listeners = *std::move(listeners);
  }
  return opened;
}

void Node::reconfigure(Plan& plan, Opened opened) {
  std::swap(config_, plan.config);
  loaded_networks_ = config_.networks;
  loaded_gateways_ = config_.gateways;
  call::Ports ports;
  static_cast<void>(networks_.apply(config_.networks, ports));  // prepare() has seen to it.
  gateways_.apply(config_.gateways, ports);
  sip_->apply(config_.sip, *opened.sip_listeners, std::move(plan.tls));
  switchboard_->reconfigure(config_.calls, ports, *plan.prepared);
  put_to_use(std::move(opened));
  sweep();
}

void Node::sweep() {
  const bool has_networks_leaving = networks_.sweep(*switchboard_);
  if (gateways_.sweep(*switchboard_) || has_networks_leaving) {
    sweeper_.start(sweep_interval, [this] { sweep(); });
  }
  config_.networks = networks_.settings();
  config_.gateways = gateways_.settings();
}

void Node::shut_down(bool keeps_answered_calls) {
  stopping_ = true;
  keeps_answered_calls ? switchboard_->wind_down() : switchboard_->shut_down();
}

void Node::carry_on() {
  stopping_ = false;
  switchboard_->carry_on();
}

config::Config Node::config_as_loaded() const {
  config::Config loaded = config_;
  loaded.networks = loaded_networks_;
  loaded.gateways = loaded_gateways_;
  return loaded;
}

Node::View Node::view() const {
  return {{.node = config_.node,
           .sip = config_.sip,
           .networks = config_.networks,
           .gateways = config_.gateways,
           .store = config_.store},
          snapshot()};
}

Snapshot Node::snapshot() const {
  Snapshot state{.now = now(),
                 .started = started_,
                 .ready = switchboard_->is_ready(),
                 .stopping = stopping_,
                 .active_calls = switchboard_->active_calls(),
                 .calls = switchboard_->counters(),
                 .listeners = sip_->stack().sockets().listeners(),
                 .leaving_listeners = sip_->stack().sockets().leaving_listeners(),
                 .sip = sip_->stack().counters(),
                 .peers = switchboard_->peers(),
                 .networks = networks_.snapshot(),
                 .trunks = switchboard_->trunks(),
                 .gateways = gateways_.snapshot(),
                 .unknown_h248_sources = gateways_.unknown_sources(),
                 .overload = overload_.snapshot()};
  return state;
}

}  // namespace sipigw::daemon
