#pragma once

#include <string>
#include <vector>

#include "circuit_listing.hpp"
#include "sipigw/call/switchboard.hpp"
#include "sipigw/ops/control.hpp"
#include "sipigw/store/blocked_circuits.hpp"

namespace sipigw::daemon {

/// The operator's commands on circuits. It also restores the blocking that they left.
class CircuitCommands {
 public:
  CircuitCommands(call::Switchboard& switchboard, const std::string& state_dir, const Clock& clock,
                  Log& log, const std::optional<std::string>& inherited = {});

  /// Hears of the blocking now and at each change, in the form that `inherited` has.
  void set_listener(std::function<void(const std::string&)> listener);

  /// The circuits of `trunk` and `cics`, each of which the request may leave out.
  Result<ops::Report> list(const ops::Json& request) const;
  /// Begins the request's `operation`, and lists its circuits: in ranges if they are too many.
  Result<ops::Report> operate(const ops::Json& request);

  /// Why the blocking cannot be stored; empty if it can.
  std::string store_problem() const { return blocked_.progress().problem; }

 private:
  /// False if the trunk has none of them.
  bool restore(const store::BlockedCircuits::Entry& entry, std::span<const trunk::CicRange> among);
  Result<std::vector<std::string>> trunks_named_in(const ops::Json& request) const;
  CircuitListing gather(const std::vector<std::string>& trunks,
                        std::span<const trunk::CicRange> cics,
                        CircuitListing::Options options) const;
  ops::Report report_of(CircuitListing listing, bool is_paged) const;

  call::Switchboard& switchboard_;
  const Clock& clock_;
  Log& log_;
  store::BlockedCircuits blocked_;
  std::function<void(const std::string&)> listener_ = [](const std::string&) {};
};

}  // namespace sipigw::daemon
