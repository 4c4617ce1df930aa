#pragma once

#include <functional>
#include <unordered_map>

#include "crossing.hpp"

namespace sipigw::sip {

/// Decides whether a lane has room for a new request from a peer.
class RequestGate {
 public:
  enum class Kind : std::uint8_t { new_call, in_dialog, other };

  /// In a second, from one address. Further ones are judged like new calls, so that a flood of
  /// OPTIONS counts against its own source.
  static constexpr unsigned free_other_requests = 200;

  RequestGate(const Crossing& crossing, CallGate takes_call)
      : crossing_(crossing), takes_call_(std::move(takes_call)) {}

  static Kind kind_of(bool has_to_tag, bool is_invite);
  /// `read` is as for CallGate.
  bool admits(Kind kind, const TransportAddress& source,
              const std::function<const Message*()>& read);

 private:
  bool is_flooding(const IpAddress& source);

  const Crossing& crossing_;
  CallGate takes_call_;
  std::unordered_map<IpAddress, unsigned> other_requests_;
  TimePoint count_ends_;
};

}  // namespace sipigw::sip
