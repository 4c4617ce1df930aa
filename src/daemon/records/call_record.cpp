#include "call_record.hpp"

#include "sipigw/ops/utc.hpp"

namespace sipigw::daemon {
namespace {

using ops::Json;

constexpr int record_version = 1;

/// A neighbour decides how long some texts are.
Json bounded_text(std::string_view text) {
  constexpr std::size_t longest = 512;
  return Json::text_or_null(text.substr(0, longest));
}

void add_times(Json& record, const call::CallSummary& call, const RecordContext& context) {
  const auto calendar = [&](std::optional<TimePoint> time) {
    return time ? Json(ops::utc_text(context.wall - (context.now - *time))) : Json();
  };
  const auto released = call.ending ? std::optional(call.ending->time) : std::nullopt;
  record.add("start_time", calendar(call.started));
  record.add("sent_time", calendar(call.passed_on));
  record.add("alerting_time", calendar(call.alerted));
  record.add("answer_time", calendar(call.answered));
  record.add("release_time", calendar(released));
  record.add("answered", call.answered.has_value());
  record.add("duration_ms",
             call.answered ? (released.value_or(context.now) - *call.answered) / Duration(1) : 0);
}

void add_ending(Json& record, const call::CallSummary& call) {
  const auto cause = call.ending ? call.ending->cause : std::nullopt;
  record.add("cause", cause ? Json(static_cast<unsigned>(*cause)) : Json());
  record.add("cause_name", cause ? Json(isup::name(*cause)) : Json());
  record.add("sip_status", call.sip_status != 0 ? Json(call.sip_status) : Json());
  record.add("released_by", call.ending ? Json(to_string(call.ending->by)) : Json());
  record.add("explanation", call.ending ? bounded_text(call.ending->explanation) : Json());
}

void add_media(Json& record, const media::Statistics& media) {
  const auto whole = [](std::optional<std::uint64_t> count) {
    return count ? Json(std::min<std::uint64_t>(*count, INT64_MAX)) : Json();
  };
  const auto decimal = [](std::optional<double> value) {
    return value ? Json::decimal(*value) : Json();
  };
  record.add("rtp_packets_sent", whole(media.packets_sent));
  record.add("rtp_packets_received", whole(media.packets_received));
  record.add("rtp_octets_sent", whole(media.octets_sent));
  record.add("rtp_octets_received", whole(media.octets_received));
  record.add("rtp_loss_percent", decimal(media.loss_percent));
  record.add("rtp_jitter", decimal(media.jitter));
  record.add("rtp_delay", decimal(media.delay));
}

void add_routing(Json& record, const call::RoutingRecord& routing, bool withheld_numbers) {
  const auto unless_private = [&](const std::string& number, bool is_private) {
    return is_private && !withheld_numbers ? Json() : bounded_text(number);
  };
  const call::PrivateNumbers& is_private = routing.private_numbers;
  record.add("routing", routing.decision ? Json(to_string(*routing.decision)) : Json());
  record.add("route", bounded_text(routing.route));
  record.add("first_choice", bounded_text(routing.first_choice));
  record.add("screening", bounded_text(to_string(routing.screening)));
  record.add("called_received", bounded_text(routing.called_received));
  record.add("called_encapsulated", bounded_text(routing.called_encapsulated));
  record.add("called_routed", bounded_text(routing.called_routed));
  record.add("called_sent", bounded_text(routing.called_sent));
  record.add("calling_received", unless_private(routing.calling_received, is_private.calling));
  record.add("additional_calling",
             unless_private(routing.additional_calling, is_private.additional));
  record.add("calling_sent", unless_private(routing.calling_sent, is_private.calling));
  record.add("diverted", routing.is_diverted);
  record.add("redirecting", unless_private(routing.redirecting, is_private.redirecting));
  record.add("category",
             routing.category ? Json(static_cast<unsigned>(*routing.category)) : Json());
  record.add("bearer", routing.bearer ? Json(to_string(*routing.bearer)) : Json());
  record.add("marked_emergency", routing.is_marked_emergency);
}

}  // namespace

Json call_record(const call::CallSummary& call, const RecordContext& context) {
  const std::string_view withheld =
      context.withheld_numbers ? std::string_view(call.withheld_number) : "";
  Json record = Json::object({
      {"version", record_version},
      {"node", context.node},
      {"run", ops::utc_text(call.run.value_or(context.run))},
      {"call", call.id.value},
      {"direction", to_string(call.direction)},
      {"from", Json::text_or_null(call.from)},
      {"to", Json::text_or_null(call.to)},
      {"calling", bounded_text(call.calling_withheld ? withheld : call.calling)},
      {"calling_withheld", call.calling_withheld},
      {"called", bounded_text(call.called)},
      {"emergency", call.is_emergency},
      {"cic", call.cic ? Json(call.cic->value) : Json()},
      {"sip_peer", call.sip_peer ? Json(call.sip_peer->to_string()) : Json()},
      {"sip_call_id", bounded_text(call.sip_call_id)},
  });
  add_times(record, call, context);
  add_ending(record, call);
  add_media(record, call.statistics.value_or(media::Statistics{}));
  add_routing(record, call.routing, context.withheld_numbers);
  return record;
}

}  // namespace sipigw::daemon
