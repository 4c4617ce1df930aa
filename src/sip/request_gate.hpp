#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <unordered_map>

#include "crossing.hpp"
#include "invite_memory.hpp"

namespace sipigw::sip {

/// As much of a request as decides whether it is taken.
struct Arrival {
  TransportAddress source;
  bool is_invite = false;
  std::string_view call_id;
  std::string_view from_tag;
  std::string_view to_tag;
  std::uint32_t cseq = 0;
  std::string_view branch;
  /// As for CallGate.
  std::function<const Message*()> read;
};

/// It opens the To tag of each stateless refusal, by which the ACK is known without being parsed.
inline constexpr std::string_view refusal_mark = "Refused-by-sipigw-";
/// The same for each copy of a request (RFC 3261 8.2.7).
std::string refusal_tag(std::string_view call_id);

/// Decides whether a lane has room for a request from a peer.
class RequestGate {
 public:
  /// In a second, from one address: requests that neither begin a call nor belong to one. Further
  /// ones are judged like new calls, so that a flood of them counts against its own source.
  static constexpr unsigned free_other_requests = 200;
  /// In 64 times T1: one for each digit of a number (RFC 3578), and a few for challenges.
  static constexpr unsigned free_invites_of_a_call = 32;

  RequestGate(Crossing& crossing, const Settings& settings, const Clock& clock);

  /// For a request that would begin a transaction. A refusal is counted. Each copy of an INVITE
  /// gets the first one's verdict, since its sender may have acted on that.
  bool admits(const Arrival& request);
  /// For one that may also match a transaction. It refuses none that belongs to a call, and
  /// admits() is still to be asked about the rest.
  bool refuses_early(const Arrival& request);

  bool is_of_a_dialog(const Arrival& request) const;

 private:
  bool admits_invite(const Arrival& invite);
  bool admits_other(const Arrival& request);
  bool takes_as_a_call(const Arrival& request) const;
  unsigned& other_requests_from(const IpAddress& source);

  Crossing& crossing_;
  const Clock& clock_;
  CallGate takes_call_;
  FurtherInviteListener on_further_invite_;
  UrgencyTest is_urgent_;
  DialogTest may_have_dialog_;
  /// Both the transactions and their calls.
  Admissions admitted_;
  Refusals refused_;
  std::unordered_map<IpAddress, unsigned> other_requests_;
  TimePoint count_ends_;
};

}  // namespace sipigw::sip
