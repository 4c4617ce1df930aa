#pragma once

#include <functional>
#include <string_view>
#include <unordered_map>

#include "incoming.hpp"
#include "invite_memory.hpp"
#include "sipigw/sip/transactions.hpp"

namespace sipigw::sip {

/// Decides whether there is room for a request that would begin a transaction.
class Admission {
 public:
  /// In a second, from one address: requests that neither begin a call nor belong to one. Further
  /// ones are judged like new calls, so that a flood of them counts against its own source.
  static constexpr unsigned free_other_requests = 200;
  /// In 64 times T1: one for each digit of a number (RFC 3578), and a few for challenges.
  static constexpr unsigned free_invites_of_a_call = 32;

  Admission(const Settings& settings, const Clock& clock);

  /// Each copy of a refused INVITE is refused too, since its sender may have acted on the 503.
  bool admits(const Incoming& request, const Load& load);
  bool is_of_a_dialog(const Incoming& request) const;

 private:
  bool admits_invite(const Incoming& invite, const Load& load);
  bool admits_other(const Incoming& request, const Load& load);
  /// `invite` is null for another request.
  bool takes_as_a_call(const TransportAddress& source, const Message* invite,
                       const Load& load) const;

  const Clock& clock_;
  CallGate takes_call_;
  FurtherInviteListener on_further_invite_;
  UrgencyTest is_urgent_;
  DialogTest may_have_dialog_;
  AdmittedCalls admitted_;
  RefusedInvites refused_;
  std::unordered_map<IpAddress, unsigned> other_requests_;
  TimePoint count_ends_;
};

}  // namespace sipigw::sip
