#pragma once

#include <initializer_list>

#include "keys.hpp"

namespace sipigw::config {

/// Adds a link to the last network.
void declare_link(Section& keys, Draft& draft);

/// An error for each of these keys that is given, if the network's stack is osmocom.
void refuse_for_osmocom(Section& keys, const Ss7Network& network,
                        std::initializer_list<std::string_view> unsupported);

}  // namespace sipigw::config
