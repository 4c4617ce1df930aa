#pragma once

#include <string_view>

#include "sipigw/isup/message.hpp"
#include "sipigw/sipmsg/message.hpp"

// Verification of the calling number against its screening indicator (TS 29.163 Table 5 and
// 7.2.3.2.2.3).

namespace sipigw::mapping {

/// Takes the screening indicator from the `verstat` of P-Asserted-Identity, if there is one.
void set_screening(isup::Message& iam, const sipmsg::Message& invite);

/// `gateway` and `circuit` are names, from which Origination-Id is made.
void add_attestation(sipmsg::Message& invite, const isup::Message& iam, std::string_view gateway,
                     std::string_view circuit);

}  // namespace sipigw::mapping
