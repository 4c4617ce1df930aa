#pragma once

#include "circuits.hpp"

namespace sipigw::trunk {

/// Sends the exchange fewer new calls while it, or the way to it, is congested.
class Congestion {
 public:
  explicit Congestion(Circuits& circuits);

  /// MTP's congestion indication (Q.764 2.10).
  void on_signalling_congestion();
  /// The level in a REL (Q.764 2.11).
  void on_exchange_congestion(isup::CongestionLevel level);

  unsigned shed_percent() const;
  /// Whether to let the next call through.
  bool admit();

 private:
  void restore_one_step();

  Circuits& circuits_;
  unsigned steps_ = 0;
  Timer t29_;
  Timer t30_;
  unsigned exchange_percent_ = 0;
  Timer exchange_timer_;
  unsigned credit_ = 0;
};

}  // namespace sipigw::trunk
