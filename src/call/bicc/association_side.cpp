#include "association_side.hpp"

#include <fmt/format.h>

#include "../release.hpp"

namespace sipigw::call {

void AssociationSide::send(const bicc::Elements& elements) {
  for (const auto& segment :
       bicc::segments_of(encode(elements), ++state_.transport.last_reference)) {
    send(segment);
  }
}

void AssociationSide::send(const isup::ApplicationTransport& segment) {
  if (is_releasing()) {
    return;
  }
  const Outcome sent = circuit_.send(isup::Message(isup::MessageType::apm).add(segment));
  if (!sent) {
    const std::string fault = "an APM could not be sent: " + sent.error().message;
    state_.is_established ? report(fault) : fail(isup::Cause::temporary_failure, fault);
  }
}

void AssociationSide::fail(isup::Cause cause, std::string explanation, sipmsg::Status status) {
  Release(core_, call_).by_gateway({status, cause, std::move(explanation)});
}

void AssociationSide::report(std::string_view fault) const {
  core_.bearer_faults.report(circuit_.trunk().settings.name,
                             fmt::format("call {}: {}", call_.id.value, fault));
}

}  // namespace sipigw::call
