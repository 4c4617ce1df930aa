#include "route.hpp"

#include "sipigw/call/prefix_index.hpp"
#include "sipigw/mapping/setup.hpp"

namespace sipigw::explain {

std::optional<mapping::TelephoneNumber> called_in(const config::Config& config,
                                                  const sipmsg::Message& invite) {
  const call::Settings& calls = config.calls;
  if (mapping::is_emergency_urn(invite.request_uri) && !calls.emergency_numbers.empty()) {
    return mapping::TelephoneNumber{.digits = calls.emergency_numbers.front()};
  }
  const auto called = mapping::called_number(invite, calls.country_code);
  return called ? std::optional(*called) : std::nullopt;
}

std::optional<mapping::TelephoneNumber> called_in(const config::Config& config,
                                                  const isup::Message& iam,
                                                  const call::TrunkInterconnect& trunk) {
  const auto called =
      mapping::called_number(iam, {.country_code = config.calls.country_code,
                                   .variant = &variant_of(config, trunk),
                                   .portability = trunk.portability,
                                   .routing_number_digits = trunk.routing_number_digits});
  return called ? std::optional(*called) : std::nullopt;
}

std::optional<MatchedRoute> route_of(const config::Config& config, const Request& request) {
  const auto* const iam = std::get_if<isup::CircuitMessage>(&request.message);
  const auto called =
      iam != nullptr ? called_in(config, iam->message, *named(config.calls.trunks, request.from))
                     : called_in(config, std::get<sipmsg::Message>(request.message));
  if (!called) {
    return std::nullopt;
  }
  const std::string number = routing_form(*called, config.calls.country_code);
  const auto match = call::PrefixIndex(config.calls.routes).longest(request.from, number);
  if (!match) {
    return std::nullopt;
  }
  return MatchedRoute{match->route, number.substr(0, match->length), number};
}

}  // namespace sipigw::explain
