#pragma once

#include <optional>

#include "sipigw/services/context.hpp"
#include "sipigw/sipmsg/message.hpp"

// The additional connected number, which SIP has in the From of an UPDATE (Q.1912.5 B.2.2.3 and
// B.2.3.5, RFC 4916).

namespace sipigw::services {

/// Whether the answer is to wait for that UPDATE.
bool expects_identity_change(const Context& context);

/// Takes the identities from a request of the called side. False unless From names a new party.
bool note_identity_change(const sipmsg::Message& request, Context& context);

/// Gives an ANM or CON the identities that are known by now.
void set_connected_identity(isup::Message& answer, Context& context);

/// The headers of our UPDATE, of which From and To lack their tags; nothing if none is due.
std::optional<sipmsg::Headers> identity_change_for(const isup::Message& answer,
                                                   const sipmsg::Message& invite, Context& context);

}  // namespace sipigw::services
