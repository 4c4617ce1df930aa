// What only a BICC trunk has.

#include <algorithm>

#include "keys.hpp"

namespace sipigw::config {

namespace {

void declare_gateway_bearer(Section& keys, call::BiccSettings& bicc) {
  std::vector<mapping::CodecName> codecs;
  const auto is_signalled = [](mapping::CodecName name) {
    return name == mapping::CodecName::evs ? Error{"BICC has no code for it here; leave it out"}
                                           : Outcome(Done{});
  };
  keys.optional_list("codecs", checked(codec_name(codecs), is_signalled), codecs,
                     "BICC: what codec negotiation may select, best first.", "`g711`");
  if (!codecs.empty()) {
    bicc.codecs = std::move(codecs);
  }
  bicc.negotiates_codec = bicc.codecs != std::vector{mapping::CodecName::g711};
  keys.optional("codec_negotiation", boolean(), bicc.negotiates_codec,
                "`true` if `codecs` has more than `g711`",
                "BICC: whether our IAM has a codec list. One that comes is answered in any case.");
  keys.optional("framing", choice<bool>({{"nb", true}, {"rtp", false}}), bicc.uses_framing,
                "BICC: whether the bearer has Nb framing (TS 29.415), or each codec's own format.");
  keys.optional("dtmf", choice<bool>({{"out-of-band", true}, {"in-band", false}}),
                bicc.signals_digits, "BICC: whether DTMF from SIP becomes APMs or tones.");
  keys.optional("ip_version",
                choice<media::AddressFamily>(
                    {{"4", media::AddressFamily::ipv4}, {"6", media::AddressFamily::ipv6}}),
                bicc.family, "BICC: that of the bearer.");
  keys.optional("media_realm", realm_name(), bicc.realm, "the gateway's",
                "BICC: the IP realm of the bearer in the media gateway.");
}

}  // namespace

void declare_bicc(Section& keys, call::BiccSettings& bicc) {
  using enum bicc::Procedure;
  keys.optional("bearer", choice<bool>({{"media-gateway", false}, {"direct", true}}),
                bicc.is_direct,
                "BICC: whether the bearer ends in a media gateway, or at the SIP peer itself.");
  keys.optional("bearer_setup",
                choice<bicc::Procedure>({{"fast-forward", fast_forward},
                                         {"delayed-forward", delayed_forward},
                                         {"backward", backward}}),
                bicc.procedure, "BICC: for our calls. The other node may use any for its own.");
  keys.optional("notification", boolean(), bicc.asks_for_notification,
                "BICC: whether the other node's forward set-up is to end with \"connected\".");
  declare_gateway_bearer(keys, bicc);
  for (const char* const key : {"codecs", "codec_negotiation", "framing", "dtmf", "ip_version",
                                "media_realm", "treatments"}) {
    if (bicc.is_direct && keys.has(key)) {
      keys.error(key, "needs a media gateway; remove it, or 'bearer: direct'");
    }
  }
}

void check_bicc(Section& keys, const call::TrunkInterconnect& trunk) {
  if (trunk.options.continuity_check_percent != 0) {
    keys.error("continuity_check_percent", "BICC has no circuits to check; remove it");
  }
  if (trunk.bicc->is_direct && !trunk.iam_before_preconditions) {
    keys.error(
        "preconditions",
        "with 'bearer: direct' the caller needs the other node's answer first; use send-cot");
  }
}

}  // namespace sipigw::config
