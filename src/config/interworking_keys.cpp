// The network options of the mapping, for one SIP interconnect.

#include <algorithm>

#include "keys.hpp"
#include "sipigw/base/text.hpp"

namespace sipigw::config {
namespace {

using mapping::CodecName;
using mapping::Profile;

Type<std::string> url() {
  const auto is_url = [](std::string_view written) {
    return written.find(':') != std::string_view::npos && std::ranges::all_of(written, [](char c) {
             return c > ' ' && c < 0x7F && c != '<' && c != '>';
           });
  };
  return text("URL", is_url, "write it like http://tones.example.net/ring.wav");
}

Type<std::string> priority_value() {
  const auto is_value = [](std::string_view written) {
    const auto parts = split(written, '.');
    return parts.size() == 2 && !parts[0].empty() && !parts[1].empty() &&
           to_lower(written).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-.") ==
               std::string::npos;
  };
  return text("priority", is_value, "write a namespace and a value, like ets.0");
}

void declare_early_media(Section& keys, mapping::Policy& policy) {
  using enum mapping::EarlyMediaHeader;
  keys.optional("p_early_media",
                choice<mapping::EarlyMediaHeader>(
                    {{"never", never}, {"when-asked", when_asked}, {"always", always}}),
                policy.early_media_header,
                "When our 18x have P-Early-Media; with `never`, its own is ignored too.");
  keys.optional("ring_tone", boolean(), policy.plays_ring_tone,
                "Whether we play ring tone to the exchange while it rings without early media.");
  keys.optional("alert_info", url(), policy.alert_info, "none", "The Alert-Info of our 180.");
  keys.optional("send_181", boolean(), policy.sends_181,
                "Whether the exchange's word of a diversion makes a 181, or else a 183.");
  keys.optional("causes_in_progress", boolean(), policy.causes_in_progress,
                "Whether Reason in a 183 is mapped to and from the cause in an ACM or CPG.");
}

void declare_indicators(Section& keys, mapping::Policy& policy) {
  keys.optional("interworking_indicator", boolean(), policy.rules.reports_interworking,
                "`false` for `rfc3398`, else `true`",
                "Whether ISUP that we make says \"interworking encountered\".");
  keys.optional("data_calls_as_isdn", boolean(), policy.data_calls_are_isdn,
                "Whether it says \"ISDN all the way\" for a 64 kbit/s unrestricted call.");
  using enum isup::IsupPreference;
  keys.optional(
      "isup_preference",
      choice<isup::IsupPreference>(
          {{"not-required", not_required}, {"preferred", preferred}, {"required", required}}),
      policy.isup_preference, "The ISUP preference indicator of an IAM that we make.");
  keys.optional("pstn_xml", boolean(), policy.pstn_xml,
                "Whether bodies of PSTN XML carry ISDN information in calls without ISUP bodies.");
}

void declare_location(Section& keys, mapping::Policy& policy) {
  using enum mapping::LocationFormat;
  keys.optional("location",
                choice<mapping::LocationFormat>({{"gstn-location", gstn_location},
                                                 {"operator-specific-gi", operator_specific_gi}}),
                policy.location_format,
                "Where P-Access-Network-Info has the location number; the first is always read.");
  using enum isup::NatureOfAddress;
  keys.optional("location_nature",
                choice<isup::NatureOfAddress>({{"national", national},
                                               {"international", international},
                                               {"subscriber", subscriber},
                                               {"unknown", unknown}}),
                policy.location_nature, "The nature of address for `operator-specific-gi`.");
}

}  // namespace

Type<CodecName> codec_name(const std::vector<CodecName>& listed) {
  return checked(choice<CodecName>({{"g711", CodecName::g711},
                                    {"g722", CodecName::g722},
                                    {"g729", CodecName::g729},
                                    {"amr", CodecName::amr},
                                    {"amr-wb", CodecName::amr_wb},
                                    {"evs", CodecName::evs}}),
                 [&listed](CodecName name) {
                   return std::ranges::find(listed, name) == listed.end()
                              ? Outcome(Done{})
                              : Error{"a codec is listed twice; keep one"};
                 });
}

void declare_media(Section& keys, mapping::Policy& policy) {
  mapping::MediaPolicy& media = policy.media;
  std::vector<CodecName> codecs;
  keys.optional_list("codecs", codec_name(codecs), codecs,
                     "For speech, best first; the media gateway transcodes all but `g711`.",
                     "`g711`, and for `ims` then `amr`");
  if (!codecs.empty()) {
    media.codecs = std::move(codecs);
  } else if (policy.profile == Profile::ims) {
    media.codecs.push_back(CodecName::amr);  // Q.1912.5 7.1.2
  }
  keys.optional("ptime", duration(Duration(10), Duration(80)), media.ptime,
                "The packet time that we ask for.");
  using enum mapping::T38;
  keys.optional("t38",
                choice<mapping::T38>({{"refuse", refuse}, {"accept", accept}, {"offer", offer}}),
                media.t38,
                "Whether we take its offers of T.38, and also make our own when a fax is announced "
                "or heard.");
  keys.optional("rtcp", boolean(), media.with_rtcp,
                "With `false`, our SDP switches RTCP off (RFC 3556).");
  keys.optional(
      "fallback", boolean(), media.forwards_fallback,
      "Whether a \"64 kbit/s preferred\" call crosses as such, or falls back to audio here.");
}

void declare_interworking(Section& keys, mapping::Policy& policy, mapping::RuleSet rules) {
  declare_early_media(keys, policy);
  declare_indicators(keys, policy);
  declare_location(keys, policy);
  keys.optional("completed_elsewhere", boolean(), policy.rules.tells_of_completion_elsewhere,
                "Whether `Reason: SIP;cause=200` in a CANCEL or BYE makes the cause 13.");
  keys.optional("ics_calls", boolean(), policy.marks_ics_calls,
                "Whether `+g.3gpp.ics` in Feature-Caps marks a call (TS 29.163 7.2.3.1.2.12).");
  policy.names_mmtel_service =
      policy.profile == Profile::ims && rules == mapping::RuleSet::ts29_163;
  keys.optional(
      "mmtel", boolean(), policy.names_mmtel_service,
      "`true` for `ims` with `ts29.163`, else `false`",
      "Whether our INVITEs for speech name the multimedia telephony service, if it is trusted.");
  keys.optional("resource_priority", priority_value(), policy.resource_priority,
                "The Resource-Priority of our INVITE for a priority call, if it is trusted.");
  std::vector<std::uint8_t> categories;
  keys.optional_list("psap_callback_categories", number<std::uint8_t>(), categories,
                     "The calling party's categories that make `Priority: psap-callback`.");
  for (const std::uint8_t category : categories) {
    policy.psap_callback_categories.push_back(isup::Category{category});
  }
}

}  // namespace sipigw::config
