#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "sipigw/base/endpoint.hpp"
#include "sipigw/h248/message.hpp"
#include "sipigw/sdp/stream.hpp"

// The connection model of the lab's media gateway (RFC 3525 6).

namespace sipigw::lab {

struct MediaResources {
  /// The names of the circuits; by default, every name that is not an IP termination's.
  std::string circuits = "*";
  /// What an IP termination is called if the controller asks with a bare "$".
  std::string ip_termination = "rtp/$";
  IpAddress ipv4_address = *IpAddress::parse("127.0.0.1");
  IpAddress ipv6_address = *IpAddress::parse("::1");
  /// Every second port of the range is given out, leaving the one between for RTCP.
  std::uint16_t first_port = 10000;
  std::uint16_t last_port = 65535;
  /// The encoding names that it supports; by default, all.
  std::vector<std::string> encodings;
  std::size_t max_contexts = SIZE_MAX;
};

/// What a Local or Remote descriptor has settled.
struct RtpEnd {
  Endpoint endpoint;
  std::vector<sdp::Codec> codecs;
  std::optional<Duration> ptime;
  /// Those of ICE.
  std::vector<sdp::Attribute> attributes;
};

struct Traffic {
  std::uint64_t packets_sent = 0;
  std::uint64_t packets_received = 0;
  std::uint64_t octets_sent = 0;
  std::uint64_t octets_received = 0;
};

struct Termination {
  std::string name;
  bool is_circuit = false;
  h248::StreamMode mode = h248::StreamMode::inactive;
  bool reserves_all_codecs = false;
  /// Of its LocalControl descriptor, such as tdmc/ec.
  std::vector<h248::Element> properties;
  std::optional<RtpEnd> local;
  std::optional<RtpEnd> remote;
  /// The signal that is playing, such as "cg/rt", or empty.
  std::string signal;
  /// What the controller has asked to be told of, such as ct/cmp.
  h248::EventsDescriptor events;
  /// Held by an IP termination for as long as it exists.
  std::uint16_t port = 0;
  /// The second stream, whose text is not relayed.
  std::optional<RtpEnd> local_text;
  std::optional<RtpEnd> remote_text;
  Traffic traffic;

  /// Null unless the controller has asked for it.
  const h248::Event* requested(std::string_view event) const;
  /// Of LocalControl; empty if it is not set.
  std::string property(std::string_view property_name) const;
};

struct MediaContext {
  h248::ContextId id;
  std::vector<Termination> terminations;

  /// Such as Priority.
  std::vector<h248::Element> properties;

  /// The first termination of each kind, or null. The end of a BICC bearer counts as a circuit.
  const Termination* circuit() const;
  const Termination* ip() const;
  /// Whether speech would pass, given the modes and the Remote descriptor.
  bool passes_towards_ip() const;
  bool passes_towards_circuit() const;
};

/// Executes a controller's commands.
class MediaContexts {
 public:
  explicit MediaContexts(MediaResources resources);

  h248::Reply execute(const h248::Request& request);

  /// Has the next command of that kind fail, after letting `skipped` of them through.
  void refuse_next(h248::CommandKind kind, h248::ErrorCode code, unsigned skipped = 0);
  /// What an audit of ROOT reports.
  void set_service_state(h248::ServiceState state) { service_state_ = state; }
  /// Likewise for the circuits that the name matches.
  void set_circuit_state(std::string_view name, h248::ServiceState state) {
    circuit_states_.emplace(circuit_states_.begin(), name, state);
  }
  /// Forgets all contexts, and gives out the same ids again.
  void clear();

  void set_traffic(std::string_view termination, const Traffic& traffic);

  /// ROOT too; null if it is in no context.
  const Termination* termination_named(std::string_view name) const;
  const std::unordered_map<h248::ContextId, MediaContext>& all() const { return contexts_; }
  std::size_t size() const { return contexts_.size(); }
  const MediaContext* context_of(std::string_view termination) const;

 private:
  using Fault = std::optional<h248::ErrorCode>;
  struct Refusal {
    h248::CommandKind kind;
    h248::ErrorCode code;
    unsigned skipped;
  };
  struct Match {
    h248::ContextId context;
    std::string termination;
  };

  bool execute(const h248::Action& action, h248::Reply& reply);
  Fault execute(const h248::Command& command, h248::ContextId& context, h248::Reply& reply);
  Fault planned_refusal(h248::CommandKind kind);
  Fault add(const h248::Command& command, h248::ContextId& context, h248::Reply& reply);
  h248::ContextId create_context();
  Fault execute_on_root(const h248::Command& command, h248::ContextId context, h248::Reply& reply);
  Fault execute_on_idle_circuit(const h248::Command& command, h248::Reply& reply) const;
  Fault execute_on(const Match& match, const h248::Command& command, h248::Command& result);
  Fault absence_of(std::string_view name) const;
  std::vector<Match> find(h248::ContextId context, const std::string& pattern) const;
  bool is_circuit(std::string_view name) const;

  MediaResources resources_;
  /// Matches the name of every IP termination that `resources_` describes.
  std::string ip_pattern_;
  std::unordered_map<h248::ContextId, MediaContext> contexts_;
  /// By name in lower case.
  std::unordered_map<std::string, h248::ContextId> placements_;
  std::deque<std::uint16_t> free_ports_;
  std::vector<Refusal> refusals_;
  /// The latest first.
  std::vector<std::pair<std::string, h248::ServiceState>> circuit_states_;
  Termination root_{std::string(h248::root)};
  h248::ServiceState service_state_ = h248::ServiceState::in_service;
  std::uint32_t last_context_ = 0;
  std::uint32_t last_termination_ = 0;
};

}  // namespace sipigw::lab
