#pragma once

#include "circuits.hpp"

namespace sipigw::trunk {

/// Whether the exchange's ISUP is there, and the user part test that finds out (Q.764 2.13).
class Availability {
 public:
  explicit Availability(Circuits& circuits) : circuits_(circuits), t4_(circuits.timers) {}

  bool is_available() const { return available_; }

  void on_unavailable(m3ua::MtpStatus::Cause cause);
  /// Any message from the exchange, or the return of its route.
  void on_sign_of_life();

 private:
  void send_upt();

  Circuits& circuits_;
  bool available_ = true;
  Timer t4_;
};

}  // namespace sipigw::trunk
