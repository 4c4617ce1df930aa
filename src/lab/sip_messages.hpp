#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "sipigw/lab/carrier.hpp"

// What the carrier puts into SIP messages and reads from them.

namespace sipigw::lab {

/// Without a body. `tag` is also the Call-ID.
sipmsg::Message invite_for(std::string_view number, const std::string& tag,
                           const CarrierSettings& settings);

std::string sdp_offer(const CarrierSettings& settings);
/// Takes the first G.711 codec of the INVITE's offer; nothing if there is none.
std::optional<std::string> sdp_answer(const sipmsg::Message& invite,
                                      const CarrierSettings& settings);

/// Leaves out an empty `sdp`, and `encapsulated` if the carrier speaks plain SIP.
sipmsg::Message with_body(sipmsg::Message message, std::string sdp,
                          const isup::Message& encapsulated, const CarrierSettings& settings);
/// With Reason and an encapsulated REL.
sipmsg::Message with_cause(sipmsg::Message message, isup::Cause cause,
                           const CarrierSettings& settings);
std::optional<isup::Cause> cause_in(const sipmsg::Message& message);

/// "INVITE +49305550100 [IAM]" or "486 Busy Here [REL]".
std::string summary_of(const sipmsg::Message& message);

}  // namespace sipigw::lab
