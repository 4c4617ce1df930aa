#include "sipigw/h248/text_codec.hpp"
#include "stand_ins.hpp"

namespace sipigw::explain {
namespace {

media::GatewaySettings in_text(media::GatewaySettings settings) {
  settings.encoding = h248::Encoding::text;
  return settings;
}

void fill_in(std::string& text, std::string_view before, std::string_view choice) {
  const std::string open = std::string(before) + "$";
  for (auto at = text.find(open); at != std::string::npos; at = text.find(open)) {
    text.replace(at + before.size(), 1, choice);
  }
}

h248::Command granted(const h248::Command& asked, std::size_t position) {
  h248::Command reply{.kind = asked.kind, .termination = asked.termination};
  fill_in(reply.termination, "", std::to_string(position));
  for (const h248::Stream& stream : asked.media.value_or(h248::MediaDescriptor{}).streams) {
    if (stream.local) {
      std::string local = *stream.local;
      fill_in(local, "IP4 ", "192.0.2.100");
      fill_in(local, "IP6 ", "2001:db8::100");
      fill_in(local, "m=audio ", "20000");
      fill_in(local, "m=image ", "20000");
      fill_in(local, "m=text ", "20002");
      reply.media = reply.media.value_or(h248::MediaDescriptor{});
      reply.media->streams.push_back({.id = stream.id, .local = local});
    }
  }
  return reply;
}

h248::Action granted(const h248::Action& asked) {
  h248::Action reply{asked.context == h248::choose_context ? h248::ContextId(1) : asked.context};
  if (asked.context == h248::all_contexts) {
    reply.error = {h248::ErrorCode::no_wildcard_match};
    return reply;
  }
  for (const h248::Command& command : asked.commands) {
    reply.commands.push_back(granted(command, reply.commands.size() + 1));
  }
  return reply;
}

}  // namespace

StandInGateway::StandInGateway(media::GatewaySettings settings, Replies& replies,
                               TimerWheel& timers, Log& log)
    : replies_(replies), controller_(in_text(std::move(settings)), *this, timers, log) {}

void StandInGateway::play_bearer(unsigned version, const h248::Command& asked,
                                 const h248::Signal& signal) {
  using bicc::Ipbcp;
  const auto pdu = from_hex(parameter_of(h248::Event{signal.name, signal.parameters}, "bit"));
  const auto taken = bicc::decode_ipbcp(pdu ? *pdu : Bytes());
  std::vector<h248::Event> events;
  if (taken ? taken->type == Ipbcp::Type::request : signal.name == "gb/EstBNC") {
    const Bytes own = made_up_ipbcp(taken ? Ipbcp::Type::accepted : Ipbcp::Type::request);
    events.push_back({"bt/TIND", {h248::Element::property("BIT", to_hex(own))}});
  }
  if (taken) {
    events.push_back({"gb/BNCChange", {h248::Element::property("Type", "Est")}});
  }
  if (events.empty()) {
    return;
  }
  const h248::Request notify{
      h248::TransactionId(++last_transaction_),
      single_command(h248::ContextId(1), {.kind = h248::CommandKind::notify,
                                          .termination = asked.termination,
                                          .observed_events = {{1, std::move(events)}}})};
  const std::string text = h248::encode_text({version, "<gateway.invalid>", {notify}});
  replies_.emplace_back([this, text] { controller_.receive(as_octets(text)); });
}

void StandInGateway::send(ByteView message) {
  const auto asked = h248::decode_text(as_text(message));
  if (!asked) {
    return;
  }
  for (const h248::Transaction& transaction : asked->transactions) {
    if (const auto* const request = std::get_if<h248::Request>(&transaction)) {
      h248::Reply reply{request->id};
      for (const h248::Action& action : request->actions) {
        reply.actions.push_back(granted(action));
      }
      const std::string text = h248::encode_text({asked->version, "<gateway.invalid>", {reply}});
      replies_.emplace_back([this, text] { controller_.receive(as_octets(text)); });
      for (const h248::Command& command : request->actions.front().commands) {
        for (const h248::Signal& signal :
             command.signals.value_or(h248::SignalsDescriptor{}).signals) {
          play_bearer(asked->version, command, signal);
        }
      }
    }
  }
}

}  // namespace sipigw::explain
