#include "active.hpp"

#include "../control/commands.hpp"
#include "../control/trace_commands.hpp"
#include "../monitoring/monitoring.hpp"
#include "../reload/reloader.hpp"
#include "../state/state_keeping.hpp"
#include "heartbeat_port.hpp"
#include "signals.hpp"
#include "sipigw/store/standing.hpp"
#include "supervisor.hpp"

namespace sipigw::daemon {

namespace {

/// A node that has started, with all that looks after it.
class ActiveNode {
 public:
  ActiveNode(Node& node, StateKeeping& keeping, const std::string& file, const store::Lease* lease,
             net::EventLoop& loop, ops::LogSink& log)
      : node_(node),
        keeping_(keeping),
        lease_(lease),
        loop_(loop),
        log_(log),
        circuits_(node.switchboard(), node.config().node.state_dir, loop.clock(), log,
                  keeping.inherited_blocking()),
        monitoring_(node, circuits_, loop, log),
        reloader_(node, monitoring_, file, loop, log) {}

  Result<Departure> run() {
    const auto control =
        ops::ControlServer::open(loop_, node_.config().node.control_socket, commands(), log_);
    if (!control) {
      return control.error();
    }
    circuits_.set_listener([this](const std::string& text) { keeping_.keep_blocking(text); });
    keeping_.start(node_.switchboard(), monitoring_.records(), node_.started_at());
    monitoring_.set_observer([this](Observation& seen) { observe(seen); });
    supervisor_.emplace(node_, keeping_, loop_.timers(), log_);
    take_signals();
    mask_signals(SIG_UNBLOCK);
    if (lease_ != nullptr) {
      heartbeat_.emplace(node_, *lease_, loop_, log_);
      // A process that was stopped must not act on what has queued up.
      loop_.set_guard([this] {
        return node_.now() - last_look_ < Duration(1) ? displacement_.empty() : follow_lease();
      });
    }
    while (!supervisor_->is_finished() && follow_lease()) {
      loop_.run_once(lease_ != nullptr ? Duration(20) : std::chrono::minutes(1));
    }
    mask_signals(SIG_BLOCK);
    if (displacement_.empty()) {
      monitoring_.finish_records(supervisor_->kept_until());
      keeping_.close();
    } else {
      monitoring_.finish_records(keeping_.stored_until());
      log_.warning("standing down, and leaving the calls to the other node: {}", displacement_);
    }
    return supervisor_->is_stopping() ? Departure::stopped : Departure::changes_role;
  }

 private:
  std::vector<ops::Command> commands() {
    std::vector<ops::Command> all = control_commands(node_, circuits_, log_);
    for (const auto& more : {monitoring_.commands(), reloader_.commands(), trace_commands(node_)}) {
      all.insert(all.end(), more.begin(), more.end());
    }
    all.push_back({"switchover", [this](const ops::Json&) { return switch_over(); }, true});
    return all;
  }

  void take_signals() {
    for (const net::Signal signal : {net::Signal::terminate, net::Signal::interrupt}) {
      loop_.on_signal(signal, [this] { supervisor_->stop(); });
    }
    loop_.on_signal(net::Signal::hang_up, [this] {
      if (const auto queued = reloader_.request(false); !queued) {
        log_.error("SIGHUP is ignored: {}", queued.error().message);
      }
    });
  }

  Result<ops::Json> switch_over() {
    if (lease_ == nullptr) {
      return Error{"this node is not one of a pair; that takes 'store: redis'"};
    }
    if (!keeping_.is_sound() || !lease_->problem().empty()) {
      return Error{"the calls are not stored, and would be lost; see sipigwctl alarms"};
    }
    if (!lease_->has_standby()) {
      return Error{"no standby is waiting; start the other node"};
    }
    supervisor_->hand_over();
    return ops::Json::object({{"active", node_.switchboard().active_calls()}});
  }

  /// False once the node must stand down.
  bool follow_lease() {
    if (lease_ != nullptr && displacement_.empty()) {
      last_look_ = node_.now();
      const auto verdict = standing_.judge(last_look_, lease_->state(), links());
      node_.networks().set_yielding(verdict.yields);
      displacement_ = verdict.displacement;
    }
    return displacement_.empty();
  }

  // Asking each link is too costly for every round of the loop.
  store::Standing::Links links() {
    using enum store::Standing::Links;
    const Networks& networks = node_.networks();
    if (last_look_ >= next_look_at_links_) {
      next_look_at_links_ = last_look_ + Duration(50);
      const m3ua::LinkState best = networks.best_link_state();
      links_ = best < m3ua::LinkState::inactive ? down : inactive;
      links_ = best == m3ua::LinkState::active ? active : links_;
    }
    return networks.is_overridden() ? overridden : links_;
  }

  void observe(Observation& seen) const {
    keeping_.observe(seen);
    if (lease_ != nullptr) {
      seen.redis_problem = lease_->problem();
      seen.lacks_standby = seen.redis_problem.empty() && !lease_->has_standby();
    }
  }

  Node& node_;
  StateKeeping& keeping_;
  const store::Lease* lease_;
  net::EventLoop& loop_;
  ops::LogSink& log_;
  CircuitCommands circuits_;
  Monitoring monitoring_;
  Reloader reloader_;
  std::optional<Supervisor> supervisor_;
  std::optional<HeartbeatPort> heartbeat_;
  store::Standing standing_{node_.config().store.redis.lease, node_.now()};
  store::Standing::Links links_ = store::Standing::Links::down;
  TimePoint next_look_at_links_;
  TimePoint last_look_;
  std::string_view displacement_;
};

}  // namespace

Result<Departure> serve(config::Config& config, const std::string& file, const store::Lease* lease,
                        ops::LogSink& log, const std::function<void()>& before_binding) {
  net::EventLoop loop;
  StateKeeping keeping(loop.timers(), log);
  if (const Outcome read = keeping.load(config, lease); !read) {
    return read.error();
  }
  if (before_binding) {
    before_binding();
  }
  const auto node = Node::start(lease != nullptr ? config : std::move(config), loop, log);
  if (!node) {
    return node.error();
  }
  auto departure = ActiveNode(**node, keeping, file, lease, loop, log).run();
  if (lease != nullptr) {
    config = (*node)->config_as_loaded();
  }
  return departure;
}

}  // namespace sipigw::daemon
