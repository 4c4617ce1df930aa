#include <algorithm>

#include "service.hpp"
#include "sipigw/services/refusals.hpp"

// The indications of CCBS and CCNR (Q.1912.5 Tables B.10-1 and B.10-4, RFC 6910).

namespace sipigw::services {
namespace {

constexpr std::string_view completion_purpose = "call-completion";

// The diagnostic of causes 17 and 34 (Q.850 2.2.7.2).
constexpr std::uint8_t ccbs_possible = 1;
constexpr std::uint8_t ccbs_not_possible = 2;

bool indicates_completion(const Context& context) {
  return context.services().call_completion && context.is_itu();
}

bool has_completion_info(const sipmsg::Message& message, bool needs_mode = false) {
  return std::ranges::any_of(addresses_in(message.headers, "Call-Info"),
                             [&](const sipmsg::NameAddress& info) {
                               return info.parameters.is("purpose", completion_purpose) &&
                                      (!needs_mode || info.parameters.has("m"));
                             });
}

void add_completion_info(sipmsg::Message& message, std::string_view mode, const Context& context) {
  sipmsg::NameAddress info{.uri = context.local.to_uri()};
  info.parameters.set("purpose", completion_purpose);
  info.parameters.set("m", mode);
  message.headers.add("Call-Info", info.to_string());
}

bool is_busy(isup::Cause cause) {
  return cause == isup::Cause::user_busy || cause == isup::Cause::no_circuit_available;
}

MaybeRefusal recall_to_iam(const sipmsg::Message& invite, const mapping::Content& /*content*/,
                           isup::Message& iam, Context& context) {
  const auto target = sipmsg::Uri::parse(invite.request_uri);
  if (indicates_completion(context) &&
      ((target && target->parameters.has("m")) || has_completion_info(invite, true))) {
    iam.set(isup::Ccss{true});
  }
  return std::nullopt;
}

MaybeRefusal recall_to_invite(const isup::Message& iam, sipmsg::Message& invite, Context& context) {
  const auto is_recall = iam.get<isup::Ccss>();
  if (!indicates_completion(context) || !is_recall || !is_recall->value) {
    return std::nullopt;
  }
  const std::string_view mode = context.services().recalls_after_no_reply ? "NR" : "BS";
  add_completion_info(invite, mode, context);
  if (auto target = sipmsg::Uri::parse(invite.request_uri)) {
    target->parameters.set("m", mode);  // A tel URI has no place for it, and loses it.
    invite.request_uri = target->to_string();
  }
  return std::nullopt;
}

void ccnr_to_provisional(const isup::Message& progress, std::optional<sipmsg::Message>& response,
                         Context& context) {
  const auto is_possible = progress.get<isup::CcnrPossibleIndicator>();
  if (indicates_completion(context) && is_possible && is_possible->value && response &&
      response->status == sipmsg::Status::ringing) {
    add_completion_info(*response, "NR", context);
  }
}

void ccnr_to_progress(const sipmsg::Message& response, isup::Message& additions, Context& context) {
  if (context.is_itu() && response.status == sipmsg::Status::ringing &&
      has_completion_info(response)) {
    additions.set(isup::CcnrPossibleIndicator{context.services().call_completion});
  }
}

void ccbs_to_response(const isup::Message& rel, sipmsg::Message& message, Context& context) {
  const isup::CauseIndicators cause = mapping::cause_of(rel);
  if (indicates_completion(context) && message.status == sipmsg::Status::busy_here &&
      is_busy(cause.cause) && !cause.diagnostics.empty() &&
      (cause.diagnostics.front() & 0x7FU) == ccbs_possible) {
    add_completion_info(message, "BS", context);
  }
}

// Without the service, the exchange is told so that it does not offer it (Q.733.3).
void ccbs_to_rel(const sipmsg::Message& message, isup::Message& rel, Context& context) {
  isup::CauseIndicators cause = mapping::cause_of(rel);
  if (message.is_request() || !is_busy(cause.cause) || !context.is_itu()) {
    return;
  }
  if (!context.services().call_completion) {
    cause.diagnostics = {ccbs_not_possible};
  } else if (message.status == sipmsg::Status::busy_here && has_completion_info(message)) {
    cause.diagnostics = {ccbs_possible};
  }
  rel.set(cause);
}

}  // namespace

const Service call_completion{.to_iam = recall_to_iam,
                              .to_invite = recall_to_invite,
                              .to_provisional = ccnr_to_provisional,
                              .to_progress = ccnr_to_progress,
                              .to_sip_release = ccbs_to_response,
                              .to_rel = ccbs_to_rel};

bool asks_for_call_completion(const sipmsg::Message& request) {
  if (request.method() != sipmsg::Method::subscribe &&
      request.method() != sipmsg::Method::publish) {
    return false;
  }
  const auto event = sipmsg::TokenValue::parse(request.headers.get("Event").value_or(""));
  const auto target = sipmsg::Uri::parse(request.request_uri);
  return (event && event->is(completion_purpose)) || has_completion_info(request) ||
         (target && target->parameters.has("m"));
}

}  // namespace sipigw::services
