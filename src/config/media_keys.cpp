// What the interconnects ask of the media gateways.

#include <set>

#include "keys.hpp"

namespace sipigw::config {

Type<std::string> realm_name() {
  return text("name", is_host_name, "write it as the media gateway has it, like core.example.net");
}

void declare_media_path(Section& keys, const Draft& draft, call::SipInterconnect& sip) {
  mapping::MediaPolicy& media = sip.policy.media;
  keys.optional("real_time_text", boolean(), media.real_time_text,
                "Whether its offers of text beside speech are taken (TS 29.163 Annex I).");
  keys.optional("ice", boolean(), media.ice, "Whether we offer and answer ICE, as a lite agent.");
  keys.optional("ecn", boolean(), media.ecn, "Whether we offer and answer ECN, with AMR and EVS.");
  if (media.ecn && std::ranges::any_of(draft.config.gateways, [](const MediaGateway& each) {
        return each.settings.encoding == h248::Encoding::binary;
      })) {
    keys.error("ecn",
               "is not supported in binary H.248; use a text encoding for every media gateway");
  }
  keys.optional("media_realm", realm_name(), sip.media_realm, "the gateway's",
                "The IP realm of its media in the media gateway.");
  keys.optional("dscp", number<std::uint8_t>(0, 63), sip.dscp, "the gateway's",
                "The DiffServ code point of those media.");
  keys.optional("priority_dscp", number<std::uint8_t>(0, 63), sip.priority_dscp, "`dscp`",
                "The same for priority and emergency calls.");
  keys.optional("hold_announcement", number<std::uint32_t>(), sip.hold_announcement, "none",
                "The media gateway's announcement that the exchange hears while it holds a call.");
}

void declare_treatments(Section& keys, call::TrunkInterconnect& trunk) {
  using Kind = media::Treatment::Kind;
  std::set<std::uint8_t> taken;
  keys.each_optional(
      "treatments", "What its caller hears before the REL, when SIP refuses the call.",
      [&](Section& row) {
        call::FailureTreatment& entry = trunk.treatments.emplace_back();
        std::vector<std::uint8_t> causes;
        row.list("causes", number<std::uint8_t>(1, 127), causes,
                 "The Q.850 causes that it is for.");
        for (const std::uint8_t cause : causes) {
          entry.causes.push_back(isup::Cause{cause});
          if (!taken.insert(cause).second) {
            row.error("causes", fmt::format("{} has a treatment already; keep one of them", cause));
          }
        }
        entry.treatment.kind = Kind::announcement;
        row.optional("tone",
                     choice<Kind>({{"busy", Kind::busy},
                                   {"congestion", Kind::congestion},
                                   {"special-information", Kind::special_information}}),
                     entry.treatment.kind, "none", "A tone of the media gateway.");
        row.optional("announcement", number<std::uint32_t>(), entry.treatment.announcement, "none",
                     "Or one of its announcements, which is played once.");
        if (!causes.empty() && row.has("tone") == row.has("announcement")) {
          row.error("causes", "needs either a tone or an announcement");
        }
        row.optional("duration", duration(), entry.duration, "The longest that it plays.");
      });
}

}  // namespace sipigw::config
