#include "keys.hpp"

// The supplementary services of one SIP interconnect.

namespace sipigw::config {
namespace {

using mapping::ServicePolicy;

void declare_identities(Section& keys, mapping::Policy& policy, mapping::RuleSet rules) {
  ServicePolicy& services = policy.services;
  services.restricts_headers = rules != mapping::RuleSet::rfc3398;
  keys.optional("calling_line_restriction", choice<bool>({{"id", false}, {"id-and-header", true}}),
                services.restricts_headers, "`id` for `rfc3398`, else `id-and-header`",
                "The Privacy of our INVITE for a withheld number.");
  keys.optional("connected_line", boolean(), services.connected_line,
                "Whether the connected number is mapped (COLP, COLR, TIP, TIR).");
  using enum mapping::ConnectedLineRequest;
  services.connected_line_request =
      policy.profile == mapping::Profile::ims ? always : with_from_change;
  keys.optional("request_connected_line",
                choice<mapping::ConnectedLineRequest>(
                    {{"never", never}, {"with-from-change", with_from_change}, {"always", always}}),
                services.connected_line_request, "`always` for `ims`, else `with-from-change`",
                "For which of its INVITEs our IAM asks for that number.");
  using mapping::Subaddresses;
  keys.optional(
      "subaddresses",
      choice<Subaddresses>(
          {{"none", Subaddresses::none}, {"nsap", Subaddresses::nsap}, {"all", Subaddresses::all}}),
      services.subaddresses, "Which are mapped; `all` adds user-specified ones.");
  keys.optional("subaddress_in_request_uri", boolean(), services.subaddress_in_request_uri,
                "Whether the called party's stands in the Request-URI as well as in To.");
}

void declare_diversion(Section& keys, ServicePolicy& services) {
  using mapping::DiversionHeaders;
  using mapping::HistoryReason;
  keys.optional("diversion",
                choice<DiversionHeaders>({{"none", DiversionHeaders::none},
                                          {"history-info", DiversionHeaders::history_info},
                                          {"diversion", DiversionHeaders::diversion},
                                          {"both", DiversionHeaders::both}}),
                services.diversion, "The headers that we write; unless `none`, we read both.");
  keys.optional("history_reason",
                choice<HistoryReason>({{"cause", HistoryReason::cause},
                                       {"reason", HistoryReason::reason},
                                       {"both", HistoryReason::both}}),
                services.history_reason,
                "Where our History-Info has the reason: in `cause`, or in an escaped Reason.");
  keys.optional("forwarding_events", boolean(), services.forwarding_events,
                "Whether the CPG for its 181 has the national events CFB, CFNR and CFU.");
  keys.optional("called_in_number", boolean(), services.called_in_number,
                "Whether `cause=380` in History-Info is mapped to and from the called IN number.");
}

void declare_mid_call_services(Section& keys, ServicePolicy& services) {
  keys.optional("hold", boolean(), services.hold,
                "Whether hold is mapped between SDP and the exchange's CPG; also with `sip-i`.");
  keys.optional("terminal_portability", boolean(), services.terminal_portability,
                "Whether a subscriber's SUS and RES hold and retrieve the call.");
  keys.optional("transfer", boolean(), services.transfer,
                "Whether the exchange's word of a transfer ends its hold, and LOP is answered.");
  keys.optional("conference", boolean(), services.conference,
                "Whether the exchange's conference notifications hold and retrieve the call.");
  keys.optional("conference_events", boolean(), services.conference_events,
                "Whether we subscribe to a conference of its, and notify the exchange.");
}

void declare_anonymous_rejection(Section& keys, mapping::Rules& rules) {
  constexpr sipmsg::Status anonymity_disallowed{433};
  std::optional<bool> is_mapped;
  if (!keys.optional("anonymous_call_rejection", boolean(), is_mapped, "by the rule set",
                     "Whether 433 and the cause 24 stand for each other.")) {
    return;
  }
  using enum isup::Cause;
  rules.cause_to_status.insert(
      rules.cause_to_status.begin(),
      {rejected_due_to_feature, *is_mapped ? anonymity_disallowed : sipmsg::Status::forbidden});
  rules.status_to_cause.insert(
      rules.status_to_cause.begin(),
      {anonymity_disallowed, *is_mapped ? rejected_due_to_feature : call_rejected});
}

void declare_other_services(Section& keys, ServicePolicy& services) {
  keys.optional("call_waiting", boolean(), services.call_waiting,
                "Whether Alert-Info in a 180 is mapped to and from \"call is a waiting call\".");
  keys.optional("malicious_call_identification", boolean(), services.malicious_call_identification,
                "Whether IDR and IRS cross in INFO, if it is trusted.");
  keys.optional("closed_user_group", boolean(), services.closed_user_group,
                "Whether closed user groups cross in the INVITE, if it is trusted.");
  keys.optional("user_to_user", boolean(), services.user_to_user,
                "Whether user-to-user information crosses in User-to-User.");
  keys.optional("early_session", boolean(), services.early_session,
                "Whether it may play alerting tones in a session of their own (RFC 3959).");
  keys.optional("reverse_charging", choice<bool>({{"refuse", true}, {"ignore", false}}),
                services.refuses_reverse_charging,
                "What becomes of the exchange's request for reverse charging.");
  keys.optional("call_completion", choice<bool>({{"indicate", true}, {"refuse", false}}),
                services.call_completion,
                "Whether the indications of CCBS and CCNR cross, or say \"not possible\".");
  keys.optional("recall_mode", choice<bool>({{"busy", false}, {"no-reply", true}}),
                services.recalls_after_no_reply, "The `m` of our INVITE for a CCSS call.");
}

}  // namespace

void declare_supplementary_services(Section& keys, mapping::Policy& policy,
                                    mapping::RuleSet rules) {
  keys.section("services", Section::Need::optional,
               "The [supplementary services](services.md) of calls without ISUP bodies.",
               [&](Section& services) {
                 declare_identities(services, policy, rules);
                 declare_diversion(services, policy.services);
                 declare_mid_call_services(services, policy.services);
                 declare_anonymous_rejection(services, policy.rules);
                 declare_other_services(services, policy.services);
               });
}

}  // namespace sipigw::config
