#include "sipigw/services/refusals.hpp"

#include "reverse_charging.hpp"
#include "service.hpp"

namespace sipigw::services {

std::optional<isup::Message> refusal_of(const isup::Message& request,
                                        const mapping::ServicePolicy& services) {
  using enum isup::MessageType;
  // Q.737.1: service 3, asked for during the call.
  if (const auto facility = request.get<isup::FacilityIndicator>();
      facility && request.type() == far) {
    return isup::Message(frj)
        .set(*facility)
        .set(isup::CauseIndicators{.cause = isup::Cause::facility_rejected})
        .set(isup::UserToUserIndicators{.response = true,
                                        .service3 = isup::UserToUserService::not_provided});
  }
  // Q.732.7: nobody can tell whether a transfer through SIP makes a loop.
  if (const auto loop = request.get<isup::LoopPreventionIndicators>();
      loop && !loop->response && request.type() == lop && services.transfer) {
    isup::Message response =
        discardable_message(lop).set(isup::LoopPreventionIndicators{.response = true});
    if (const auto reference = request.get<isup::CallTransferReference>()) {
      response.set(*reference);
    }
    return response;
  }
  if (const auto rejection = request.type() == fac && services.refuses_reverse_charging
                                 ? rejection_of_reverse_charging(request)
                                 : std::nullopt) {
    return discardable_message(fac).set(*rejection);
  }
  return std::nullopt;
}

}  // namespace sipigw::services
