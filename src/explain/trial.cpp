#include "trial.hpp"

#include <iterator>
#include <list>
#include <utility>

#include "sipigw/call/switchboard.hpp"
#include "sipigw/isup/indicators.hpp"
#include "sipigw/mapping/causes.hpp"
#include "stand_ins.hpp"

namespace sipigw::explain {
namespace {

/// Longer than any timer of a call's set-up within the standards' ranges.
constexpr Duration patience = std::chrono::minutes(10);

struct TrialClock final : Clock {
  TimePoint now() const override { return time; }
  WallTime wall() const override { return calendar; }

  TimePoint time{std::chrono::hours(1)};
  /// It stands still, so that the call comes at the very time that was asked for.
  WallTime calendar;
};

/// The log is where the gateway says why it has released a call.
class LastWarning final : public Log {
 public:
  LastWarning() { set_threshold(LogLevel::warning); }

  /// From "failed call from X: call 1: REASON (cause 3)".
  std::string reason() const {
    constexpr std::string_view call = "call 1: ";
    const std::size_t at = line_.find(call);
    const std::string rest = at == std::string::npos ? line_ : line_.substr(at + call.size());
    return rest.substr(0, rest.rfind(" (cause "));
  }
  void clear() { line_.clear(); }

 private:
  void write(LogLevel /*level*/, std::string_view line) override { line_ = line; }

  std::string line_;
};

class Trial final : routing::Observer {
 public:
  Trial(const config::Config& config, WallTime time);

  Result<Verdict> run(const Request& request);

 private:
  void on_step(routing::Step step) override { verdict_.steps.push_back(std::move(step)); }
  void on_plan(const routing::Plan& plan) override { verdict_.plan = plan; }

  void find_named_peers();
  bool is_in_service() const;
  void offer(const sipmsg::Message& invite, const call::SipInterconnect& from);
  void offer(const isup::CircuitMessage& iam, const call::TrunkInterconnect& from);
  bool run_until(const std::function<bool()>& is_done, Duration limit);
  std::vector<isup::CircuitMessage> sent(std::initializer_list<isup::MessageType> types) const;
  bool is_decided() const;
  std::optional<Verdict::Refusal> refusal() const;

  call::Settings settings_;
  TrialClock clock_;
  TimerWheel timers_{clock_};
  LastWarning log_;
  Replies replies_;
  StandInPeers peers_;
  std::map<std::string, StandInExchanges> exchanges_;
  std::list<StandInGateway> gateways_;
  /// Of each SIP interconnect.
  std::map<std::string, sipmsg::TransportAddress> sources_;
  std::map<Endpoint, std::string> peer_names_;
  Verdict verdict_;
  std::optional<call::Switchboard> switchboard_;
};

Trial::Trial(const config::Config& config, WallTime time)
    : settings_(config.calls), peers_(config.sip.listen, replies_) {
  clock_.calendar = time;
  call::Ports ports{.sip = &peers_, .routing_observer = this};
  for (const config::Ss7Network& network : config.networks) {
    const std::string& name = network.settings.name;
    const auto added =
        exchanges_.try_emplace(name, network.settings.point_code, *network.variant, replies_);
    ports.networks[name] = {&added.first->second, network.variant};
  }
  for (const config::MediaGateway& gateway : config.gateways) {
    ports.gateways[gateway.settings.name] =
        &gateways_.emplace_back(gateway.settings, replies_, timers_, log_).controller();
  }
  for (call::SipInterconnect& sip : settings_.sip) {
    sip.probe_interval.reset();  // Every peer counts as up.
  }
  switchboard_.emplace(settings_, ports, timers_, log_, 1);
  find_named_peers();
  for (StandInGateway& gateway : gateways_) {
    gateway.controller().start();
  }
}

void Trial::find_named_peers() {
  std::uint16_t last_address = 1;
  for (const call::SipInterconnect& sip : settings_.sip) {
    if (!sip.peers.empty()) {
      sources_.emplace(sip.name, sip.peers.front());
    }
    for (std::size_t position = 0; position < sip.named_peers.size(); ++position) {
      const call::NamedPeer& peer = sip.named_peers[position];
      const Endpoint endpoint{peers_.made_up_address(peer.transport, ++last_address),
                              peer.port.value_or(default_port(peer.transport))};
      switchboard_->set_found_peers(sip.name, position, std::vector<call::FoundPeer>{{endpoint}});
      peer_names_.emplace(endpoint, peer.to_string());
      sources_.emplace(sip.name, sipmsg::TransportAddress{peer.transport, endpoint});
    }
  }
}

// A wide range of BICC's codes is in use long before all of it is reset.
bool Trial::is_in_service() const {
  constexpr std::size_t most_isup_circuits = 16384;
  return std::ranges::all_of(switchboard_->trunks(), [](const call::TrunkSummary& trunk) {
    return trunk.circuits.resetting == 0 ||
           (trunk.circuits.idle != 0 && trunk.circuits.resetting > most_isup_circuits);
  });
}

bool Trial::run_until(const std::function<bool()>& is_done, Duration limit) {
  const TimePoint end = clock_.time + limit;
  while (true) {
    timers_.run_due();
    if (!replies_.empty()) {
      std::ranges::for_each(std::exchange(replies_, {}), [](const auto& reply) { reply(); });
      continue;
    }
    const TimePoint next = std::clamp(timers_.next_wakeup().value_or(end), clock_.time, end);
    if (next > clock_.time && is_done()) {
      return true;
    }
    if (clock_.time == end) {
      return is_done();
    }
    clock_.time = next;
  }
}

void Trial::offer(const sipmsg::Message& invite, const call::SipInterconnect& from) {
  sipmsg::TransportAddress source = sources_.at(from.name);
  source.transport = from.mutual_tls ? sipmsg::Transport::tls : source.transport;
  peers_.call(switchboard_->sip_user(), invite, source);
}

void Trial::offer(const isup::CircuitMessage& iam, const call::TrunkInterconnect& from) {
  StandInExchanges& exchanges = exchanges_.at(from.network);
  const StandInExchanges::Exchange exchange(
      from.bicc ? m3ua::ServiceIndicator::bicc : m3ua::ServiceIndicator::isup,
      from.remote_point_code);
  exchanges.send(exchange, iam.cic, iam.message);
  const auto connection = iam.message.get<isup::NatureOfConnectionIndicators>();
  if (connection && connection->continuity_check != isup::ContinuityCheck::not_required &&
      !run_until([this] { return is_decided(); }, Duration(1))) {
    exchanges.send(exchange, iam.cic,
                   isup::Message(isup::MessageType::cot).set(isup::ContinuityIndicators{true}));
    verdict_.notes.emplace_back("The call waits for a COT, which is taken to report success.");
  }
}

std::vector<isup::CircuitMessage> Trial::sent(
    std::initializer_list<isup::MessageType> types) const {
  std::vector<isup::CircuitMessage> messages;
  for (const auto& [name, exchanges] : exchanges_) {
    std::ranges::copy_if(exchanges.received(), std::back_inserter(messages), [&](const auto& each) {
      return std::ranges::find(types, each.message.type()) != types.end();
    });
  }
  return messages;
}

bool Trial::is_decided() const {
  return peers_.invited() || peers_.final_response() ||
         !sent({isup::MessageType::iam, isup::MessageType::rel}).empty();
}

std::optional<Verdict::Refusal> Trial::refusal() const {
  if (const auto& response = peers_.final_response()) {
    const auto cause = mapping::cause_in_reason(*response, {});
    return Verdict::Refusal{response->status, cause ? std::optional(cause->cause) : std::nullopt,
                            log_.reason()};
  }
  if (const auto rels = sent({isup::MessageType::rel}); !rels.empty()) {
    return Verdict::Refusal{std::nullopt, mapping::cause_of(rels[0].message).cause, log_.reason()};
  }
  return std::nullopt;
}

Result<Verdict> Trial::run(const Request& request) {
  run_until([this] { return is_in_service(); }, patience);
  log_.clear();
  const TimePoint start = clock_.time;
  if (const auto* const iam = std::get_if<isup::CircuitMessage>(&request.message)) {
    offer(*iam, *named(settings_.trunks, request.from));
  } else {
    offer(std::get<sipmsg::Message>(request.message), *named(settings_.sip, request.from));
  }
  if (!run_until([this] { return is_decided(); }, patience)) {
    const std::string reason = log_.reason();
    return Error{"the gateway neither passes this call on nor refuses it" +
                 (reason.empty() ? "" : ": " + reason)};
  }
  if (peers_.has_sent_prack()) {
    verdict_.notes.emplace_back(
        "A reliable 183 comes first; the caller is taken to accept it and to meet its "
        "preconditions.");
  }
  if (!sent({isup::MessageType::inr}).empty()) {
    verdict_.notes.emplace_back(
        "An INR asks for the calling number; the INF is taken to have none.");
  }
  if (const auto waited = std::chrono::floor<std::chrono::seconds>(clock_.time - start).count()) {
    verdict_.notes.push_back(fmt::format(
        "This follows a wait of {} s, in which nothing more is taken to come.", waited));
  }
  verdict_.refusal = refusal();
  if (const auto calls = switchboard_->calls(1); !verdict_.refusal && !calls.empty()) {
    verdict_.to = calls.front().to;
    verdict_.segments = sent({isup::MessageType::iam, isup::MessageType::sgm});
    if (const auto& invited = peers_.invited()) {
      verdict_.invite = invited->invite;
      const auto name = peer_names_.find(invited->peer.endpoint);
      verdict_.peer = name == peer_names_.end() ? invited->peer.to_string() : name->second;
    }
  }
  return verdict_;
}

}  // namespace

Result<Verdict> try_call(const config::Config& config, const Request& request, WallTime time) {
  return Trial(config, time).run(request);
}

}  // namespace sipigw::explain
