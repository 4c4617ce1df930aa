#include <algorithm>
#include <array>

#include "origin.hpp"

namespace sipigw::explain {
namespace {

struct SipRow {
  /// How the line starts.
  std::string_view start;
  Origin origin;
};

// clang-format off

constexpr Clauses target_clauses{"7.1.3", "7.2.3.2.2.1", "8.2.1.1"};
constexpr Clauses identity_clauses{"7.1.4", "7.2.3.2.2.3"};
constexpr Clauses codec_clauses{"7.1.2", "7.2.3.2.2.2"};
constexpr Clauses precondition_clauses{"7.1", "7.2.3.2.1.2"};
constexpr Origin operator_language{"the operator's language in the calling party's category", "sip.rules", {"7.1.4.1", "7.2.3.2.2.3A", "", "Annex ZA"}};
constexpr Origin mmtel{"the call is for speech", "sip.mmtel sip.trusted", {.ts29_163 = "7.2.3.2.2.5"}};
constexpr Origin attestation{"by the screening of the calling party number", "sip.caller_verification", {.ts29_163 = "7.2.3.2.2.3"}};

constexpr auto header_rows = std::to_array<SipRow>({
    {"Request-URI:", {"from the called party number, after the route's rewriting, and any routing data", "node.country_code sip.uri_scheme trunk.number_portability trunk.carrier_selection", target_clauses}},
    {"To:", {"from the called party number, or for rfc3398 the original one", "sip.uri_scheme", target_clauses}},
    {"Max-Forwards:", {"the hop counter times the factor, or 70 without one", "sip.hop_factor", {"7.1.5", "7.2.3.2.2.4"}}},
    {"From:", {"the additional or the calling party number if it may be shown; else anonymous or unavailable", "sip.rules sip.withheld_from sip.restricted_generic_number", {"7.1.4", "7.2.3.2.2.3", "8.2.1.1"}}},
    {"P-Asserted-Identity:", {"from a screened calling party number, if withheld only with trust", "sip.trusted sip.assert_unavailable", identity_clauses}},
    {"Privacy:", {"a calling number's presentation is restricted", "sip.restricted_generic_number", identity_clauses}},
    {"Accept-Language:", operator_language},
    {"Accept-Contact:*;language", operator_language},
    {"Accept-Contact:*;+g.3gpp.icsi-ref", mmtel},
    {"P-Asserted-Service:", mmtel},
    {"P-Access-Network-Info:", {"from the location number", "sip.trusted sip.location", {"7.1.11", "7.2.3.2.2.9"}}},
    {"P-Early-Media:", {"the call can carry tones", "sip.p_early_media", {"7.1.7", "7.2.3.2.2.6", "", "7.2.3.2.2.5"}}},
    {"Priority:psap-callback", {"by the calling party's category", "sip.psap_callback_categories", {"7.1.13", "7.2.3.2.2.10"}}},
    {"Priority:emergency", {"by the called number or the calling party's category", "node.emergency_numbers trunk.emergency_category", {.other = "RFC 3261 20.26"}}},
    {"Resource-Priority:", {"the calling party's category has preference", "sip.resource_priority sip.trusted", {.other = "RFC 4412 3.1"}}},
    {"History-Info:", {"from the redirection information and its numbers, and any called IN number", "sip.trusted sip.services.diversion sip.services.history_reason sip.services.called_in_number", {"B.6.1.2.2", "7.5.4.2.2"}}},
    {"Diversion:", {"from the redirection information and its numbers", "sip.trusted sip.services.diversion", {.other = "RFC 5806 9.1"}}},
    {"User-to-User:", {"from the user-to-user information", "sip.services.user_to_user", {"B.19.3", "7.4.21.1.3"}}},
    {"Call-Info:", {"the IAM is of a CCSS call", "sip.services.call_completion sip.services.recall_mode", {"B.10.3", "7.5.11.2"}}},
    {"Attestation-Info:", attestation},
    {"Origination-Id:", attestation},
    {"Session-Expires:", {"as configured", "sip.session_expires", {.other = "RFC 4028 7.1"}}},
    {"Call-ID:", {"new for each call", "", {.other = "RFC 3261 8.1.1.4"}}},
    {"CSeq:", {"the first request", "", {.other = "RFC 3261 8.1.1.5"}}},
    {"Contact:", {"our listener for the peer's transport", "sip.advertised_address", {.other = "RFC 3261 8.1.1.8"}}},
    {"Supported:", {"the extensions that we have", "sip.preconditions", {.other = "RFC 3261 8.1.1.9"}}},
    {"Allow:", {"the methods that we take", "", {.other = "RFC 3261 13.2.1"}}},
    {"Accept:", {"the bodies that we take", "sip.protocol sip.pstn_xml", {.other = "RFC 3261 13.2.1"}}},
    {"Content-Type:", {"by the parts of the body", "sip.protocol", {.other = "RFC 3261 7.4.1"}}},
    {"MIME-Version:", {"the body has several parts", "", {.other = "RFC 3261 20.24"}}},
});

constexpr Origin sdp_frame{"every description has it", "", {.other = "RFC 4566 5"}};
constexpr Origin sdp_codec{"the codecs for the IAM's bearer that the media gateway has", "sip.codecs trunk.law sip.t38", codec_clauses};
constexpr Origin sdp_precondition{"met unless a COT is awaited", "sip.preconditions", precondition_clauses};
constexpr Origin sdp_rtcp{"switches RTCP off", "sip.rtcp", {.other = "RFC 3556 2"}};
constexpr Origin sdp_ecn{"offered with AMR and EVS", "sip.ecn", {.ts29_163 = "9.2.11"}};

constexpr auto sdp_rows = std::to_array<SipRow>({
    {"v=", sdp_frame}, {"o=", sdp_frame}, {"s=", sdp_frame}, {"t=", sdp_frame},
    {"c=", {"the media gateway chooses it, and the port; these stand in", "", {.other = "RFC 4566 5.7"}}},
    {"b=RS", sdp_rtcp}, {"b=RR", sdp_rtcp},
    {"m=", sdp_codec}, {"b=AS", sdp_codec}, {"a=rtpmap", sdp_codec}, {"a=fmtp", sdp_codec},
    {"a=T38", sdp_codec}, {"a=maxptime", sdp_codec},
    {"a=ptime", {"as configured", "sip.ptime", {.other = "RFC 4566 6"}}},
    {"a=curr", sdp_precondition}, {"a=des", sdp_precondition}, {"a=conf", sdp_precondition},
    {"a=inactive", {"a COT is awaited", "sip.inactive_until_preconditions", precondition_clauses}},
    {"a=sendrecv", {"the call is not held", "", {.other = "RFC 3264 5.1"}}},
    {"a=ecn", sdp_ecn}, {"a=rtcp-fb", sdp_ecn}, {"a=rtcp-xr", sdp_ecn},
});

constexpr auto body_rows = std::to_array<SipRow>({
    {"application/ISUP", {"the version is as configured or by the variant; the handling is the rule set's", "sip.isup_version sip.rules", {.q1912_5 = "5.4.1.2", .rfc3398 = "5.2", .ts29_164 = "6.2.3.2.1"}}},
    {"application/vnd.etsi.cug+xml", {"from the interlock code and the closed user group indicator", "sip.trusted sip.services.closed_user_group", {"B.14.3", "7.5.10.2"}}},
    {"application/vnd.etsi.pstn+xml", {"from the IAM's user service information and access transport", "sip.pstn_xml", {"7.1.8", "7.2.3.2.2.7"}}},
});

// clang-format on

std::optional<Origin> look_up(std::span<const SipRow> rows, std::string_view line) {
  const auto row =
      std::ranges::find_if(rows, [&](const SipRow& each) { return line.starts_with(each.start); });
  return row == rows.end() ? std::nullopt : std::optional(row->origin);
}

}  // namespace

std::optional<Origin> origin_of_header(std::string_view name, std::string_view value) {
  return look_up(header_rows, fmt::format("{}:{}", name, value));
}

std::optional<Origin> origin_of_sdp_line(std::string_view line) {
  return look_up(sdp_rows, line);
}

std::optional<Origin> origin_of_body_part(std::string_view type) {
  return look_up(body_rows, type);
}

}  // namespace sipigw::explain
