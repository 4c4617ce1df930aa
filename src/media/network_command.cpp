// The termination towards a BICC network (TS 29.163 9.3.3, with the packages of Q.1950).

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "commands.hpp"
#include "sipigw/base/text.hpp"

namespace sipigw::media {
namespace {

/// RFC 3525 E.5, in the order of RFC 4733's events.
constexpr std::array<std::string_view, 16> digit_tones{
    "d0", "d1", "d2", "d3", "d4", "d5", "d6", "d7", "d8", "d9", "ds", "do", "da", "db", "dc", "dd"};

h248::Element keyword_with(std::string name, h248::Word value) {
  return {.name = {std::move(name), h248::Word::Kind::keyword},
          .relation = h248::Element::Relation::equal,
          .values = {std::move(value)}};
}

}  // namespace

h248::Stream network_stream(const NetworkEnd& end, const std::optional<Endpoint>& chosen) {
  using h248::Element;
  h248::LocalControl control{
      .mode = h248::StreamMode::send_receive,
      .properties = {Element::property("bcp/BNCChar", "IP/RTP"),
                     Element::property("bt/TunOpt", "2")}};  // Tunnelled data may come at any time.
  if (end.uses_framing) {                                    // TS 29.232 15.1.1
    control.properties.insert(
        control.properties.end(),
        {Element::property("threegup/mode", "Supp"), Element::property("threegup/upversions", "2"),
         Element::property("threegup/delerrsdu", "NA"),
         Element::property("threegup/interface", "CN"),
         Element::property("threegup/initdir", end.is_calling_side ? "Out" : "In")});
  }
  if (!end.realm.empty()) {
    control.properties.push_back(realm_property(end.realm));
  }
  sdp::Session session{.connection = chosen ? sdp::Connection::of(chosen->address)
                                            : connection_to_choose(end.family)};
  session.media.push_back(
      sdp::audio_media(chosen ? std::optional(chosen->port) : std::nullopt, {end.codec}));
  return {.id = speech_stream, .control = std::move(control), .local = sdp::write(session)};
}

std::vector<h248::Event> network_events() {
  const h248::Element keep_active = h248::Element::keyword("KeepActive");
  return {{std::string(event::bearer_change), {keep_active}},
          {std::string(event::tunnel_up), {keep_active}}};
}

std::vector<h248::Signal> network_signals(const NetworkOrder& order) {
  std::vector<h248::Signal> signals;
  if (order.establishes || order.modifies) {
    signals.push_back({order.establishes ? "gb/EstBNC" : "gb/ModBNC"});
  }
  if (!order.tunnelled.empty()) {
    signals.push_back({"bt/BIT", {h248::Element::property("BIT", to_hex(order.tunnelled))}});
  }
  return signals;
}

std::vector<h248::Event> digit_events() {
  const std::vector parameters{h248::Element::property("tl", "*"),
                               h248::Element::keyword("KeepActive")};
  return {{std::string(event::digit_start), parameters},
          {std::string(event::digit_end), parameters}};
}

h248::SignalsDescriptor digit_signals(const Digit& digit) {
  using Kind = h248::Word::Kind;
  if (digit.edge == Digit::Edge::end) {
    return {};
  }
  h248::Signal signal{
      fmt::format("dg/{}", digit_tones.at(digit.event)),
      {keyword_with("SignalType", {digit.length ? "TimeOut" : "OnOff", Kind::keyword})}};
  if (digit.length) {
    signal.parameters.push_back(keyword_with("Duration", {std::to_string(*digit.length)}));
  }
  return {{std::move(signal)}};
}

std::optional<Digit> digit_in(const h248::Event& observed) {
  const bool is_end = equals_ignoring_case(observed.name, event::digit_end);
  const auto* const tone = std::ranges::find(digit_tones, parameter_of(observed, "tid"));
  if (tone == digit_tones.end() ||
      (!is_end && !equals_ignoring_case(observed.name, event::digit_start))) {
    return std::nullopt;
  }
  return Digit{static_cast<std::uint8_t>(tone - digit_tones.begin()),
               is_end ? Digit::Edge::end : Digit::Edge::start,
               parse_number<std::uint16_t>(parameter_of(observed, "dur"))};
}

std::optional<Endpoint> network_endpoint_in(const h248::Reply& reply, const Setup& setup) {
  for (const h248::Command& command : reply.actions.front().commands) {
    if (command.termination == setup.termination() && command.media &&
        !command.media->streams.empty()) {
      const auto session = sdp::parse(command.media->streams.front().local.value_or(""));
      const auto address = session && !session->media.empty()
                               ? sdp::address_of(*session, session->media.front())
                               : std::nullopt;
      if (address && session->media.front().port) {
        return Endpoint{*address, *session->media.front().port};
      }
    }
  }
  return std::nullopt;
}

}  // namespace sipigw::media
