#include <array>

#include "decode.hpp"
#include "sipigw/base/text.hpp"
#include "sipigw/h248/text_codec.hpp"

namespace sipigw::ctl {
namespace {

using ops::Json;
using namespace h248;

// In the order of their enumerations.
constexpr auto relations = std::to_array<const char*>({"", "=", ">", "<", "#"});
constexpr auto value_forms = std::to_array<const char*>({"", "sublist", "alternatives", "range"});
constexpr auto modes =
    std::to_array<const char*>({"Inactive", "SendOnly", "ReceiveOnly", "SendReceive", "Loopback"});
constexpr auto service_states = std::to_array<const char*>({"InService", "OutOfService", "Test"});

/// An object of only those members that the message has.
Json present(std::initializer_list<Json::Member> members) {
  Json object = Json::object();
  for (const auto& [key, value] : members) {
    if (!value.is_null() && (value.kind() != Json::Kind::text || !value.text().empty())) {
      object.add(key, value);
    }
  }
  return object;
}

Json lines_of(std::string_view text) {
  Json lines = Json::array();
  for (const std::string_view line : split(text, '\n')) {
    if (!trim(line).empty()) {
      lines.add(trim(line));
    }
  }
  return lines;
}

/// One overload for each part of a message; an absent part or an empty list is null.
struct Fields {
  template <typename Part>
  static Json of(const std::optional<Part>& part) {
    return part ? of(*part) : Json();
  }

  template <typename Part>
  static Json of(const std::vector<Part>& parts) {
    Json list = parts.empty() ? Json() : Json::array();
    for (const Part& part : parts) {
      list.add(of(part));
    }
    return list;
  }

  static Json of(std::integral auto number) { return number; }
  static Json of(const std::string& text) { return text; }
  static Json of(const Word& word) { return word.text; }
  static Json of(StreamMode mode) { return modes.at(static_cast<std::size_t>(mode)); }
  static Json of(ServiceState state) { return service_states.at(static_cast<std::size_t>(state)); }
  static Json of(ServiceChangeMethod method) { return to_string(method); }
  static Json flag(bool is_set) { return is_set ? Json(true) : Json(); }

  static Json of(ContextId context) {
    if (is_specific(context)) {
      return std::to_string(context.value);
    }
    if (context == null_context) {
      return "-";
    }
    return context == choose_context ? "$" : "*";
  }

  static Json of(const ErrorDescriptor& error) {
    return present({{"code", static_cast<unsigned>(error.code)}, {"text", error.text}});
  }

  static Json of(const Element& element) {
    const bool is_single = element.form == Element::ValueForm::single && element.values.size() == 1;
    const bool is_equal = element.relation == Element::Relation::equal;
    return present(
        {{"name", element.name.text},
         {"relation", is_equal ? "" : relations.at(static_cast<std::size_t>(element.relation))},
         {"form", value_forms.at(static_cast<std::size_t>(element.form))},
         {"value", is_single ? of(element.values.front()) : Json()},
         {"values", is_single ? Json() : of(element.values)},
         {"children", of(element.children)},
         {"lines", element.lines.empty() ? Json() : lines_of(element.lines)}});
  }

  static Json of(const LocalControl& control) {
    return present({{"mode", of(control.mode)},
                    {"reserve_value", of(control.reserve_value)},
                    {"reserve_group", of(control.reserve_group)},
                    {"properties", of(control.properties)}});
  }

  static Json of(const Stream& stream) {
    return present({{"id", of(stream.id)},
                    {"local_control", of(stream.control)},
                    {"local", stream.local ? lines_of(*stream.local) : Json()},
                    {"remote", stream.remote ? lines_of(*stream.remote) : Json()},
                    {"others", of(stream.others)}});
  }

  static Json of(const TerminationState& state) {
    return present(
        {{"service_state", of(state.service_state)}, {"properties", of(state.properties)}});
  }

  static Json of(const MediaDescriptor& media) {
    return present({{"termination_state", of(media.state)}, {"streams", of(media.streams)}});
  }

  static Json of(const Event& event) {
    return present({{"name", event.name},
                    {"timestamp", event.timestamp},
                    {"parameters", of(event.parameters)}});
  }

  static Json of(const EventsDescriptor& events) {
    return present({{"request_id", of(events.request_id)}, {"events", of(events.events)}});
  }

  static Json of(const Signal& signal) {
    return present({{"name", signal.name}, {"parameters", of(signal.parameters)}});
  }

  static Json of(const SignalsDescriptor& signals) {
    return present({{"signals", of(signals.signals)}, {"signal_lists", of(signals.signal_lists)}});
  }

  static Json of(const ServiceChangeDescriptor& change) {
    return present({{"method", of(change.method)},
                    {"reason", change.reason},
                    {"delay", of(change.delay_seconds)},
                    {"address", change.address},
                    {"mgc_id_to_try", change.controller_to_try},
                    {"profile", change.profile},
                    {"version", of(change.version)},
                    {"timestamp", change.timestamp},
                    {"others", of(change.others)}});
  }

  static Json of(const Command& command) {
    const bool has_empty_audit = command.audit && command.audit->empty();
    return present({{"command", to_string(command.kind)},
                    {"termination", command.termination},
                    {"further_terminations", of(command.further_terminations)},
                    {"lists_context", flag(command.lists_context)},
                    {"optional", flag(command.is_optional)},
                    {"wildcard_reply", flag(command.wildcard_reply)},
                    {"media", of(command.media)},
                    {"events", of(command.events)},
                    {"signals", of(command.signals)},
                    {"observed_events", of(command.observed_events)},
                    {"audit", has_empty_audit ? Json::array() : of(command.audit)},
                    {"statistics", of(command.statistics)},
                    {"services", of(command.services)},
                    {"others", of(command.others)},
                    {"error", of(command.error)}});
  }

  static Json of(const Action& action) {
    return present({{"context", of(action.context)},
                    {"properties", of(action.properties)},
                    {"commands", of(action.commands)},
                    {"error", of(action.error)}});
  }

  static Json of(const Segment& segment) {
    return present({{"number", segment.number}, {"last", segment.is_last}});
  }

  static Json of(const ResponseAck::Range& range) {
    return present({{"first", range.first.value}, {"last", range.last.value}});
  }

  static Json of(const Request& request) {
    return present(
        {{"type", "request"}, {"id", request.id.value}, {"actions", of(request.actions)}});
  }

  static Json of(const Reply& reply) {
    return present({{"type", "reply"},
                    {"id", reply.id.value},
                    {"segment", of(reply.segment)},
                    {"immediate_ack_required", flag(reply.immediate_ack_required)},
                    {"actions", of(reply.actions)},
                    {"error", of(reply.error)}});
  }

  static Json of(const Pending& pending) {
    return present({{"type", "pending"}, {"id", pending.id.value}});
  }

  static Json of(const ResponseAck& ack) {
    return present({{"type", "response-ack"}, {"ranges", of(ack.ranges)}});
  }

  static Json of(const SegmentReply& reply) {
    return present(
        {{"type", "segment-reply"}, {"id", reply.id.value}, {"segment", of(reply.segment)}});
  }

  static Json of(const Transaction& transaction) {
    return std::visit([](const auto& each) { return of(each); }, transaction);
  }
};

}  // namespace

Result<Json> decode_h248(std::string_view text) {
  const auto message = decode_text(text);
  if (!message) {
    return Error{message.error().message};
  }
  return present({{"version", message->version},
                  {"mid", message->mid},
                  {"authentication", message->authentication},
                  {"transactions", Fields::of(message->transactions)},
                  {"error", Fields::of(message->error)}});
}

}  // namespace sipigw::ctl
