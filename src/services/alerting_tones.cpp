#include "service.hpp"

// Customised alerting tones in an early session (TS 29.163 7.5.13.2.1). The other two models need
// nothing but the basic call's P-Early-Media.

namespace sipigw::services {

const Service alerting_tones{
    .to_invite = [](const isup::Message& /*iam*/, sipmsg::Message& invite, Context& context) {
      if (context.services().early_session) {
        add_option_tag(invite, "early-session");
      }
      return MaybeRefusal();
    }};

}  // namespace sipigw::services
