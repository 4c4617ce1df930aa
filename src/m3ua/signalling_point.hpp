#pragma once

#include <functional>
#include <map>
#include <utility>

#include "sipigw/base/fault_log.hpp"
#include "sipigw/base/timer_wheel.hpp"
#include "sipigw/m3ua/network.hpp"

namespace sipigw::m3ua {

/// What all links of one network share, at either end: its settings, its users and its logs.
class SignallingPoint {
 public:
  using Reachability = std::function<bool(PointCode)>;

  SignallingPoint(NetworkSettings network, TimerWheel& wheel, Log& output,
                  Reachability is_reachable);

  bool attach(ServiceIndicator service, PointCode remote, MtpUser& user);
  void detach(ServiceIndicator service, PointCode remote);
  /// The remote point codes within any of the ranges that have a user.
  std::vector<PointCode> destinations_in(const std::vector<PointCodeRange>& ranges) const;

  /// Hands received DATA to its user.
  void deliver(const ProtocolData& data, std::string_view link);
  /// Hands SCON or DUPU to the users that it concerns.
  void report_status(const Message& message);
  /// Pauses or resumes each user whose destination has changed.
  void report_reachability();

  /// The routing context as a message carries it.
  std::vector<RoutingContext> routing_contexts() const;
  /// The DATA message for a transfer, valid until the next call.
  const Message& data_message(ServiceIndicator service, PointCode remote, std::uint8_t sls,
                              ByteView payload);

  const NetworkSettings settings;
  TimerWheel& timers;
  Log& log;
  FaultLog bad_messages;
  FaultLog peer_errors;
  FaultLog misrouted;
  std::uint64_t unroutable = 0;

 private:
  using Relation = std::pair<PointCode, ServiceIndicator>;
  struct Attachment {
    MtpUser* user;
    bool reachable;
  };

  template <typename Visit>
  void for_each_user(Visit visit);

  Reachability is_reachable_;
  std::map<Relation, Attachment> users_;
  /// Reused, so that a transfer allocates nothing.
  Message data_;
};

}  // namespace sipigw::m3ua
