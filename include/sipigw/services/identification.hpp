#pragma once

#include "sipigw/base/result.hpp"
#include "sipigw/services/context.hpp"
#include "sipigw/sipmsg/body.hpp"

// Malicious call identification: IDR and IRS against their XML (Q.1912.5 B.4).

namespace sipigw::services {

/// `message` is an IDR or an IRS.
sipmsg::BodyPart identification_body(const isup::Message& message, const Context& context);

/// The IDR or the IRS.
Result<isup::Message> identification_message(const sipmsg::BodyPart& part, const Context& context);

/// The IRS that says "MCID not included".
isup::Message identification_refusal();

}  // namespace sipigw::services
