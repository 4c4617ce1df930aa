#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

// The parameters of commands (RFC 3525 7.1).

namespace sipigw::h248 {

/// H.248.8. Any other number is valid too.
enum class ErrorCode : std::uint16_t {
  syntax_error_in_message = 400,
  syntax_error_in_transaction = 403,
  version_not_supported = 406,
  incorrect_identifier = 410,
  unknown_context = 411,
  no_context_available = 412,
  illegal_action = 421,
  syntax_error_in_action = 422,
  unknown_termination = 430,
  no_wildcard_match = 431,
  no_termination_available = 432,
  already_in_context = 433,
  context_full = 434,
  not_in_context = 435,
  syntax_error_in_command = 442,
  unsupported_command = 443,
  unsupported_value = 449,
  invalid_sdp = 474,
  internal_failure = 500,
  not_implemented = 501,
  service_unavailable = 503,
  not_registered = 505,
  too_many_pendings = 506,
  insufficient_resources = 510,
  unsupported_media_type = 515,
  insufficient_bandwidth = 526,
  reply_too_large = 533,
};

struct ErrorDescriptor {
  ErrorCode code{};
  std::string text;

  bool operator==(const ErrorDescriptor&) const = default;
};

struct Word {
  /// A keyword is one of the protocol's own tokens, held in its long form.
  enum class Kind { plain, quoted, keyword };

  std::string text;
  Kind kind = Kind::plain;

  bool operator==(const Word&) const = default;
};

/// A package's property, parameter or statistic; also, as a tree, whatever has no type of its own
/// here: digit maps, topology, embedded events, audit items.
struct Element {
  enum class Relation { none, equal, greater, less, unequal };
  enum class ValueForm { single, sublist, alternatives, range };

  Word name;
  Relation relation = Relation::none;
  ValueForm form = ValueForm::single;
  std::vector<Word> values;
  /// Whether braces follow, holding either children or, for digit maps and SDP, lines of text.
  bool has_body = false;
  std::vector<Element> children;
  std::string lines;

  /// name = value
  static Element property(std::string name, std::string value);
  /// A token alone, as in an Audit descriptor: "Media".
  static Element keyword(std::string long_form);

  bool operator==(const Element&) const = default;
};

/// Sending and receiving are towards the outside of the context (7.1.7).
enum class StreamMode { inactive, send_only, receive_only, send_receive, loopback };

struct LocalControl {
  std::optional<StreamMode> mode;
  std::optional<bool> reserve_value;
  std::optional<bool> reserve_group;
  std::vector<Element> properties;

  bool operator==(const LocalControl&) const = default;
};

struct Stream {
  /// Nothing for the short form of a Media descriptor with one stream.
  std::optional<std::uint16_t> id;
  std::optional<LocalControl> control;
  /// Lines of SDP, each ended by CRLF. They stay text so that bad SDP cannot hide the rest of a
  /// reply, such as the context that it has created.
  std::optional<std::string> local;
  std::optional<std::string> remote;
  /// Statistics, in version 3.
  std::vector<Element> others;

  bool operator==(const Stream&) const = default;
};

enum class ServiceState { in_service, out_of_service, test };

struct TerminationState {
  std::optional<ServiceState> service_state;
  std::vector<Element> properties;

  bool operator==(const TerminationState&) const = default;
};

struct MediaDescriptor {
  std::optional<TerminationState> state;
  std::vector<Stream> streams;

  bool operator==(const MediaDescriptor&) const = default;
};

struct Event {
  std::string name;
  std::vector<Element> parameters;
  /// Of an observed event: "yyyymmddThhmmssss", or empty.
  std::string timestamp;

  bool operator==(const Event&) const = default;
};

/// Requested or observed events. Without a request id it turns all events off.
struct EventsDescriptor {
  static constexpr std::uint32_t all_requests = 0xFFFFFFFF;

  std::optional<std::uint32_t> request_id;
  std::vector<Event> events;

  bool operator==(const EventsDescriptor&) const = default;
};

struct Signal {
  std::string name;
  std::vector<Element> parameters;

  bool operator==(const Signal&) const = default;
};

/// Replaces the signals that are playing, so an empty one stops them.
struct SignalsDescriptor {
  std::vector<Signal> signals;
  std::vector<Element> signal_lists;

  bool operator==(const SignalsDescriptor&) const = default;
};

enum class ServiceChangeMethod { failover, forced, graceful, restart, disconnected, handoff };

/// Empty text is an absent parameter.
struct ServiceChangeDescriptor {
  /// An extension method is among `others`.
  std::optional<ServiceChangeMethod> method;
  std::string reason;
  std::optional<std::uint32_t> delay_seconds;
  std::string address;
  std::string controller_to_try;
  std::string profile;
  std::optional<unsigned> version;
  std::string timestamp;
  std::vector<Element> others;

  bool operator==(const ServiceChangeDescriptor&) const = default;
};

}  // namespace sipigw::h248
