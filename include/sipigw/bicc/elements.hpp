#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "sipigw/base/bytes.hpp"
#include "sipigw/base/endpoint.hpp"
#include "sipigw/base/result.hpp"

// The information elements of the bearer association transport (Q.765.5 11).

namespace sipigw::bicc {

enum class Action : std::uint8_t {
  none,
  connect_backward,
  connect_forward,
  forward_without_notification,
  forward_with_notification,
  forward_without_notification_and_codec,
  forward_with_notification_and_codec,
  use_idle,
  connected,
  switched,
  selected_codec,
  modify_codec,
  codec_modified,
  codec_not_modified,
  negotiate_codec,
  modify_to_selected_codec,
  negotiation_failed,
  start_signal_and_notify,
  start_signal,
  stop_signal_and_notify,
  stop_signal,
  start_signal_acknowledged,
  start_signal_rejected,
  stop_signal_acknowledged,
  redirect_bearer,
};

/// "connect forward", or "unknown".
std::string_view name(Action action);

enum class BearerKind : std::uint8_t { none, aal1, aal2, structured_aal1, ip_rtp, tdm };

/// Who sends the first tunnelled request, and when (Q.1902.4 7.4 and 7.5).
enum class Procedure : std::uint8_t {
  /// The calling side, in the IAM.
  fast_forward,
  /// The calling side, once the other has responded.
  delayed_forward,
  backward,
};

struct Codec {
  enum class Organisation : std::uint8_t { itu = 1, etsi = 2 };

  Organisation organisation = Organisation::itu;
  std::uint8_t type = 0;
  Bytes configuration;

  bool operator==(const Codec&) const = default;
};

struct Signal {
  /// 0 to 15 are the DTMF digits, numbered as in RFC 4733.
  std::uint8_t type = 0;
  std::optional<std::uint16_t> milliseconds;

  bool operator==(const Signal&) const = default;
};

/// Tells the sender which of its elements were not understood.
struct CompatibilityReport {
  enum class Reason : std::uint8_t { element_unknown = 1, data_discarded = 2 };

  Reason reason = Reason::element_unknown;
  Bytes identifiers;

  bool operator==(const CompatibilityReport&) const = default;
};

/// What is empty is absent.
struct Elements {
  Action action = Action::none;
  /// The BNC-ID.
  Bytes connection_id;
  /// Of the bearer's end, as an NSAP.
  Bytes address;
  std::optional<Codec> codec;
  std::vector<Codec> codec_list;
  BearerKind kind = BearerKind::none;
  bool uses_tunnel = false;
  /// A PDU of Q.1990.
  Bytes tunnelled;
  std::optional<Signal> signal;
  std::optional<CompatibilityReport> report;

  bool operator==(const Elements&) const = default;
};

struct Reading {
  /// What the compatibility instructions of the unknown elements ask for, mildest first.
  enum class Verdict : std::uint8_t { proceed, discard, release };

  Elements elements;
  Verdict verdict = Verdict::proceed;
  Bytes unknown;
  /// For the sender, if it has asked for one.
  std::optional<CompatibilityReport> report;
};

Bytes encode(const Elements& elements);
Result<Reading> decode(ByteView data);

/// X.213 Annex A, and RFC 4548.
Bytes nsap_of(const IpAddress& address);

}  // namespace sipigw::bicc
