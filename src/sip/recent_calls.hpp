#pragma once

#include <deque>
#include <string_view>
#include <unordered_map>

#include "sipigw/base/clock.hpp"
#include "sipigw/base/endpoint.hpp"

namespace sipigw::sip {

/// The calls whose INVITEs have been admitted of late, so that neither a retransmission nor an
/// INVITE with further digits (RFC 3578) is taken for a new call. It keeps only hashes.
class RecentCalls {
 public:
  /// A call is forgotten that long after its last INVITE.
  RecentCalls(const Clock& clock, Duration memory) : clock_(clock), memory_(memory) {}

  void note_invite(const IpAddress& source, std::string_view call_id);
  /// How many of its INVITEs are remembered.
  unsigned invites_of(const IpAddress& source, std::string_view call_id);

 private:
  struct Invite {
    TimePoint expiry;
    std::size_t call = 0;
  };

  const Clock& clock_;
  Duration memory_;
  std::deque<Invite> by_age_;
  std::unordered_map<std::size_t, unsigned> counts_;
};

}  // namespace sipigw::sip
