#pragma once

#include <functional>
#include <string_view>
#include <unordered_map>

#include "crossing.hpp"
#include "recent_calls.hpp"

namespace sipigw::sip {

/// As much of a request as decides whether it is taken.
struct Arrival {
  TransportAddress source;
  bool is_invite = false;
  std::string_view call_id;
  std::string_view to_tag;
  /// As for CallGate.
  std::function<const Message*()> read;

  /// It refers to `request`.
  static Arrival of(const Message& request, const TransportAddress& source);
};

/// Decides whether a lane has room for a request from a peer.
class RequestGate {
 public:
  /// In a second, from one address: requests that neither begin a call nor belong to one. Further
  /// ones are judged like new calls, so that a flood of them counts against its own source.
  static constexpr unsigned free_other_requests = 200;

  RequestGate(Crossing& crossing, const Settings& settings, const Clock& clock);

  /// For a request that would begin a transaction. A refusal is counted.
  bool admits(const Arrival& request);
  /// For one that may also be a retransmission. It refuses none that belongs to a call, and
  /// admits() is still to be asked about the rest.
  bool refuses_early(const Arrival& request);

  bool is_of_a_dialog(const Arrival& request) const;

 private:
  bool has_room_for(const Arrival& request);
  bool takes_as_a_call(const Arrival& request) const;
  unsigned& other_requests_from(const IpAddress& source);

  Crossing& crossing_;
  const Clock& clock_;
  CallGate takes_call_;
  UrgencyTest is_urgent_;
  DialogTest may_have_dialog_;
  RecentCalls recent_calls_;
  std::unordered_map<IpAddress, unsigned> other_requests_;
  TimePoint count_ends_;
};

}  // namespace sipigw::sip
