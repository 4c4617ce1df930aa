#pragma once

#include <string>
#include <vector>

#include "sipigw/isup/describe.hpp"

namespace sipigw::bicc {

/// As isup::describe(), with the bearer elements of each parameter that holds them whole.
std::vector<isup::ParameterDescription> describe(const isup::Variant& variant,
                                                 const isup::Message& message);

/// As isup::summary(); an APM names its action and its IPBCP message.
std::string summary(const isup::Message& message);

}  // namespace sipigw::bicc
