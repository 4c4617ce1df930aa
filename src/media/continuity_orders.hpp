#pragma once

#include <functional>
#include <string>
#include <unordered_map>

#include "cleaner.hpp"

namespace sipigw::media {

/// What the user wants done for the continuity of each circuit, and the verdict that it is owed.
/// An order belongs to the circuit, so it outlasts the bearer that carries it out.
class ContinuityOrders {
 public:
  using Listener = std::function<void(std::uint64_t token, bool passed)>;
  using ChangeHandler = std::function<void(const CircuitKey&)>;

  ContinuityOrders(const GatewaySettings& settings, TimerWheel& timers, ChangeHandler on_change);

  void set_listener(Listener listener) { listener_ = std::move(listener); }
  void set(const std::string& circuit, Continuity mode, std::uint64_t token);

  /// The name of the circuit as the user wrote it if an order is still to be carried out, or null.
  const std::string* open_order(const CircuitKey& circuit) const;
  /// What a termination that has been given `applied` should do.
  ContinuityOrder wanted(const CircuitKey& circuit, ContinuityOrder applied = {}) const;
  /// Ignored unless `order` is the circuit's open order.
  void conclude(const CircuitKey& circuit, ContinuityOrder order, bool passed);
  void on_notify(const h248::Command& notify);

 private:
  struct Entry {
    explicit Entry(TimerWheel& timers) : timer(timers) {}

    std::string circuit;
    ContinuityOrder order;
    std::uint64_t token = 0;
    bool is_open = false;
    /// Limits a check, or acts outside the user's own call.
    Timer timer;
  };

  const GatewaySettings& settings_;
  TimerWheel& timers_;
  ChangeHandler on_change_;
  Listener listener_;
  std::unordered_map<CircuitKey, Entry> entries_;
  std::uint32_t last_request_id_;
};

}  // namespace sipigw::media
