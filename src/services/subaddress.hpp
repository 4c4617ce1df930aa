#pragma once

#include "sipigw/services/context.hpp"

// The parts of sub-addressing that go with another service's message.

namespace sipigw::services {

/// From the P-Asserted-Identity of the called side (Q.1912.5 Table B.5-4).
void set_connected_subaddress(const sipmsg::Headers& asserted, isup::Message& answer,
                              Context& context);
/// To that header, if there is one (Table B.5-2).
void add_connected_subaddress(const isup::Message& answer, sipmsg::Headers& headers,
                              const Context& context);

/// B.5.2: the called party's belongs to the number that the body had.
void remove_stale_subaddress(const isup::Message& encapsulated, isup::Message& iam,
                             const Context& context);

}  // namespace sipigw::services
