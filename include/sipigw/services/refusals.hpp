#pragma once

#include <optional>

#include "sipigw/isup/message.hpp"
#include "sipigw/mapping/policy.hpp"
#include "sipigw/sipmsg/message.hpp"

// Requests for services that end at the gateway get an answer, so that nobody waits for one.

namespace sipigw::services {

/// For FAR, FAC and LOP, in a call whose ISUP does not cross.
std::optional<isup::Message> refusal_of(const isup::Message& request,
                                        const mapping::ServicePolicy& services);

/// A SUBSCRIBE or PUBLISH of RFC 6910, which only a TCAP dialogue could serve.
bool asks_for_call_completion(const sipmsg::Message& request);

}  // namespace sipigw::services
