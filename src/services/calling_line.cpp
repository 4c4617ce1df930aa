#include "service.hpp"

// CLIR (Q.1912.5 B.1). The numbers themselves belong to the basic call.

namespace sipigw::services {
namespace {

MaybeRefusal restrict_headers(const isup::Message& /*iam*/, sipmsg::Message& invite,
                              Context& context) {
  auto privacy = sipmsg::Privacy::of(invite.headers);
  if (privacy.id && context.services().restricts_headers) {
    privacy.header = true;
    invite.headers.set("Privacy", privacy.to_string());
  }
  return std::nullopt;
}

}  // namespace

const Service calling_line{.to_invite = restrict_headers};

}  // namespace sipigw::services
