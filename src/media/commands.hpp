#pragma once

#include "procedures.hpp"

// The command for each of a bearer's two terminations.

namespace sipigw::media {

/// What the circuit's termination has been asked to do; by default, what an idle one does.
struct CircuitState {
  std::optional<bool> cancels_echo;
  std::optional<h248::Signal> signal;
  std::vector<h248::Event> events;
  ContinuityOrder continuity;
  std::optional<h248::Stream> network;

  static CircuitState of(const Setup& setup);

  bool operator==(const CircuitState&) const = default;
};

h248::Command circuit_command(h248::CommandKind kind, const Setup& setup,
                              const CircuitState& before = {});

/// What the IP termination has been asked to do.
struct IpState {
  h248::Stream speech;
  std::optional<h248::Stream> text;
  std::vector<h248::Event> events;

  static IpState of(const Setup& setup);
};

/// Says only what differs from `before`; nothing if that is all the same.
std::optional<h248::Command> ip_command(h248::CommandKind kind, const std::string& termination,
                                        IpState state, const IpState& before = {});

h248::Element realm_property(const std::string& realm);
sdp::Connection connection_to_choose(AddressFamily family);

/// Prepare Bearer, Establish Bearer and Tunnel Information Down.
h248::Stream network_stream(const NetworkEnd& end, const std::optional<Endpoint>& chosen);
std::vector<h248::Event> network_events();
std::vector<h248::Signal> network_signals(const NetworkOrder& order);
/// Detect, Send and Stop IMS RTP Tel Event.
std::vector<h248::Event> digit_events();
h248::SignalsDescriptor digit_signals(const Digit& digit);

/// Those that both terminations report: heartbeats, and the loss of the bearer.
std::vector<h248::Event> supervision_events(const GatewaySettings& gateway);
h248::EventsDescriptor events_descriptor(std::vector<h248::Event> events,
                                         std::uint32_t request_id = 1);

}  // namespace sipigw::media
