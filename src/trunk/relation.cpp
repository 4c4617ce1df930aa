#include "sipigw/trunk/relation.hpp"

#include <utility>

#include "basic_call.hpp"
#include "blocking.hpp"
#include "circuits.hpp"
#include "reset.hpp"
#include "sipigw/isup/codec.hpp"

namespace sipigw::trunk {

using isup::Message;
using isup::MessageType;

/// Hands each received message to its procedure.
class Relation::Procedures final : private m3ua::MtpUser {
 public:
  Procedures(m3ua::MtpService& mtp, m3ua::PointCode remote, const isup::Variant& variant,
             CircuitUser& user, TimerWheel& timers, Log& log)
      : circuits(mtp, remote, variant, user, timers, log), mtp_(mtp), remote_(remote) {
    mtp_.attach(m3ua::ServiceIndicator::isup, remote_, *this);
  }
  ~Procedures() override { mtp_.detach(m3ua::ServiceIndicator::isup, remote_); }

  Circuits circuits;
  Reset reset{circuits};
  BasicCall calls{circuits, reset};
  Blocking blocking{circuits, calls};

 private:
  void on_transfer(std::uint8_t /*sls*/, ByteView payload) override {
    circuits.count_received();
    const auto received = isup::decode_with_cic(circuits.variant(), payload);
    if (!received) {
      // Q.764 2.9.5: a message with a format error is discarded.
      circuits.report_malformed(received.error().message);
      return;
    }
    Circuit* const circuit = circuits.find(received->cic);
    if (circuit == nullptr) {
      circuits.report_unexpected(received->cic, received->message.type(),
                                 "no interconnect has this circuit");
    } else if (!circuits.variant().knows(received->message.type())) {
      on_unrecognized(*circuit, received->message);
    } else {
      dispatch(*circuit, received->message);
    }
  }

  void dispatch(Circuit& circuit, const Message& message) {
    switch (message.type()) {
      case MessageType::iam:
        return calls.on_iam(circuit, message);
      case MessageType::rel:
        return calls.on_rel(circuit, message);
      case MessageType::rlc:
        return calls.on_rlc(circuit, message);
      case MessageType::rsc:
        return reset.on_rsc(circuit);
      case MessageType::grs:
        return reset.on_grs(circuit.cic, message);
      case MessageType::gra:
        return reset.on_gra(circuit.cic, message);
      case MessageType::blo:
        return blocking.on_blo(circuit);
      case MessageType::ubl:
        return blocking.on_ubl(circuit);
      case MessageType::cgb:
      case MessageType::cgu:
        return blocking.on_group_message(circuit.cic, message);
      case MessageType::bla:
      case MessageType::uba:
      case MessageType::cgba:
      case MessageType::cgua:
      case MessageType::cqm:
      case MessageType::cqr:
      case MessageType::ucic:
      case MessageType::upt:
      case MessageType::upa:
        return circuits.report_unexpected(circuit.cic, message.type(), "it is discarded");
      default:
        return calls.on_call_message(circuit, message);
    }
  }

  // Q.764 2.9.5.3.1
  void on_unrecognized(const Circuit& circuit, const Message& message) {
    circuits.report_unexpected(circuit.cic, message.type(), "the type is not known");
    const isup::CauseIndicators cause{.cause = isup::Cause::message_type_not_implemented,
                                      .location = isup::Location::transit_network,
                                      .diagnostics = {static_cast<std::uint8_t>(message.type())}};
    circuits.post(circuit.cic, Message(MessageType::cfn).set(cause));
  }

  void on_pause() override {
    circuits.log().warning("{} cannot be reached; its circuits take no new calls",
                           circuits.exchange());
  }

  void on_resume() override {
    circuits.log().info("{} can be reached", circuits.exchange());
    reset.on_route_available();
  }

  void on_status(m3ua::MtpStatus status) override {
    circuits.log().debug("{} reports {}", circuits.exchange(),
                         status.cause == m3ua::MtpStatus::Cause::congestion
                             ? "congestion"
                             : "that ISUP is not available");
  }

  m3ua::MtpService& mtp_;
  m3ua::PointCode remote_;
};

Relation::Relation(m3ua::MtpService& mtp, m3ua::PointCode remote, const isup::Variant& variant,
                   CircuitUser& user, TimerWheel& timers, Log& log)
    : procedures_(std::make_unique<Procedures>(mtp, remote, variant, user, timers, log)) {}

Relation::~Relation() = default;

void Relation::add_group(GroupSettings settings) {
  procedures_->reset.schedule(procedures_->circuits.add_group(std::move(settings)));
}

bool Relation::can_seize(GroupId group, const PoolFilter& usable) const {
  return is_reachable() && procedures_->circuits.group(group).idle.first(usable) != nullptr;
}

std::optional<Seizure> Relation::seize(GroupId group, Owner owner, const PoolFilter& usable) {
  Circuit* const circuit = procedures_->circuits.group(group).idle.first(usable);
  if (circuit == nullptr || !is_reachable()) {
    return std::nullopt;
  }
  procedures_->calls.select(*circuit, owner);
  return Seizure{circuit->cic, owner};
}

Outcome Relation::send(Seizure seizure, const Message& message) {
  Circuit* const circuit = procedures_->circuits.find(seizure);
  if (circuit == nullptr) {
    return Error{"the call has no circuit"};
  }
  return procedures_->calls.send(*circuit, message);
}

void Relation::release(Seizure seizure, const Message& rel) {
  if (Circuit* const circuit = procedures_->circuits.find(seizure)) {
    procedures_->calls.release(*circuit, rel);
  }
}

void Relation::complete_release(Seizure seizure) {
  if (Circuit* const circuit = procedures_->circuits.find(seizure)) {
    procedures_->calls.complete_release(*circuit);
  }
}

const isup::Variant& Relation::variant() const {
  return procedures_->circuits.variant();
}

bool Relation::is_reachable() const {
  return procedures_->circuits.is_reachable();
}

CircuitCounts Relation::counts(GroupId group) const {
  CircuitCounts counts;
  for (const Circuit& circuit : procedures_->circuits.group(group).circuits) {
    if (circuit.is_being_reset()) {
      ++counts.resetting;
    } else if (circuit.state != CircuitState::idle) {
      ++counts.busy;
    } else {
      ++(circuit.remote.any() ? counts.blocked : counts.idle);
    }
  }
  return counts;
}

std::vector<CircuitStatus> Relation::circuits(GroupId group) const {
  std::vector<CircuitStatus> statuses;
  for (const Circuit& circuit : procedures_->circuits.group(group).circuits) {
    statuses.push_back({.cic = circuit.cic,
                        .state = circuit.state,
                        .since = circuit.since,
                        .remote = circuit.remote,
                        .owner = circuit.owner});
  }
  return statuses;
}

Counters Relation::counters() const {
  return procedures_->circuits.counters();
}

}  // namespace sipigw::trunk
