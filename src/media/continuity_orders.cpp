#include "continuity_orders.hpp"

#include <utility>

#include "sipigw/base/text.hpp"

namespace sipigw::media {

ContinuityOrders::ContinuityOrders(const GatewaySettings& settings, TimerWheel& timers,
                                   ChangeHandler on_change)
    : settings_(settings),
      timers_(timers),
      on_change_(std::move(on_change)),
      last_request_id_(settings.first_transaction_id - 1) {}

void ContinuityOrders::set(const std::string& circuit, Continuity mode, std::uint64_t token) {
  const CircuitKey key = to_lower(circuit);
  if (mode == Continuity::off && !entries_.contains(key)) {
    return;
  }
  Entry& entry = entries_.try_emplace(key, timers_).first->second;
  entry.circuit = circuit;
  entry.token = token;
  entry.is_open = mode != Continuity::off;
  entry.order = {};
  entry.timer.stop();
  if (mode == Continuity::off) {
    // A release that follows at once makes the Modify needless.
    entry.timer.start(Duration(0), [this, key] {
      entries_.erase(key);
      on_change_(key);
    });
    return;
  }
  last_request_id_ = last_request_id_ % (h248::EventsDescriptor::all_requests - 1) + 1;
  entry.order = {mode, last_request_id_};
  if (mode == Continuity::check) {
    entry.timer.start(settings_.transactions.timeout,
                      [this, key, order = entry.order] { conclude(key, order, false); });
  }
  on_change_(key);
}

const std::string* ContinuityOrders::open_order(const CircuitKey& circuit) const {
  const auto found = entries_.find(circuit);
  return found != entries_.end() && found->second.is_open ? &found->second.circuit : nullptr;
}

ContinuityOrder ContinuityOrders::wanted(const CircuitKey& circuit, ContinuityOrder applied) const {
  const auto found = entries_.find(circuit);
  if (found == entries_.end()) {
    return {};
  }
  const Entry& entry = found->second;
  return entry.is_open || entry.order == applied ? entry.order : ContinuityOrder{};
}

void ContinuityOrders::conclude(const CircuitKey& circuit, ContinuityOrder order, bool passed) {
  const auto found = entries_.find(circuit);
  if (found == entries_.end() || found->second.order != order) {
    return;
  }
  Entry& entry = found->second;
  if (std::exchange(entry.is_open, false) && order.mode == Continuity::check) {
    entry.timer.start(Duration(0), [this, token = entry.token, passed] {
      if (listener_) {
        listener_(token, passed);
      }
    });
  }
}

void ContinuityOrders::on_notify(const h248::Command& notify) {
  if (const std::optional<bool> passed = continuity_verdict(notify)) {
    conclude(to_lower(notify.termination),
             {Continuity::check, notify.observed_events->request_id.value_or(0)}, *passed);
  }
}

}  // namespace sipigw::media
